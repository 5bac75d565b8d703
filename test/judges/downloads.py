"""Saves one table as other tools do, and counts the rows of a folder as DuckDB and pyarrow see it."""

import bz2
import json
import sys
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.dataset
from deltalake import DeltaTable, write_deltalake


def save(folder):
    source = folder / "plain.csv"
    frame = pd.read_csv(source)
    half = source.stat().st_size // 2
    streams = source.read_bytes()[:half], source.read_bytes()[half:]
    (folder / "t.bz2").write_bytes(b"".join(bz2.compress(own, 1) for own in streams))
    (folder / "t.zst").write_bytes(
        b"".join(pa.compress(own, "zstd", asbytes=True) for own in streams)
    )
    frame.to_csv(folder / "t.zip", index=False)
    frame.to_excel(folder / "t.xlsx", index=False)
    frame.to_json(folder / "t.json", orient="records", indent=2)

    write_deltalake(folder / "delta", frame.head(500), partition_by="class")
    DeltaTable(folder / "delta").delete("x0 > 1")
    DeltaTable(folder / "delta").create_checkpoint()
    write_deltalake(folder / "delta", frame.tail(300), mode="append")
    DeltaTable(folder / "delta").delete("x1 > 1")
    (folder / "delta/_delta_log" / f"{0:020}.json").unlink()
    return sorted(DeltaTable(folder / "delta").to_pandas()["x0"])


def counts(folder):
    ducks = duckdb.read_parquet(f"{folder}/*.parquet").count("*").fetchall()[0][0]
    return [ducks, pyarrow.dataset.dataset(folder).count_rows()]


question = json.load(sys.stdin)
json.dump(
    save(Path(question["save"])) if "save" in question else counts(question["count"]), sys.stdout
)
