"""Tables as LightGBM takes them, their folds, and their samples."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import lightgbm
import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score
from sklearn.model_selection import StratifiedKFold

from harness import evenkeel, once
from settings import LIGHTGBM, MAX_CATEGORIES, TREES


def typed(frame: pd.DataFrame) -> pd.DataFrame:
    """With text as categories, and with names that LightGBM accepts."""
    text = frame.select_dtypes(exclude="number").columns
    return renamed(frame).astype({f"c{frame.columns.get_loc(name)}": "category" for name in text})


def renamed(frame: pd.DataFrame) -> pd.DataFrame:
    """The same, with text as strings."""
    text = frame.select_dtypes(exclude="number").columns
    names = {name: f"c{at}" for at, name in enumerate(frame.columns) if name != "label"}
    return frame.astype(dict.fromkeys(text, "string")).rename(columns=names)


def encoded(train: pd.DataFrame, test: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both tables' features, with the training table's commonest texts as categories."""
    features = test.columns.drop("label")
    sides = train[features].copy(), test[features].copy()
    for name in test.select_dtypes(exclude="number").columns:
        known = train[name].astype("string").value_counts().index[:MAX_CATEGORIES].sort_values()
        for side in sides:
            side[name] = pd.Categorical.from_codes(known.get_indexer(side[name]), known)
    return sides


def folds(frame: pd.DataFrame, seeds: int) -> Iterator[tuple[int, pd.DataFrame, pd.DataFrame]]:
    for seed in range(seeds):
        splitter = StratifiedKFold(5, shuffle=True, random_state=seed)
        for train, test in splitter.split(frame, frame["label"]):
            yield seed, frame.iloc[train].reset_index(drop=True), frame.iloc[test]


def predictions(train: pd.DataFrame, test: pd.DataFrame) -> np.ndarray:
    """Trains a fixed number of trees, with `_weight` where there is one."""
    rows, held = encoded(train, test)
    data = lightgbm.Dataset(rows, train["label"], weight=train.get("_weight"))
    return lightgbm.train(LIGHTGBM, data, TREES).predict(held)


def scores(train: pd.DataFrame, test: pd.DataFrame) -> tuple[float, float]:
    """Average precision, and the mean predicted rate."""
    predicted = predictions(train, test)
    return average_precision_score(test["label"], predicted), predicted.mean()


def sampled(train: pd.DataFrame, command: str, *flags: object) -> tuple[pd.DataFrame, Any]:
    """The output of a command, and its summary."""
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "train.parquet"), Path(folder, "output.parquet")
        train.to_parquet(source, index=False)
        summary = once(evenkeel(command, source, "-o", output, *flags)).report
        return pd.read_parquet(output), summary


def resampled(train: pd.DataFrame, *flags: object) -> pd.DataFrame:
    return sampled(train, "resample", *flags)[0]
