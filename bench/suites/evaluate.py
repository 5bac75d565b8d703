"""a five-fold comparison of none, rus and smote on cover, with a depth-5 tree"""

from argparse import Namespace

import datasets
from harness import evenkeel, header, peer, race, row


def run(options: Namespace) -> None:
    source = datasets.cover()
    if not source:
        print("Skipped: EVENKEEL_DATA names no folder.")
        return
    flags = ["--methods", "none,rus,smote", "--classifier", "tree", "--no-curve"]
    sides = {
        "scikit-learn's exact tree": peer("evaluate.py", "exact", source),
        "LightGBM's histogram tree": peer("evaluate.py", "histogram", source),
        "evenkeel": evenkeel("evaluate", source, *flags),
    }
    runs = race(sides, options.repeats)
    results = runs["evenkeel"].report["results"]
    header("Side", "Seconds", "g-mean: none, rus, smote", "Time ÷ ours")
    for name, own in runs.items():
        ours = [result["gmean"] for result in results if "tuned" not in result["method"]]
        scores = ours if name == "evenkeel" else map(float, own.output.split())
        ratio = own.seconds / runs["evenkeel"].seconds
        row(
            name,
            f"{own.seconds:.1f}",
            ", ".join(f"{score:.4f}" for score in scores),
            f"{ratio:.1f}×",
        )
