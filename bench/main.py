"""Runs benchmark suites, and prints each one's results as Markdown."""

import argparse
import importlib
import os
import platform
import subprocess
from importlib.metadata import version
from pathlib import Path

SUITES = sorted(path.stem for path in (Path(__file__).parent / "suites").glob("*.py"))
PEERS = [
    "pandas",
    "polars",
    "imbalanced-learn",
    "scikit-learn",
    "faiss-cpu",
    "numpy",
    "pyarrow",
    "lightgbm",
]


def processor():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.machine()


def main():
    parser = argparse.ArgumentParser(prog="npm run bench --", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--repeats", type=int, default=3, help="runs of each side; the best counts")
    parser.add_argument("--only", default="", help="just the cases whose name holds this text")
    options = parser.parse_args()
    for name in options.suites:
        if name not in SUITES:
            parser.error(f"there is no suite {name}; choose from {', '.join(SUITES)}")

    node = subprocess.check_output(["node", "--version"], text=True).strip()
    print(f"{processor()}, {os.cpu_count()} cores; Node {node}; Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in PEERS))
    for name in options.suites or SUITES:
        suite = importlib.import_module(f"suites.{name}")
        print(f"\n## {name}: {suite.__doc__}\n", flush=True)
        suite.run(options)


main()
