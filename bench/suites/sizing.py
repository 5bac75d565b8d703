"""what it costs to choose the size: the processor time of `shrink`, beside `guided` at four to one"""

from argparse import Namespace
from pathlib import Path

import boosting
import click_log
import datasets
import judge
import real
from harness import evenkeel, header, race, row

OUTPUT = datasets.DATA / "output.parquet"


def training_rows(name: str) -> Path:
    def write(path: Path) -> None:
        if name == "flights-2001":
            real.flights_2001()[0].to_parquet(path, index=False)
        else:
            frame = boosting.renamed(real.SHRINKING_SETS[name]())
            next(judge.random_splits(frame)).train.to_parquet(path, index=False)

    return datasets.kept(f"training-{name}.parquet", write)


def run(options: Namespace) -> None:
    names = ["norauto", "late flights", "cancelled flights", "flights-2001"]
    tables = {name: training_rows(name) for name in names if datasets.REAL.exists()}
    tables |= {f"click log, {parts}M": click_log.folder(parts) for parts in (2, 10)}
    header("Data", "Rows", "guided s", "shrink s", "Times as long")
    for name, table in ((name, table) for name, table in tables.items() if options.only in name):
        flags = [table, "--label", "label", "-o", OUTPUT, "--force"]
        sides = {
            "guided": evenkeel("resample", *flags, "-m", "guided", "--offsets"),
            "shrink": evenkeel("shrink", *flags),
        }
        guided, shrink = race(sides, options.repeats).values()
        seconds = [guided.processor_seconds, shrink.processor_seconds]
        cells = [f"{own:.1f}" for own in (*seconds, seconds[1] / seconds[0])]
        row(name, f"{shrink.report['rows']:,}", *cells)
