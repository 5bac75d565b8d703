"""The two-line habit as a streaming Polars query: uniform.py INPUT OUTPUT SHARE."""

import sys

import polars as pl

source, target, share = sys.argv[1:]
drawn = pl.col("index").hash(0) % 10**6 < float(share) * 10**6
kept = pl.scan_parquet(source).with_row_index().filter((pl.col("label") == 1) | drawn)
kept.drop("index").sink_parquet(target, compression="snappy")
