"""what boosted trees keep after `shrink`, beside a uniform sample of the same size"""

import json
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

import boosting
import datasets
import judge
import real
from harness import header, row

RUNS = 5
BY_TIME = "flights-2001"


def splits_of(name: str) -> Iterable[judge.Split]:
    if name == BY_TIME:
        return [judge.Split(*real.flights_2001())] * RUNS
    return judge.random_splits(boosting.renamed(real.SHRINKING_SETS[name]()))


def all_rows(name: str, fold: int, split: judge.Split) -> list[float]:
    """They take longest and never change, so they are kept."""
    path = datasets.kept(
        f"judged-{name}-{fold}.json",
        lambda path: path.write_text(json.dumps(judge.scores(split.train, split))),
    )
    return json.loads(path.read_text())


def judged(name: str, seed: int, split: judge.Split) -> dict[str, Any]:
    small, summary = boosting.sampled(split.train, "shrink", "--label", "label", "--seed", seed)
    ways = {
        "all": all_rows(name, 0 if name == BY_TIME else seed, split),
        "shrink": judge.scores(small, split),
        "uniform": judge.scores(judge.uniform(split.train, len(small), seed), split),
    }
    sizing = summary["sizing"]
    said = {"shrink": sizing, "uniform": sizing["uniform"] or {}}
    return {
        "kept": len(small) / len(split.train),
        "guided": sizing["guided"],
        "warned": bool(summary["warnings"]),
        "leaks": [leak["column"] for leak in summary["pilot"]["leaks"]],
        **{f"{way} precision": precision for way, (precision, _) in ways.items()},
        **{f"{way} rate": rate for way, (_, rate) in ways.items()},
        **{
            f"{way} {key}": own.get(key)
            for way, own in said.items()
            for key in ("quality", "margin")
        },
    }


def share(runs: pd.DataFrame, way: str, score: str = "precision") -> float:
    return runs[f"{way} {score}"].mean() / runs[f"all {score}"].mean()


def right(runs: pd.DataFrame, way: str) -> int:
    """The runs in which the judge's result lay within the margin that the job gave."""
    found = runs[f"{way} precision"] / runs["all precision"]
    return int((abs(found - runs[f"{way} quality"]) <= runs[f"{way} margin"] + 1e-9).sum())


def show(name: str, runs: pd.DataFrame) -> None:
    kept = runs["kept"]
    row(
        name,
        f"{runs['all precision'].mean():.3f}",
        f"{kept.mean():.1%} ({kept.min():.1%} to {kept.max():.1%})",
        *(
            cell
            for way in ("shrink", "uniform")
            for cell in (
                f"{share(runs, way):.1%} ({share(runs, way, 'rate'):.2f})",
                f"{runs[f'{way} quality'].mean():.0%} ±{100 * runs[f'{way} margin'].mean():.0f}",
                right(runs, way),
            )
        ),
        runs["guided"].sum(),
        runs["warned"].sum(),
        ", ".join(sorted(set(runs["leaks"].sum()))),
    )


def run(options: Namespace) -> None:
    if not datasets.REAL.exists():
        return
    print("The share of all rows' average precision, and the predicted rate ÷ all rows'.")
    print(f"Right, guided and warned count runs, of {RUNS}.\n")
    ways = ("shrink", "It said", "Right", "Uniform", "It said", "Right")
    header("Data", "All rows", "Rows kept", *ways, "Guided", "Warned", "Leaks named")
    shares = []
    for name in (name for name in (BY_TIME, *real.SHRINKING_SETS) if options.only in name):
        runs = pd.DataFrame(judged(name, *each) for each in enumerate(splits_of(name)))
        show(name, runs)
        shares.append([share(runs, way) for way in ("shrink", "uniform")])
    print("\nMean: shrink {:.1%}, uniform {:.1%}".format(*np.mean(shares, axis=0)))
