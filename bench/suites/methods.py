"""imbalanced-learn's other methods on cover, from file to file, beside Polars with it"""

from argparse import Namespace
from signal import SIGKILL, SIGXCPU
from subprocess import CalledProcessError

import datasets
from harness import Run, evenkeel, header, once, peer, race, row

QUICK = [
    *("borderline-smote", "adasyn", "kmeans-smote:cluster-share=0.01"),
    *("tomek", "enn", "repeated-enn", "all-knn", "ncr", "oss"),
    *("nearmiss:version=1", "nearmiss:version=3"),
]
# The peer is run once on these, and gets ten minutes on each of the cores that it can use.
SLOW = {"svm-smote": 1, "hardness": 2, "centroids": 2, "cnn": 1}
# It lists every minority row for every majority row, and was killed for memory at 25 GB.
TOO_LARGE_FOR_THE_PEER = ["nearmiss:version=2"]


def within_ten_minutes(command: list[str], cores: int) -> Run | None:
    try:
        return once(["sh", "-c", f'ulimit -t {600 * cores}; exec "$@"', "sh", *command])
    except CalledProcessError as error:
        if 256 - error.returncode not in (SIGXCPU, SIGKILL):
            raise
        return None


def run(options: Namespace) -> None:
    source, target = datasets.cover(), datasets.DATA / "output.csv"
    if not source:
        print("Skipped: EVENKEEL_DATA names no folder.")
        return
    header("Method", "Peer s", "Peer MB", "evenkeel s", "evenkeel MB", "Speed-up")
    for method in (
        name for name in QUICK + list(SLOW) + TOO_LARGE_FOR_THE_PEER if options.only in name
    ):
        scale = [] if method == "hardness" else ["--scale", "none"]
        other = peer("resample.py", method, source, target)
        sides = {"evenkeel": evenkeel("resample", source, "-o", target, "-m", method, *scale)}
        runs = race(
            sides | ({"peer": other} if method in QUICK else {}),
            options.repeats,
            lambda: target.unlink(missing_ok=True),
        )
        theirs, ours = (
            within_ten_minutes(other, SLOW[method]) if method in SLOW else runs.get("peer"),
            runs["evenkeel"],
        )
        absent = "over 600 | " if method in SLOW else "not run | "
        cells = [
            f"{run.seconds:.2f} | {run.megabytes:.0f}" if run else absent for run in (theirs, ours)
        ]
        row(method, *cells, f"{theirs.seconds / ours.seconds:.1f}×" if theirs else "")
