"""A generated click log: 13 integer columns with gaps, 26 of hashes, and 0.6% clicks."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from datasets import kept

PART_ROWS = 1_000_000
CLICK_RATE = 0.006
# From 3 to 10M values, in no order.
CARDINALITIES = np.random.default_rng(0).permutation(np.geomspace(3, 1e7, 26).round().astype(int))
HEX_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)


def hashed(values: NDArray[np.uint32], salt: int) -> NDArray[np.uint32]:
    bits = values + np.uint32(salt * 0x9E3779B9 % 2**32)
    for factor in (0x21F0AAAD, 0x735A2D97):
        bits = (bits ^ (bits >> np.uint32(15))) * np.uint32(factor)
    return bits ^ (bits >> np.uint32(15))


def as_text(bits: NDArray[np.uint32]) -> pa.Array:
    digits = HEX_DIGITS[(bits[:, None] >> np.arange(0, 32, 4, dtype=np.uint32)) & 15]
    offsets = np.arange(0, 8 * len(bits) + 1, 8, dtype=np.int32)
    return pa.StringArray.from_buffers(len(bits), pa.py_buffer(offsets), pa.py_buffer(digits))


def effect(ranks: NDArray[np.uint32], salt: int) -> NDArray[np.float64]:
    """What each value adds to the log-odds: a fixed number, with a deviation of 1."""
    return (hashed(ranks, 100 + salt) / 2**32 - 0.5) * np.sqrt(12)


def part(index: int, rows: int = PART_ROWS) -> pa.Table:
    chance = np.random.default_rng([7, index])
    columns, logits = {}, np.zeros(rows)
    latent = chance.standard_normal((13, rows))
    for at, values in enumerate(latent):
        counts = np.exp(1 + at % 4 + (0.6 + at / 10) * values).astype(np.int64)
        gaps = chance.random(rows) < 0.05 * (at % 9)
        columns[f"i{at + 1}"] = pa.array(counts, mask=gaps)
        logits += (-0.7) ** at * 0.7 * np.where(gaps, 0.3, np.tanh(values))
    logits += 0.4 * (latent[0] > 0.5) * latent[3]
    for at, size in enumerate(CARDINALITIES):
        # A value's chance falls with its rank, as in Zipf's law.
        ranks = ((size + 1.0) ** chance.random(rows)).astype(np.uint32)
        columns[f"c{at + 1}"] = as_text(hashed(ranks, at))
        logits += 0.6 * 0.85 ** np.sum(CARDINALITIES < size) * effect(ranks, at)
    odds = np.exp(logits)
    odds *= CLICK_RATE / odds.mean()
    return pa.table({**columns, "label": (chance.random(rows) < odds / (1 + odds)).astype(np.int8)})


def folder(parts: int) -> Path:
    """Parts of 1M rows, as pyarrow writes them by default."""

    def write(path: Path) -> None:
        path.mkdir(exist_ok=True)
        for index in range(parts):
            pq.write_table(part(index), path / f"part-{index:05}.parquet")

    return kept(f"clicks-{parts}M", write)
