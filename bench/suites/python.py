"""warm calls of the Python package from data frame to data frame, beside imbalanced-learn"""

import subprocess
import sys
import time
import warnings
from argparse import Namespace
from statistics import median
from typing import Any

import pandas as pd
from imblearn.over_sampling import SMOTE, RandomOverSampler
from imblearn.under_sampling import EditedNearestNeighbours, RandomUnderSampler
from sklearn.neighbors import NearestNeighbors

import datasets
from harness import BENCH, header, peer, row

sys.path.append(str(BENCH.parent / "python/src"))
from evenkeel import Resampler, compat

SIZES = [(rows, 30) for rows in (1000, 5000, 20_000, 200_000, 1_000_000)]
# Each on one core and on all, of which the faster counts.
PEERS = {
    "smote": [SMOTE(), SMOTE(k_neighbors=NearestNeighbors(n_neighbors=6, n_jobs=-1))],
    "rus": [RandomUnderSampler()],
    "ros": [RandomOverSampler()],
    "enn": [EditedNearestNeighbours(), EditedNearestNeighbours(n_jobs=-1)],
}
# The peer's ENN compares all pairs of rows, so on more it runs once, and is stopped in the end.
MAX_ENN_ROWS = 20_000
MAX_ENN_SECONDS = 150
ROUND_SECONDS = 0.5


def calls(sampler: Any, X: pd.DataFrame, y: pd.Series) -> list[float]:
    """The seconds of each call in one round."""
    seconds: list[float] = []
    while sum(seconds) < ROUND_SECONDS:
        started = time.perf_counter()
        sampler.fit_resample(X, y)
        seconds.append(time.perf_counter() - started)
    return seconds


def medians(samplers: list[Any], X: pd.DataFrame, y: pd.Series, repeats: int) -> list[float]:
    """The sides take turns, so that a noisy minute falls on all. The first round only warms them."""
    rounds = [[calls(own, X, y) for own in samplers] for _ in range(repeats + 1)][1:]
    return [median(each for own in side for each in own) for side in zip(*rounds, strict=True)]


def slow_enn(table: pd.DataFrame) -> float:
    path = datasets.DATA / "output.parquet"
    table.to_parquet(path)
    with subprocess.Popen(peer("enn.py", path), stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        started = time.perf_counter()
        try:
            assert child.communicate(timeout=MAX_ENN_SECONDS)[0] == b"done\n"
        except subprocess.TimeoutExpired:
            child.kill()
        return min(MAX_ENN_SECONDS, time.perf_counter() - started)


def compare(method: str, rows: int, width: int, repeats: int) -> None:
    chunks = datasets.chunks("correlated", rows, width, rows // 17)
    table = pd.concat((chunk.to_pandas() for chunk in chunks), ignore_index=True)
    X, y = table.drop(columns="label").copy(), table["label"]
    ours = [Resampler(method), getattr(compat, type(PEERS[method][0]).__name__)()]
    if method == "enn" and rows > MAX_ENN_ROWS:
        seconds, thin = (calls(own, X, y)[0] for own in ours)
        theirs = slow_enn(table)
    else:
        seconds, thin, *peers = medians([*ours, *PEERS[method]], X, y, repeats)
        theirs = min(peers)
    over = "over " * (theirs >= MAX_ENN_SECONDS)
    row(
        method,
        f"{rows:,} × {width}",
        f"{over}{1000 * theirs:,.0f}",
        f"{1000 * seconds:,.0f}",
        f"{1000 * thin:,.0f}",
        f"{over}{theirs / seconds:.2f}×",
        "yes" if seconds <= 1.5 * theirs + 0.04 else "no",
    )


def run(options: Namespace) -> None:
    warnings.simplefilter("ignore")
    header(
        "Method",
        "Table",
        "imbalanced-learn ms",
        "Resampler ms",
        "compat ms",
        "Speed-up",
        "Within 1.5× + 40 ms",
    )
    for method in PEERS:
        for rows, width in [*SIZES, *[(1_000_000, 18)] * (method == "smote")]:
            if options.only in f"{method} {rows}x{width}":
                compare(method, rows, width, options.repeats)
