"""Random undersampling as a streaming Polars query: undersample.py INPUT OUTPUT [COMPRESSION]."""

import sys

import polars as pl

source, target, *compression = sys.argv[1:]
table = pl.scan_parquet(source) if compression else pl.scan_csv(source)
rows, rare = table.select(pl.len(), pl.col("label").sum()).collect(engine="streaming").row(0)
drawn = pl.col("index").hash(0) % (rows - rare) < rare
kept = table.with_row_index().filter((pl.col("label") == 1) | drawn).drop("index")
if compression:
    kept.sink_parquet(target, compression=compression[0])
else:
    kept.sink_csv(target)
