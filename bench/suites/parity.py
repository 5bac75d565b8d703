"""held-out g-mean on the KEEL sets after the methods that draw at random, beside imbalanced-learn's"""

import warnings
from argparse import Namespace

import numpy as np
import pandas as pd
from imblearn import over_sampling, under_sampling

import real
from harness import header, row
from judging import gmean, resampled

# With its default share, the peer finds no cluster on most of these sets.
SAMPLERS = {
    "cnn": (under_sampling.CondensedNearestNeighbour, {}),
    "oss": (under_sampling.OneSidedSelection, {}),
    "hardness": (under_sampling.InstanceHardnessThreshold, {"n_jobs": -1}),
    "centroids": (under_sampling.ClusterCentroids, {}),
    "kmeans-smote:cluster-share=0.02": (
        over_sampling.KMeansSMOTE,
        {"cluster_balance_threshold": 0.02},
    ),
    "svm-smote": (over_sampling.SVMSMOTE, {}),
}


def both(method: str, train: pd.DataFrame, test: pd.DataFrame, seed: int) -> list[float]:
    kind, arguments = SAMPLERS[method]
    with warnings.catch_warnings(action="ignore"):
        features, labels = kind(random_state=seed, **arguments).fit_resample(
            train.drop(columns="label").astype(float), train["label"]
        )
    scale = [] if method == "hardness" else ["--scale", "none"]
    return [
        gmean(table, test)
        for table in (
            features.assign(label=labels),
            resampled(train, "-m", method, "--seed", seed, *scale),
        )
    ]


def run(options: Namespace) -> None:
    print("The peer's mean ± its deviation over five folds, and then our mean.\n")
    header("Method", *real.KEEL)
    for method in (name for name in SAMPLERS if options.only in name):
        cells = []
        for name in real.KEEL:
            theirs, ours = np.transpose(
                [both(method, *fold, seed) for seed, fold in enumerate(real.keel_folds(name))]
            )
            cells.append(f"{theirs.mean():.3f} ± {theirs.std(ddof=1):.3f}; {ours.mean():.3f}")
        row(method, *cells)
