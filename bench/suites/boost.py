"""the `boost` classifier beside LightGBM: average precision on real data, and time on 1M × 28"""

import tempfile
import time
from argparse import Namespace
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score

import boosting
import datasets
import real
from harness import BENCH, header, once, row
from settings import LIGHTGBM, TREES


def ours(train: pd.DataFrame, test: pd.DataFrame) -> tuple[np.ndarray, dict[str, float]]:
    """Its predictions, and its seconds from arrays in memory."""
    categories = train.select_dtypes("category").columns
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shuffled = train.sample(frac=1, random_state=0)
        for side, frame in (("train", shuffled), ("test", test)):
            coded = frame.assign(**{own: frame[own].cat.codes for own in categories})
            coded.drop(columns="label").to_numpy(np.float64).tofile(folder / side)
        shuffled["label"].to_numpy(np.uint16).tofile(folder / "labels")
        mask = "".join(str(int(own in categories)) for own in train.columns.drop("label"))
        seconds = once(["node", str(BENCH / "ours/boost.mjs"), name, mask]).report
        return np.fromfile(folder / "probabilities")[1::2], seconds


def quality(name: str) -> None:
    scores = [
        [
            average_precision_score(test["label"], predicted)
            for predicted in (boosting.predictions(train, test), ours(train, test)[0])
        ]
        for _, train, test in boosting.folds(boosting.typed(real.BOOSTING_SETS[name]()), 1)
    ]
    theirs, own = np.mean(scores, axis=0)
    row(name, f"{theirs:.4f}", f"{own:.4f}", f"{own - theirs:+.4f}")


def speed(repeats: int) -> None:
    frame = pd.concat(
        chunk.to_pandas() for chunk in datasets.chunks("correlated", 1_000_000, 28, 10_000)
    )
    values = frame.drop(columns="label").to_numpy()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        data = lightgbm.Dataset(values, frame["label"])
        model = lightgbm.train(LIGHTGBM, data, TREES)
        trained = time.perf_counter()
        model.predict(values)
        scored = time.perf_counter()
        own = ours(frame, frame)[1]
        times.append([trained - started, own["train"], scored - trained, own["score"]])
    best = np.min(times, axis=0)
    header("1M × 28", "LightGBM s, all cores", "boost s, one core", "Ratio")
    for work, (theirs, own) in (("train", best[:2]), ("score", best[2:])):
        row(work, f"{theirs:.2f}", f"{own:.2f}", f"{own / theirs:.2f}")


def run(options: Namespace) -> None:
    if options.only in "speed":
        speed(options.repeats)
    names = [name for name in real.BOOSTING_SETS if options.only in name and datasets.REAL.exists()]
    if names:
        print()
        header("Data", "LightGBM", "boost", "Difference")
    for name in names:
        quality(name)
