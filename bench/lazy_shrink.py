"""Shrinks a folder of Parquet files that is given as a lazy table, and prints the rows that stay."""

import sys

import evenkeel

kind, folder = sys.argv[1:]
if kind == "LazyFrame":
    import polars as pl

    data = pl.scan_parquet(f"{folder}/*.parquet")
elif kind == "Dataset":
    import pyarrow.dataset as ds

    data = ds.dataset(folder)
elif kind == "DuckDB":
    import duckdb

    data = duckdb.read_parquet(f"{folder}/*.parquet")
else:
    data = folder
print(len(evenkeel.shrink(data, label="label").X))
