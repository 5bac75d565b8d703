"""Has pyarrow, Polars and DuckDB write one small table into this folder, beside its true rows.

Run it with the versions in bench/requirements.txt: `python test/formats/writers/write.py`.
"""

import datetime as dt
import json
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

FOLDER = Path(__file__).parent
ROWS = 40
WORDS = ["plain", "Smith, J", 'a "quote"', "café ☕", "longer than twelve bytes", "two\nlines"]
FLAT = pa.schema(
    {
        "count": pa.int32(),
        "wide": pa.int64(),
        "real": pa.float64(),
        "single": pa.float32(),
        "price": pa.decimal128(9, 2),
        "flag": pa.bool_(),
        "word": pa.string(),
        "day": pa.date32(),
        "at": pa.timestamp("us"),
    }
)
NESTED = pa.schema(
    {
        "tags": pa.list_(pa.string()),
        "grid": pa.list_(pa.list_(pa.int32())),
        "pair": pa.struct({"a": pa.int32(), "b": pa.string()}),
    }
)
SMALL_PAGES = {"data_page_size": 64, "write_batch_size": 16}
ENCODINGS = {
    "count": "DELTA_BINARY_PACKED",
    "wide": "DELTA_BINARY_PACKED",
    "real": "BYTE_STREAM_SPLIT",
    "word": "DELTA_BYTE_ARRAY",
    "label": "DELTA_LENGTH_BYTE_ARRAY",
}
PYARROW_OPTIONS: dict[str, dict[str, Any]] = {
    "snappy": SMALL_PAGES,
    "zstd": {"row_group_size": 25, "data_page_version": "2.0", "store_decimal_as_integer": True},
    "gzip": {**SMALL_PAGES, "dictionary_pagesize_limit": 32, "write_page_checksum": True},
    "brotli": {"use_dictionary": False, "column_encoding": ENCODINGS, "data_page_version": "2.0"},
    "lz4": {"use_deprecated_int96_timestamps": True, "use_compliant_nested_type": False},
    "none": {"store_schema": False, "write_statistics": False},
}


def row_at(row: int) -> dict[str, Any]:
    cells = {
        "count": row * 37 % 23 - 11,
        "wide": 2**40 + row % 9 * 1_000_003,
        "real": (row * 53 % 41 - 20) / 7,
        "single": row * 11 % 17 / 8,
        "price": Decimal(row * 977 % 5000 - 1000).scaleb(-2),
        "flag": row % 3 == 0,
        "word": WORDS[row % len(WORDS)],
        "day": dt.date(2024, 2, 20) + dt.timedelta(days=row),
        "at": dt.datetime(2024, 1, 1) + dt.timedelta(hours=row, microseconds=123_451 + 10 * row),
        "tags": ["x", None, "z"][: row % 4],
        "grid": [list(range(length)) for length in range(row % 3)],
        "pair": {"a": row, "b": None if row % 5 == 0 else f"b{row}"},
    }
    # Each column is missing in other rows.
    holed = {
        name: None if (row + column) % 13 == 12 else cell
        for column, (name, cell) in enumerate(cells.items())
    }
    return {**holed, "label": "rare" if row % 5 == 1 else "common"}


def write_pyarrow(table: pa.Table, flat: pa.Table) -> None:
    for codec, options in PYARROW_OPTIONS.items():
        pq.write_table(table, FOLDER / f"pyarrow-{codec}.parquet", compression=codec, **options)
    words = table.column_names.index("word")
    coded = table.set_column(words, "word", table["word"].dictionary_encode())
    for name, codec, open_writer in (
        ("pyarrow-lz4.arrow", "lz4", pa.ipc.new_file),
        ("pyarrow-zstd.arrows", "zstd", pa.ipc.new_stream),
    ):
        options = pa.ipc.IpcWriteOptions(compression=codec)
        with open_writer(str(FOLDER / name), coded.schema, options=options) as writer:
            writer.write_table(coded, max_chunksize=25)
    pyarrow.csv.write_csv(flat, FOLDER / "pyarrow.csv")


def write_polars(table: pa.Table, flat: pa.Table) -> None:
    frame = pl.DataFrame(table)
    frame.write_parquet(FOLDER / "polars-zstd.parquet")
    frame.write_parquet(FOLDER / "polars-lz4.parquet", compression="lz4", data_page_size=64)
    frame.write_ipc(FOLDER / "polars.arrow")
    pl.DataFrame(flat).write_csv(FOLDER / "polars.csv")


def write_duckdb(table: pa.Table, flat: pa.Table) -> None:
    for name, source, options in (
        ("duckdb-snappy.parquet", table, "PARQUET_VERSION V1"),
        ("duckdb-zstd.parquet", table, "PARQUET_VERSION V2, COMPRESSION zstd"),
        ("duckdb.csv", flat, "FORMAT csv"),
    ):
        duckdb.from_arrow(source).query("source", f"COPY source TO '{FOLDER / name}' ({options})")


def write_empty_names() -> None:
    table = pa.table(
        {
            "": [row / 4 for row in range(ROWS)],
            "null": [f"b{row % 2}" for row in range(ROWS)],
            "pair": [{"": row, "inner": {"": "deep"}} for row in range(ROWS)],
            "label": [row_at(row)["label"] for row in range(ROWS)],
        }
    )
    pq.write_table(table, FOLDER / "empty-names.parquet")
    with pa.ipc.new_file(str(FOLDER / "empty-names.arrow"), table.schema) as writer:
        writer.write_table(table)


def as_json(cell: Decimal | dt.date) -> float | str:
    return float(cell) if isinstance(cell, Decimal) else cell.isoformat()


def main() -> None:
    rows = [row_at(row) for row in range(ROWS)]
    table = pa.Table.from_pylist(rows, pa.schema([*FLAT, *NESTED, ("label", pa.string())]))
    for write in (write_pyarrow, write_polars, write_duckdb):
        write(table, table.drop_columns(NESTED.names))
    write_empty_names()
    lines = (f"{json.dumps(row, default=as_json)}\n" for row in rows)
    (FOLDER / "rows.jsonl").write_text("".join(lines))


if __name__ == "__main__":
    main()
