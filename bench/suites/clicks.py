"""logs full of text: a generated click log and real flights, on disk and in a slow S3"""

import os
import shutil
import subprocess
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import duckdb
import polars as pl
import pyarrow.parquet as pq

import click_log
import datasets
import real
from harness import BENCH, Run, evenkeel, header, once, peer, race, row
from mock_s3 import serving

OUTPUT = datasets.DATA / "output.parquet"
CSV_OUTPUT = datasets.DATA / "output.csv"
# `npm run test:spark` installs it.
SPARK_PYTHON = BENCH.parent / ".venv" / "spark" / "bin" / "python"


def ours(command: str, source: object, *flags: str) -> list[str]:
    return evenkeel(command, source, "-o", OUTPUT, "--force", *flags)


def show(job: str, name: str, theirs: Run, *steps: Run) -> None:
    seconds, megabytes = sum(run.seconds for run in steps), max(run.megabytes for run in steps)
    times = " + ".join(f"{run.seconds:.1f}" for run in steps)
    speed = f"{theirs.seconds / seconds:.2f}×"
    row(
        job,
        name,
        f"{theirs.seconds:.1f}",
        f"{theirs.megabytes:.0f}",
        times,
        f"{megabytes:.0f}",
        speed,
    )


def rewritten(writer: str) -> Path:
    """The log as Polars or DuckDB writes one file by default."""
    parts = str(click_log.folder(10) / "*.parquet")

    def write(path: Path) -> None:
        if writer == "Polars":
            pl.scan_parquet(parts).sink_parquet(path)
        else:
            duckdb.read_parquet(parts).write_parquet(str(path))

    return datasets.kept(f"clicks-10M.{writer}.parquet", write)


def from_spark() -> Path:
    """The log as Spark writes a folder by default."""

    def write(path: Path) -> None:
        command = [SPARK_PYTHON, BENCH / "spark_copy.py", click_log.folder(10), path]
        local = {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": str(SPARK_PYTHON)}
        subprocess.run(command, env=os.environ | local, stdout=subprocess.DEVNULL, check=True)
        # Polars refuses a folder that also holds Hadoop's checksums.
        for checksum in path.glob(".*.crc"):
            checksum.unlink()

    return datasets.kept("clicks-10M.Spark", write)


def as_csv() -> Path:
    parts = click_log.folder(10) / "*.parquet"
    return datasets.kept("clicks-10M.csv", lambda path: pl.scan_parquet(parts).sink_csv(path))


def flights() -> Path:
    """Cancelled flights, repeated to 10M rows."""
    frame = pl.from_pandas(real.flights("cancelled"))
    return datasets.kept("flights-10M.parquet", pl.concat([frame] * 30).write_parquet)


def rus(name: str, source: Path, compression: str, repeats: int) -> None:
    sides = {
        "peer": peer("undersample.py", source, OUTPUT, compression),
        "ours": ours("resample", source, "-m", "rus"),
    }
    show(f"rus, {name}", "Polars, streaming", *race(sides, repeats).values())


def guided(repeats: int) -> None:
    log = click_log.folder(10)
    sides = {"peer": peer("guided.py", log, OUTPUT), "ours": ours("resample", log, "-m", "guided")}
    show("guided", "Polars + LightGBM", *race(sides, repeats).values())


def on_csv(method: str, script: str, name: str, repeats: int) -> None:
    log = as_csv()
    sides = {
        "peer": peer(script, log, CSV_OUTPUT),
        "ours": evenkeel("resample", log, "-o", CSV_OUTPUT, "--force", "-m", method),
    }
    show(f"{method}, as CSV", name, *race(sides, repeats).values())


def slow_s3(repeats: int) -> None:
    part = click_log.folder(1) / "part-00000.parquet"
    with serving(part.parent) as count:
        places = {"disk": part, "S3": f"s3://bucket/{part.name}"}
        sides = {name: ours("resample", at, "-m", "guided") for name, at in places.items()}
        runs, counts = race(sides, repeats), count()
    fetched = counts["bytes"] / repeats / part.stat().st_size
    job = f"guided, one part in S3: {counts['requests'] // repeats} requests, {fetched:.2f}× its bytes"
    show(job, "the same on disk", *runs.values())


def small_parts(repeats: int) -> None:
    def write(path: Path) -> None:
        path.mkdir()
        rows = click_log.part(0)
        for at in range(2000):
            pq.write_table(rows.slice(500 * at, 500), path / f"part-{at:05}.parquet")

    sources = {"one": click_log.folder(1), "many": datasets.kept("clicks-1M-small", write)}
    sides = {name: ours("resample", source, "-m", "guided") for name, source in sources.items()}
    show("guided, 1M rows in 2,000 files", "the same in one file", *race(sides, repeats).values())


def tenfold() -> None:
    sizes = [click_log.folder(parts) for parts in (10, 100)]
    show("shrink, 100M rows", "the same on 10M", *(once(ours("shrink", size)) for size in sizes))


def run(options: Namespace) -> None:
    repeats = options.repeats
    cases: dict[str, Callable[[], None]] = {
        "rus pyarrow": lambda: rus("click log", click_log.folder(10), "snappy", repeats),
        "guided": lambda: guided(repeats),
        "s3": lambda: slow_s3(repeats),
        "small parts": lambda: small_parts(repeats),
        "100M": tenfold,
        "rus Polars": lambda: rus("as Polars writes it", rewritten("Polars"), "zstd", repeats),
        "rus DuckDB": lambda: rus("as DuckDB writes it", rewritten("DuckDB"), "snappy", repeats),
        "rus CSV": lambda: on_csv("rus", "undersample.py", "Polars, streaming", repeats),
        "guided CSV": lambda: on_csv("guided", "guided.py", "Polars + LightGBM", repeats),
    }
    if SPARK_PYTHON.exists() and shutil.which("java"):
        cases["rus Spark"] = lambda: rus("as Spark writes it", from_spark(), "snappy", repeats)
    if datasets.REAL.exists():
        cases["rus flights"] = lambda: rus("flights", flights(), "zstd", repeats)
    header("Job", "Peer", "Peer s", "Peer MB", "evenkeel s", "evenkeel MB", "Speed-up")
    for name, case in cases.items():
        if options.only in name:
            case()
