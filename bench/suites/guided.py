"""LightGBM after `guided` and `rus`, beside all rows: quality on real data, and time on 5M × 28"""

from argparse import Namespace

import numpy as np

import boosting
import datasets
import real
from harness import evenkeel, header, peer, race, row

RATIO = "0.3333"
METHODS = {"guided": ["guided"], "rus": ["rus"], "rus --weights": ["rus", "--weights"]}


def quality(name: str) -> list[float]:
    """Prints a set's row, and returns each method's share of all rows' average precision."""
    scores = []
    for seed, train, test in boosting.folds(boosting.typed(real.BOOSTING_SETS[name]()), 2):
        tables = [
            boosting.resampled(train, "--ratio", RATIO, "--seed", seed, "--method", *flags)
            for flags in METHODS.values()
        ]
        scores.append([boosting.scores(table, test) for table in (train, *tables)])
    (precision, rate), *others = np.mean(scores, axis=0)
    cells = [f"{own:.4f} ({own / precision:.1%}), {rated / rate:.2f}" for own, rated in others]
    row(name, f"{len(tables[0]) / len(train):.0%}", f"{precision:.4f}", *cells)
    return [own / precision for own, _ in others]


def speed(repeats: int) -> None:
    source = datasets.generated_parquet("correlated", 5_000_000, 28, 50_000, "zstd")
    small = datasets.DATA / "output.parquet"
    sides = {
        "all": peer("boost.py", source),
        "guided": evenkeel("resample", source, "-o", small, "--force", "--method", "guided"),
        "small": peer("boost.py", small),
    }
    whole, sampling, training = race(sides, repeats).values()
    seconds = sampling.seconds + training.seconds
    megabytes = max(sampling.megabytes, training.megabytes)
    header("5M × 28, Parquet", "Seconds", "Peak MB")
    row("LightGBM on all rows", f"{whole.seconds:.1f}", f"{whole.megabytes:.0f}")
    row("guided", f"{sampling.seconds:.1f}", f"{sampling.megabytes:.0f}")
    row("LightGBM on its output", f"{training.seconds:.1f}", f"{training.megabytes:.0f}")
    row("Gain", f"{whole.seconds / seconds:.1f}×", f"{whole.megabytes / megabytes:.1f}×")


def run(options: Namespace) -> None:
    if options.only in "speed":
        speed(options.repeats)
    wanted = [name for name in real.BOOSTING_SETS if options.only in f"quality {name}"]
    if wanted and datasets.REAL.exists():
        print("\nAverage precision (its share of all rows'), and predicted rate ÷ all rows'.\n")
        header("Data", "Rows kept", "All rows", *METHODS)
        shares = np.mean([quality(name) for name in wanted], axis=0)
        row("mean", "", "", *(f"{share:.1%}" for share in shares))
