"""the bytes that --where and --columns fetch from a slow S3"""

from argparse import Namespace
from datetime import date, timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import click_log
import datasets
from harness import evenkeel, header, once, row
from mock_s3 import serving

DAYS, DAY_ROWS = 60, 100_000
COLUMNS = ["i1", "i2", "i4", "c3", "c9"]


def day_of(index: int) -> date:
    return date(2026, 9, 1) + timedelta(index)


def write_partitions(path: Path) -> None:
    for index in range(DAYS):
        (folder := path / f"day={day_of(index)}").mkdir(parents=True)
        pq.write_table(click_log.part(index, DAY_ROWS), folder / "part-0.parquet")


def write_row_groups(path: Path) -> None:
    def day(index: int) -> pa.Table:
        return click_log.part(index, DAY_ROWS).append_column("day", [[day_of(index)] * DAY_ROWS])

    with pq.ParquetWriter(path, day(0).schema) as writer:
        for index in range(DAYS):
            writer.write_table(day(index))


def files_of(path: Path) -> list[Path]:
    return sorted(path.rglob("*.parquet")) if path.is_dir() else [path]


def share_of(path: Path, columns: list[str]) -> float:
    footers = [pq.read_metadata(file) for file in files_of(path)]
    groups = [footer.row_group(at) for footer in footers for at in range(footer.num_row_groups)]
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    chosen = sum(each.total_compressed_size for each in chunks if each.path_in_schema in columns)
    return chosen / sum(each.total_compressed_size for each in chunks)


def run(options: Namespace) -> None:
    one_day, log = ["--where", f"day = '{day_of(30)}'"], click_log.folder(10)
    cases = {
        "a day of 60 partitions": (datasets.kept("clicks-days", write_partitions), one_day),
        "a day of 60 row groups": (datasets.kept("clicks-days.parquet", write_row_groups), one_day),
        "5 of 39 columns": (log, ["--columns", ",".join(COLUMNS)]),
    }
    header("shrink on", "Share of the bytes", "Fetched", "Times the share", "Requests", "Seconds")
    with serving(datasets.DATA) as count:
        for name, (path, flags) in cases.items():
            if options.only not in name:
                continue
            output = ["-o", datasets.DATA / "output.parquet", "--force"]
            job = once(evenkeel("shrink", f"s3://bucket/{path.name}", *output, *flags))
            counts = count()
            fetched = counts["bytes"] / sum(file.stat().st_size for file in files_of(path))
            share = share_of(path, [*COLUMNS, "label"]) if path == log else 1 / DAYS
            figures = [f"{share:.1%}", f"{fetched:.1%}", f"{fetched / share:.2f}"]
            row(name, *figures, counts["requests"], f"{job.seconds:.1f}")
