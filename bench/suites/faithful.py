"""LightGBM's ROC AUC at telling synthetic from real minority rows, and the share of exact copies"""

from argparse import Namespace

import numpy as np
import pandas as pd
from imblearn.over_sampling import SMOTENC
from sklearn.metrics import roc_auc_score

import boosting
import datasets
import real
from harness import header, row

SEEDS = 3


def ours(table: pd.DataFrame, count: int, synthesis: str, seed: int) -> pd.DataFrame:
    target = f"1={table['label'].sum() + count}"
    flags = ["--synthesis", synthesis, "--target", target, "--seed", seed]
    return boosting.resampled(table, *flags).iloc[len(table) :]


def smote_nc(table: pd.DataFrame, count: int, seed: int) -> pd.DataFrame:
    """It refuses missing numbers, so they get the median. Integer columns are cast back by it."""
    features = table.drop(columns="label")
    filled = features.fillna(features.median(numeric_only=True))
    text = filled.select_dtypes("category").columns
    filled[text] = filled[text].apply(lambda column: column.cat.codes)
    target = {1: int(table["label"].sum()) + count}
    sampler = SMOTENC(list(text), sampling_strategy=target, random_state=seed)
    made = sampler.fit_resample(filled, table["label"])[0].iloc[len(table) :]
    named = {own: pd.Categorical.from_codes(made[own], dtype=table[own].dtype) for own in text}
    return made.assign(**named)


def told_apart(frame: pd.DataFrame, seed: int) -> list[tuple[float, float]]:
    """A third of the minority serves as parents. The judge trains on the second, and is tested on the last."""
    rare = frame[frame["label"] == 1].sample(frac=1, random_state=seed)
    parents, seen, unseen = (rare.iloc[third::3] for third in range(3))
    # The two halves of the parents, and so their children, are never on both sides of the judge.
    tables = [
        pd.concat([frame[frame["label"] == 0], parents.iloc[half::2]], ignore_index=True)
        for half in (0, 1)
    ]
    makers = [
        lambda table, count: ours(table, count, "faithful", seed),
        lambda table, count: ours(table, count, "plain", seed),
        lambda table, count: smote_nc(table, count, seed),
    ]
    results = []
    for make in makers:
        made = [
            make(table, len(seen)).assign(label=1).astype(frame.dtypes.to_dict())
            for table in tables
        ]
        train, test = (
            pd.concat([own, rows.assign(label=0)], ignore_index=True)
            for own, rows in zip(made, (seen, unseen), strict=True)
        )
        originals = set(pd.util.hash_pandas_object(parents, index=False))
        copies = pd.util.hash_pandas_object(pd.concat(made), index=False).isin(originals).mean()
        results.append((roc_auc_score(test["label"], boosting.predictions(train, test)), copies))
    return results


def run(options: Namespace) -> None:
    if not datasets.REAL.exists():
        return print("Skipped: EVENKEEL_DATA names no folder.")
    header("Data", "faithful", "plain", "SMOTE-NC")
    scores = {}
    for name in (name for name in real.MIXED_SETS if options.only in name):
        frame = boosting.typed(real.MIXED_SETS[name]())
        scores[name] = np.mean([told_apart(frame, seed) for seed in range(SEEDS)], axis=0)
        show(name, scores[name])
    show("mean", np.mean(list(scores.values()), axis=0))


def show(name: str, scores: np.ndarray) -> None:
    row(name, *(f"{auc:.3f} ({copies:.1%})" for auc, copies in scores))
