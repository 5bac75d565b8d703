"""peak memory of each method, as the majority grows tenfold"""

from argparse import Namespace
from pathlib import Path

import datasets
from harness import evenkeel, header, once, row

MAJORITY, WIDTH, MINORITY = 400_000, 8, 2000
# Smaller than the larger table, as the default is for a table of any real size.
TASK_MEMORY = "32M"
METHODS = [
    *("rus", "ros", "guided", "smote", "approx-smote", "borderline-smote", "adasyn"),
    *(
        "repeated-enn:rounds=2",
        "all-knn:k=2",
        "ncr",
        "cnn",
        "oss",
        "hardness",
        "centroids",
        "kmeans-smote",
        "svm-smote",
    ),
    *("tomek", "enn", "nearmiss", "nearmiss:version=3", "pss"),
]


def peak(source: Path, method: str) -> float:
    target = datasets.DATA / f"memory{source.suffix}"
    flags = ["-m", method, "--task-memory", TASK_MEMORY, "--force"]
    megabytes = once(evenkeel("resample", source, "-o", target, *flags)).megabytes
    target.unlink()
    return megabytes


def run(options: Namespace) -> None:
    texts = [
        datasets.generated("correlated", MINORITY + times * MAJORITY, WIDTH, MINORITY)
        for times in (1, 10)
    ]
    header("Method", "CSV, MB", "Parquet, MB")
    for method in (name for name in METHODS if options.only in name):
        pairs = [
            [peak(own, method) for own in both] for both in (texts, map(datasets.as_parquet, texts))
        ]
        row(
            method, *(f"{small:.0f} → {large:.0f} ({large / small:.2f}×)" for small, large in pairs)
        )
