"""the Python package from data frame to data frame, beside imbalanced-learn"""

import sys
import time
from argparse import Namespace
from collections.abc import Callable

import pandas as pd
from imblearn.over_sampling import SMOTE
from sklearn.neighbors import NearestNeighbors

import datasets
from harness import BENCH, header, row

sys.path.append(str(BENCH.parent / "python/src"))
from evenkeel import Resampler


def seconds(work: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def run(options: Namespace) -> None:
    header("smote", "imbalanced-learn s", "evenkeel s", "Speed-up")
    for rows, repeats in ((1000, 20 * options.repeats), (1_000_000, options.repeats)):
        X = pd.concat(
            (chunk.to_pandas() for chunk in datasets.chunks("correlated", rows, 18, rows // 17)),
            ignore_index=True,
        )
        y = X.pop("label")
        peer = SMOTE(k_neighbors=NearestNeighbors(n_neighbors=6, n_jobs=-1), random_state=0)
        samplers = [peer, Resampler("smote", random_state=0)]
        times = pd.DataFrame(
            [seconds(own.fit_resample, X, y) for own in samplers] for _ in range(repeats)
        )
        theirs, ours = times.median()
        row(f"{rows:,} × 18", f"{theirs:.3f}", f"{ours:.3f}", f"{theirs / ours:.1f}×")
