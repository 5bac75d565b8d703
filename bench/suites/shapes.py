"""the shapes that big tables have (Parquet, wide and sparse), each beside its fastest peer"""

from argparse import Namespace
from pathlib import Path

import datasets
from harness import evenkeel, header, peer, race, row

LARGE = ("correlated", 5_000_000, 28, 50_000)
STREAMING, DENSE = "Polars, streaming", "Polars + imbalanced-learn"
# By name: how to make the input, the peer's name, and the compression that it writes.
CASES = {
    "rus, zstd, 5M × 28": (lambda: datasets.generated_parquet(*LARGE, "zstd"), STREAMING, "zstd"),
    "rus, Snappy, 5M × 28": (
        lambda: datasets.generated_parquet(*LARGE, "snappy"),
        STREAMING,
        "snappy",
    ),
    "rus, CSV, 5M × 28": (lambda: datasets.generated(*LARGE), STREAMING, None),
    "rus, one row group of 480 MB": (
        lambda: datasets.one_row_group(2_100_000, 28, 21_000),
        STREAMING,
        "snappy",
    ),
    "smote, Parquet, 1M × 18": (
        lambda: datasets.as_parquet(
            datasets.generated("correlated", 1_000_000, 18, 1_000_000 // 17)
        ),
        DENSE,
        None,
    ),
    "smote, Parquet, 40,000 × 768": (
        lambda: datasets.one_row_group(40_000, 768, 2000),
        DENSE,
        None,
    ),
    "smote, LIBSVM, 3,000 × 19,000": (
        lambda: datasets.sparse(3000, 19_000, 28),
        "scikit-learn + imbalanced-learn",
        None,
    ),
}


def peer_for(name: str, source: Path, target: Path, compression: str | None) -> list[str]:
    if name == STREAMING:
        return peer("undersample.py", source, target, *filter(None, [compression]))
    if name == DENSE:
        return peer("resample.py", "smote", source, target)
    return peer("sparse.py", source, target)


def compare(job: str, repeats: int) -> None:
    make, name, compression = CASES[job]
    source = make()
    target = datasets.DATA / f"output{source.suffix}"
    sides = {
        "peer": peer_for(name, source, target, compression),
        "evenkeel": evenkeel("resample", source, "-o", target, "-m", job.split(",")[0]),
    }
    theirs, ours = race(sides, repeats, lambda: target.unlink(missing_ok=True)).values()
    cells = [f"{run.seconds:.2f} | {run.megabytes:.0f}" for run in (theirs, ours)]
    row(job, name, *cells, f"{theirs.seconds / ours.seconds:.2f}×")


def run(options: Namespace) -> None:
    header("Job", "Peer", "Peer s", "Peer MB", "evenkeel s", "evenkeel MB", "Speed-up")
    for job in CASES:
        if options.only in job:
            compare(job, options.repeats)
