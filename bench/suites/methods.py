"""imbalanced-learn's other methods on cover, from file to file"""

import datasets
from harness import evenkeel, header, peer, race, row

METHODS = [
    "borderline-smote",
    "adasyn",
    "tomek",
    "enn",
    *(f"nearmiss:version={version}" for version in (1, 2, 3)),
]


# It lists every minority row for every majority row, and was killed for memory at 25 GB.
TOO_LARGE_FOR_THE_PEER = "nearmiss:version=2"


def run(options):
    source, target = datasets.cover(), datasets.DATA / "output.csv"
    if not source:
        return print("Skipped: EVENKEEL_DATA names no folder.")
    header("Method", "Peer s", "Peer MB", "evenkeel s", "evenkeel MB", "Speed-up")
    for method in (name for name in METHODS if options.only in name):
        sides = {
            "polars": peer("resample.py", "polars", method, source, target),
            "evenkeel": evenkeel("resample", source, "-o", target, "-m", method, "--scale", "none"),
        }
        if method == TOO_LARGE_FOR_THE_PEER:
            del sides["polars"]
        runs = race(sides, options.repeats, lambda: target.unlink(missing_ok=True))
        theirs, ours = runs.get("polars"), runs["evenkeel"]
        cells = [
            f"{run.seconds:.2f} | {run.megabytes:.0f}" if run else "not run | "
            for run in (theirs, ours)
        ]
        row(method, *cells, f"{theirs.seconds / ours.seconds:.1f}×" if theirs else "")
