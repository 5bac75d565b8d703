"""The judge of a sample: LightGBM, stopped early, and tested on rows that nothing has seen."""

from collections.abc import Iterator
from dataclasses import dataclass

import lightgbm
import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.metrics import average_precision_score
from sklearn.model_selection import StratifiedKFold

from boosting import encoded
from settings import JUDGE, MOST_TREES, PATIENCE


@dataclass
class Split:
    train: pd.DataFrame
    valid: pd.DataFrame
    test: pd.DataFrame


def random_splits(frame: pd.DataFrame) -> Iterator[Split]:
    """Each fifth of the rows is the test in turn, and the next fifth stops the training."""
    splitter = StratifiedKFold(5, shuffle=True, random_state=0)
    fifths = [rows for _, rows in splitter.split(frame, frame["label"])]
    for test, valid in zip(fifths, [*fifths[1:], fifths[0]], strict=True):
        train = np.setdiff1d(np.arange(len(frame)), [*test, *valid])
        yield Split(frame.iloc[train].reset_index(drop=True), frame.iloc[valid], frame.iloc[test])


def uniform(train: pd.DataFrame, rows: int, seed: int) -> pd.DataFrame:
    """The habit: every rare row, common ones at random, and a constant shift of the log-odds."""
    is_rare = train["label"] == 1
    common = train[~is_rare].sample(rows - is_rare.sum(), random_state=seed)
    sample = pd.concat([train[is_rare], common]).sort_index().copy()
    return sample.assign(_offset=np.log((~is_rare).sum() / len(common)))


def scores(table: pd.DataFrame, split: Split) -> tuple[float, float]:
    """The average precision and the mean predicted rate of a model that learns from `table`."""
    rate = split.train["label"].mean()
    base = np.log(rate / (1 - rate))
    (rows, valid), (_, test) = encoded(table, split.valid), encoded(table, split.test)
    offsets = table.get("_offset", np.zeros(len(table)))
    data = lightgbm.Dataset(rows, table["label"], init_score=offsets + base)
    starts = np.full(len(valid), base)
    model = lightgbm.train(
        JUDGE,
        data,
        MOST_TREES,
        [lightgbm.Dataset(valid, split.valid["label"], init_score=starts, reference=data)],
        callbacks=[lightgbm.early_stopping(PATIENCE, verbose=False)],
    )
    predicted = expit(model.predict(test, raw_score=True) + base)
    return average_precision_score(split.test["label"], predicted), predicted.mean()
