"""Reads a Parquet file and trains LightGBM on it, with `_weight` where it has that."""

import sys
from pathlib import Path

import lightgbm
import polars as pl

sys.path.append(str(Path(__file__).parents[1]))
from settings import LIGHTGBM, TREES

frame = pl.read_parquet(sys.argv[1])
label = frame["label"].to_numpy()
weight = frame["_weight"].to_numpy() if "_weight" in frame.columns else None
features = frame.drop("label", "_weight", strict=False).to_arrow()
lightgbm.train(LIGHTGBM, lightgbm.Dataset(features, label, weight=weight), TREES)
