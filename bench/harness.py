"""Times whole processes, so that start-up counts for both sides."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).parent
CLI = ["node", str(BENCH.parent / "dist/cli.js")]
# Node reads all of a proxy's certificates at each start, which can take a tenth of a second.
os.environ.pop("NODE_EXTRA_CA_CERTS", None)


@dataclass
class Run:
    seconds: float
    megabytes: float
    processor_seconds: float
    output: str

    @property
    def report(self):
        return json.loads(self.output)


def peer(script, *arguments):
    return [sys.executable, str(BENCH / "peers" / script), *map(str, arguments)]


def evenkeel(*arguments):
    return [*CLI, *map(str, arguments), "--json", "--quiet"]


def once(command):
    launcher = [sys.executable, "-S", str(BENCH / "launch.py"), *command]
    done = subprocess.run(launcher, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        print(done.stderr, file=sys.stderr)
        done.check_returncode()
    return Run(*map(float, done.stderr.splitlines()[-1].split()), done.stdout)


def race(commands, repeats, before=lambda: None):
    """Runs the sides in turn, so that a noisy minute falls on all. Each keeps its fastest run."""
    runs = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            before()
            runs[name].append(once(command))
    before()
    return {name: min(own, key=lambda run: run.seconds) for name, own in runs.items()}


def header(*names):
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
