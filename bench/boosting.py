"""LightGBM as the judge, and the folds that it is judged on."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score
from sklearn.model_selection import StratifiedKFold

from harness import evenkeel, once
from settings import LIGHTGBM, TREES


def typed(frame: pd.DataFrame) -> pd.DataFrame:
    """With text as categories, and with names that LightGBM accepts."""
    text = frame.select_dtypes(exclude="number").columns
    frame = frame.astype(dict.fromkeys(text, "string")).astype(dict.fromkeys(text, "category"))
    names = {name: f"c{at}" for at, name in enumerate(frame.columns) if name != "label"}
    return frame.rename(columns=names)


def folds(frame: pd.DataFrame, seeds: int) -> Iterator[tuple[int, pd.DataFrame, pd.DataFrame]]:
    for seed in range(seeds):
        splitter = StratifiedKFold(5, shuffle=True, random_state=seed)
        for train, test in splitter.split(frame, frame["label"]):
            yield seed, frame.iloc[train].reset_index(drop=True), frame.iloc[test]


def predictions(train: pd.DataFrame, test: pd.DataFrame) -> np.ndarray:
    """Trains with `_weight` where the table has it."""
    features = test.columns.drop("label")
    rows = train[features].astype(test.dtypes[features].to_dict())
    data = lightgbm.Dataset(rows, train["label"], weight=train.get("_weight"))
    return lightgbm.train(LIGHTGBM, data, TREES).predict(test[features])


def scores(train: pd.DataFrame, test: pd.DataFrame) -> tuple[float, float]:
    """Average precision, and the mean predicted rate."""
    predicted = predictions(train, test)
    return average_precision_score(test["label"], predicted), predicted.mean()


def resampled(train: pd.DataFrame, *flags: object) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "train.parquet"), Path(folder, "output.parquet")
        train.to_parquet(source, index=False)
        once(evenkeel("resample", source, "-o", output, *flags))
        return pd.read_parquet(output)
