"""Reads Parquet and trains the judge on it: train.py INPUT MODEL.

Every tenth row is held out to stop early. Rows that have an `_offset` start from it.
"""

import pickle
import sys
from pathlib import Path

import lightgbm
import numpy as np
import polars as pl

sys.path.append(str(Path(__file__).parents[1]))
from encoding import Encoder
from settings import JUDGE, MOST_TREES, PATIENCE

source, model = sys.argv[1:]
table = pl.scan_parquet(source)
added = [name for name in ("_weight", "_offset") if name in table.collect_schema()]
encoder = Encoder(table.drop("label", *added).head(100_000).collect())
frame = table.select(*encoder.columns, "label", *added).collect(engine="streaming")
data = lightgbm.Dataset(
    frame.drop("label", *added).to_arrow(),
    frame["label"].to_numpy(),
    categorical_feature=encoder.categorical,
    params=JUDGE,
)
if added:
    rate = np.average(frame["label"], weights=frame["_weight"])
    data.set_init_score(frame["_offset"].to_numpy() + np.log(rate / (1 - rate)))
is_held = np.arange(len(frame)) % 10 == 0
train, valid = (data.subset(np.flatnonzero(rows).tolist()) for rows in (~is_held, is_held))
stop = lightgbm.early_stopping(PATIENCE, verbose=False)
booster = lightgbm.train(JUDGE, train, MOST_TREES, [valid], callbacks=[stop])
Path(model).write_bytes(pickle.dumps((encoder, booster)))
