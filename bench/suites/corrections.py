"""what `Sample.fit` gives when columns or labels change after sampling, beside a uniform sample"""

import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from catboost import CatBoostClassifier
from lightgbm import LGBMClassifier
from scipy.special import expit
from sklearn.metrics import average_precision_score
from xgboost import XGBClassifier

import boosting
import judge
import real
from harness import BENCH, header, row
from settings import JUDGE, MOST_TREES, PATIENCE

sys.path.insert(0, str(BENCH.parent / "python/src"))
import evenkeel

WEATHER = [f"c{at}" for at in range(9, 18)]
LEARNERS: dict[str, Callable[..., Any]] = {
    "LightGBM": lambda: LGBMClassifier(
        n_estimators=MOST_TREES, early_stopping_round=PATIENCE, **JUDGE
    ),
    "XGBoost": lambda: XGBClassifier(
        n_estimators=MOST_TREES,
        learning_rate=0.1,
        reg_lambda=10,
        enable_categorical=True,
        early_stopping_rounds=PATIENCE,
    ),
    "CatBoost": lambda: CatBoostClassifier(
        MOST_TREES,
        0.15,
        one_hot_max_size=255,
        early_stopping_rounds=PATIENCE,
        verbose=False,
        allow_writing_files=False,
    ),
}
CASES = [
    *((outcome, "nothing", name) for outcome in ("cancelled", "late") for name in LEARNERS),
    *(("cancelled", change, "LightGBM") for change in ("no weather", "no leak", "late labels")),
]


def as_sampled(rows: pd.DataFrame, change: str, seed: int) -> pd.DataFrame:
    """The table before the change. The leak marks 70% of the rare rows, and 0.2% of the others."""
    draws = np.random.default_rng(seed).random(len(rows))
    if change == "no leak":
        return rows.assign(leak=(draws < np.where(rows["label"], 0.7, 0.002)).astype(int))
    return rows.assign(label=rows["label"] * (draws < 0.6)) if change == "late labels" else rows


def trained(name: str, train: pd.DataFrame, valid: pd.DataFrame, features: list[str]) -> Any:
    more: dict[str, Any] = {} if name == "LightGBM" else {"verbose": False}
    if name == "CatBoost":
        more["cat_features"] = list(train[features].select_dtypes("category"))
    if "weight" in train and name == "LightGBM":
        more |= {"sample_weight": train["weight"], "eval_sample_weight": [valid["weight"]]}
    watched = [(valid[features], valid["label"])]
    return LEARNERS[name]().fit(train[features], train["label"], eval_set=watched, **more)


def judged(split: judge.Split, change: str, name: str, seed: int) -> list[list[float]]:
    """The average precision and the mean predicted rate of each way. All stop on sampled rows but the first."""
    features = [
        own
        for own in split.test
        if own != "label" and (change != "no weather" or own not in WEATHER)
    ]
    whole = pd.concat([split.train, split.valid], ignore_index=True)
    before = as_sampled(whole, change, seed)
    small = evenkeel.shrink(before, label="label", seed=seed)
    train, valid = small.replace(X=small.X[features], y=whole["label"][small.X.index]).split(0.25)
    test = split.test[features]
    predictions = [
        trained(name, split.train, split.valid, features).predict_proba(test)[:, 1],
        train.fit(LEARNERS[name](), valid=valid).predict_proba(test)[:, 1],
    ]

    # The habit. A rare row whose label came late was kept by chance, and so stands for several.
    uniform = judge.uniform(before, len(small.y), seed)
    shift, is_late = uniform["_offset"].iloc[0], whole["label"][uniform.index] > uniform["label"]
    uniform = uniform.assign(label=whole["label"], weight=np.where(is_late, np.exp(shift), 1))
    held = uniform.sample(frac=0.25, random_state=seed)
    kept = trained(name, uniform.drop(held.index), held, features).predict_proba(test)[:, 1]
    predictions.append(expit(np.log(kept / (1 - kept)) - shift))
    return [[average_precision_score(split.test["label"], own), own.mean()] for own in predictions]


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore")
    header("Flights", "Changed after sampling", "Learner", "All rows", "Sample.fit", "Uniform")
    for outcome, change, name in (case for case in CASES if options.only in " ".join(case)):
        splits = judge.random_splits(boosting.typed(real.flights(outcome)))
        runs = [
            judged(split, change, name, seed) for seed, split in zip(range(options.repeats), splits)
        ]
        whole, *others = np.mean(runs, axis=0)
        cells = (f"{own[0] / whole[0]:.0%} ({own[1] / whole[1]:.2f})" for own in others)
        row(outcome, change, name, f"{whole[0]:.3f}", *cells)
