"""SMOTE from CSV to CSV, beside Polars with imbalanced-learn"""

from argparse import Namespace
from pathlib import Path

import datasets
from harness import evenkeel, header, peer, race, row

ROWS, WIDTH, IMBALANCE = 1_000_000, 18, 16


def run(options: Namespace) -> None:
    inputs = {
        kind: lambda kind=kind: datasets.generated(kind, ROWS, WIDTH, ROWS // (IMBALANCE + 1))
        for kind in ("correlated", "noise")
    } | {"cover": datasets.cover}
    header("Data", "Peer s", "Peer MB", "evenkeel s", "evenkeel MB", "Speed-up", "plain s")
    for name, make in inputs.items():
        source = make() if options.only in name else None
        if source:
            compare(name, source, options.repeats)


def compare(name: str, source: Path, repeats: int) -> None:
    target = datasets.DATA / "output.csv"
    sides = {
        "peer": peer("resample.py", "smote", source, target),
        "evenkeel": evenkeel("resample", source, "-o", target),
        "plain": evenkeel("resample", source, "-o", target, "--synthesis", "plain"),
    }
    theirs, ours, plain = race(sides, repeats, lambda: target.unlink(missing_ok=True)).values()
    cells = [f"{run.seconds:.2f} | {run.megabytes:.0f}" for run in (theirs, ours)]
    row(name, *cells, f"{theirs.seconds / ours.seconds:.1f}×", f"{plain.seconds:.2f}")
