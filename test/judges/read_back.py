"""Reads evenkeel's outputs with the field's own libraries, and writes inputs with them."""

import datetime
import decimal
import json
import sys
from collections import Counter

import arff
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
from pyarrow import feather


def typed_table(rows=400):
    def column(cell, kind):
        return pa.array([None if row % 13 == 5 else cell(row) for row in range(rows)], kind)

    moment = datetime.datetime(2024, 1, 1, tzinfo=datetime.UTC)
    frame = pd.DataFrame(
        {"colour": pd.Categorical(["red", "blue"] * (rows // 2))}, index=range(7, 7 + 2 * rows, 2)
    )
    table = pa.Table.from_pandas(frame, preserve_index=True)
    for name, values in {
        "wide": column(lambda row: 2**62 + row * 1001, pa.int64()),
        "unsigned": column(lambda row: 2**63 + row, pa.uint64()),
        "tiny": column(lambda row: row % 100 - 50, pa.int8()),
        "single": column(lambda row: row / 7, pa.float32()),
        "price": column(lambda row: decimal.Decimal(row * 37 - 900) / 100, pa.decimal128(22, 2)),
        "at": column(
            lambda row: 1_700_000_000_123_456_789 + row, pa.timestamp("ns", "Europe/Paris")
        ),
        "day": column(lambda row: (moment + datetime.timedelta(row)).date(), pa.date32()),
        "on": column(lambda row: row % 3 == 0, pa.bool_()),
        "long": column(lambda row: f"w{row % 4}", pa.large_string()),
        "blob": column(lambda row: bytes([row % 5]), pa.binary()),
        "tags": column(lambda row: list(range(row % 3)), pa.list_(pa.field("element", pa.int64()))),
        "pair": column(
            lambda row: {"a": row, "b": str(row)},
            pa.struct([("a", pa.int32()), ("b", pa.string())]),
        ),
        "label": pa.array([int(row % 8 == 0) for row in range(rows)]),
    }.items():
        table = table.append_column(name, values)
    return table


def write(path, compression):
    if compression == "polars":
        pl.from_arrow(typed_table().select(["wide", "long", "label"])).write_ipc(path)
    elif path.endswith(".parquet"):
        pq.write_table(typed_table(), path, compression=compression, row_group_size=90)
    else:
        feather.write_feather(typed_table(), path, compression=compression, chunksize=90)


def load(path):
    return (
        feather.read_table(path)
        if path.endswith(".arrow")
        else pyarrow.dataset.dataset(path).to_table()
    )


def compare(source, result, label):
    before, after = load(source), load(result)
    after.validate(full=True)
    frames = [table.to_pandas() for table in (before, after)]
    if not result.endswith(".arrow"):
        frames[1] = pd.read_parquet(result)
    return {
        "schema": after.schema.equals(before.schema) or f"{before.schema}\n{after.schema}",
        "metadata": after.schema.metadata == before.schema.metadata,
        "dtypes": list(map(str, frames[0].dtypes)) == list(map(str, frames[1].dtypes)),
        "rows": after.slice(0, len(before)).to_pylist() == before.to_pylist(),
        "counts": sorted(Counter(after[label].drop_null().to_pylist()).values()),
    }


def count(path):
    if path.endswith(".libsvm"):
        # Here, because importing it takes longer than most of these calls.
        from sklearn.datasets import load_svmlight_file

        return sorted(Counter(load_svmlight_file(path)[1]).values())
    if path.endswith(".arrow"):
        return sorted(pl.read_ipc(path)["label"].value_counts()["count"])
    with open(path) as file:
        return sorted(Counter(row[-1] for row in arff.load(file)["data"]).values())


action, *arguments = json.load(sys.stdin)
json.dump({"write": write, "compare": compare, "count": count}[action](*arguments), sys.stdout)
