"""shrink --incremental: what a replay day by day keeps, and what a run costs"""

import shutil
from argparse import Namespace
from pathlib import Path

import pyarrow.parquet as pq

import click_log
import datasets
from harness import evenkeel, header, once, peer, race, row
from mock_s3 import serving
from replay import replay_all

WORK = datasets.DATA / "incremental"
LOG, TRAIN = WORK / "log", WORK / "train"


def update(log: object = LOG) -> list[str]:
    return evenkeel("shrink", log, "-o", TRAIN, "--incremental")


def land(day: int, parts: list[Path]) -> None:
    (folder := LOG / f"day={day}").mkdir(parents=True)
    for part in parts:
        (folder / part.name).hardlink_to(part)


def new_partition(repeats: int, learned_from: int) -> None:
    """Its sampler is learned from a day of so many million rows."""
    shutil.rmtree(WORK, ignore_errors=True)
    first, parts = (sorted(click_log.folder(size).glob("*.parquet")) for size in (learned_from, 10))
    land(1, first)
    kind = "guided" if once(update()).report["sizing"]["guided"] else "uniform"
    land(2, parts)

    def forget() -> None:
        shutil.rmtree(TRAIN / "day=2", ignore_errors=True)

    sides = {
        "peer": peer("uniform.py", LOG / "day=2", WORK / "peer.parquet", 0.05),
        "ours": update(),
    }
    theirs, ours = race(sides, repeats, forget).values()
    shutil.rmtree(LOG / "day=1")
    with serving(WORK) as count:
        remote = once(update("s3://bucket/log"))
        fetched = count()["bytes"] / sum(part.stat().st_size for part in parts)
    times = [f"{run.seconds:.1f} s, {run.megabytes:.0f} MB" for run in (theirs, ours)]
    ratio = f"{ours.seconds / theirs.seconds:.1f}"
    row(f"10M rows, {kind}", *times, ratio, f"{remote.seconds:.1f} s, {fetched:.2f}× its bytes")


def nothing_new() -> None:
    shutil.rmtree(WORK, ignore_errors=True)
    for day in range(1000):
        (folder := LOG / f"day={day}").mkdir(parents=True)
        pq.write_table(click_log.part(day, 1000), folder / "part-0.parquet")
    with serving(WORK) as count:
        first = once(update("s3://bucket/log"))
        count()
        idle, counts = once(update("s3://bucket/log")), count()
    print(
        f"\n1,000 partitions in S3: the first run takes {first.seconds:.0f} s and {first.megabytes:.0f} MB."
    )
    print(
        f"With nothing new: {idle.seconds:.1f} s, {counts['requests']} requests, {counts['bytes']} bytes of data."
    )


def run(options: Namespace) -> None:
    if options.only in "speed":
        header("A new partition", "Polars, uniform", "evenkeel", "Times as long", "From S3")
        for learned_from in (1, 10):
            new_partition(options.repeats, learned_from)
    if options.only in "idle":
        nothing_new()
    if options.only in "replay":
        replay_all(WORK)
    shutil.rmtree(WORK, ignore_errors=True)
