"""`shrink` and then LightGBM, beside a uniform sample in Polars and then LightGBM"""

import pickle
from argparse import Namespace
from pathlib import Path

import numpy as np
import polars as pl
from sklearn.metrics import average_precision_score

import click_log
import datasets
import real
from harness import evenkeel, header, once, peer, row

SAMPLE, MODEL = datasets.DATA / "output.parquet", datasets.DATA / "model.pickle"


def measured(sampling: list[str], test: pl.DataFrame) -> list[float]:
    """The rows, the seconds of both steps, the peak megabytes and the average precision."""
    steps = [once(sampling), once(peer("train.py", SAMPLE, MODEL))]
    encoder, booster = pickle.loads(MODEL.read_bytes())
    scores = booster.predict(test.select(encoder.columns).to_arrow(), raw_score=True)
    return [
        pl.scan_parquet(SAMPLE).select(pl.len()).collect().item(),
        *(step.seconds for step in steps),
        max(step.megabytes for step in steps),
        average_precision_score(test["label"], scores),
    ]


def compare(name: str, table: Path, test: pl.DataFrame, shares: list[float], repeats: int) -> None:
    """The sides take turns, and each keeps its fastest run."""
    ways = {
        "shrink": evenkeel("shrink", table, "--label", "label", "-o", SAMPLE, "--force"),
        **{f"uniform {share:.0%}": peer("uniform.py", table, SAMPLE, share) for share in shares},
    }
    turns = np.array([[measured(way, test) for way in ways.values()] for _ in range(repeats)])
    for at, way in enumerate(ways):
        rows, sampling, training, megabytes, precision = min(
            turns[:, at], key=lambda own: own[1] + own[2]
        )
        times = f"{sampling:.1f} + {training:.1f} = {sampling + training:.1f}"
        row(name, way, f"{rows:,.0f}", times, f"{megabytes:.0f}", f"{precision:.4f}")


def run(options: Namespace) -> None:
    header("Data", "Sample", "Rows", "Seconds to sample + train", "MB", "Average precision")
    if options.only in "click log":
        later = pl.concat(pl.from_arrow(click_log.part(index)) for index in (10, 11))
        compare("click log", click_log.folder(10), later, [0.05], options.repeats)
    if options.only in "flights-2001" and datasets.REAL.exists():
        train, _, test = map(pl.from_pandas, real.flights_2001())
        table = datasets.kept("flights-2001.parquet", train.write_parquet)
        compare("flights-2001", table, test, [0.05, 0.1, 0.25, 0.5, 1], options.repeats)
