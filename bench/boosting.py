"""LightGBM as the judge, and the folds that it is judged on."""

from collections.abc import Iterator

import lightgbm
import numpy as np
import pandas as pd
from sklearn.model_selection import StratifiedKFold

SETTINGS = {
    "objective": "binary",
    "num_leaves": 31,
    "learning_rate": 0.1,
    "lambda_l2": 1,
    "verbose": -1,
}
TREES = 200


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
    return lightgbm.train(SETTINGS, data, TREES).predict(test[features])
