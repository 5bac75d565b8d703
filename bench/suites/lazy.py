"""Python's shrink on the click log as each kind of lazy table, with the memory of both processes. Linux only"""

import os
import subprocess
import sys
import time
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

import click_log
from harness import BENCH, header, row

POLL_SECONDS = 0.01


def resident_bytes(pid: int) -> int:
    """Of a process and its children."""
    with suppress(FileNotFoundError, ProcessLookupError):
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return pages * os.sysconf("SC_PAGE_SIZE") + sum(map(resident_bytes, map(int, children)))
    return 0


def run(options: Namespace) -> None:
    header("Given as", "Rows kept", "Seconds", "Peak MB, both processes")
    environment = {**os.environ, "PYTHONPATH": str(BENCH.parent / "python/src")}
    for kind in ("path", "LazyFrame", "Dataset", "DuckDB"):
        if options.only not in kind:
            continue
        command = [sys.executable, str(BENCH / "lazy_shrink.py"), kind, str(click_log.folder(10))]
        started, peak = time.perf_counter(), 0
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as child:
            while child.poll() is None:
                peak = max(peak, resident_bytes(child.pid))
                time.sleep(POLL_SECONDS)
            kept = int(child.communicate()[0])
        row(kind, f"{kept:,}", f"{time.perf_counter() - started:.1f}", f"{peak / 1e6:.0f}")
