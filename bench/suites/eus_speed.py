"""the cost of one EUS evaluation, beside scikit-learn and LightGBM"""

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import lightgbm
import numpy as np
import polars as pl
from sklearn.neighbors import NearestNeighbors

import datasets
from harness import BENCH, evenkeel, header, once, row
from judging import RESULT, tree

ROWS, WIDTH, MINORITY, EVALUATIONS = 2_800_000, 90, 55_000, 2000


def run(options):
    header("Evaluation", "Peer ms", "evenkeel ms", "Speed-up", "Whole job")
    if options.only in "local":
        local(options.repeats)
    if options.only in "global":
        whole_table()


def local(repeats):
    width, rare = 18, 240
    values = datasets.features("correlated", 4096, width, 0)
    values[:rare] += 0.5
    path = datasets.kept("partition.f64", values.tofile)
    ours = min(
        once(["node", str(BENCH / "ours/local-eus.mjs"), str(path), str(width), str(rare)]).report
        for _ in range(repeats)
    )

    def evaluate(algorithm):
        # A selection that is already balanced, which is the cheapest that a run ever sees.
        started = time.perf_counter()
        NearestNeighbors(n_neighbors=2, algorithm=algorithm).fit(values[: 2 * rare]).kneighbors(
            values
        )
        return time.perf_counter() - started

    theirs = min(evaluate(algorithm) for algorithm in ("brute", "kd_tree") for _ in range(20))
    row(
        "local, 4,096 × 18: scikit-learn's 1-NN",
        f"{1000 * theirs:.2f}",
        f"{1000 * ours:.3f}",
        f"{theirs / ours:.0f}×",
        "",
    )


def whole_table():
    source = datasets.generated("correlated", ROWS, WIDTH, MINORITY)
    peers = fit_and_predict(source)
    job = once(
        evenkeel(
            "resample",
            source,
            "-o",
            RESULT,
            "--force",
            "-m",
            "eus-global",
            "--evaluations",
            EVALUATIONS,
        )
    )
    RESULT.unlink()
    ours = (
        next(stage["seconds"] for stage in job.report["stages"] if stage["name"] == "evolve")
        / EVALUATIONS
    )
    whole = f"{job.seconds:.0f} s, {job.megabytes:.0f} MB"
    for name, theirs in peers.items():
        row(
            f"global, 2.8M × 90: {name}",
            f"{1000 * theirs:.0f}",
            f"{1000 * ours:.1f}",
            f"{theirs / ours:.0f}×",
            whole,
        )


def fit_and_predict(source: Path) -> dict[str, float]:
    """Each peer's seconds for an evaluation, with one running on every core."""
    frame = pl.read_csv(source)
    labels = frame["label"].to_numpy()
    values = frame.drop("label").cast(pl.Float32).to_numpy(order="c")
    # Binned once and untimed, as ours is.
    settings = {"max_bin": 32, "max_depth": 5, "num_leaves": 32, "num_threads": 1, "verbose": -1}
    binned = lightgbm.Dataset(values, labels, params=settings).construct()

    def rows_for(seed: int) -> np.ndarray:
        chosen = np.random.default_rng(seed).choice(
            np.flatnonzero(labels == 0), MINORITY, replace=False
        )
        return np.sort(np.concatenate([chosen, np.flatnonzero(labels)]))

    def exact(rows: np.ndarray) -> np.ndarray:
        return tree().fit(values[rows], labels[rows]).predict(values, check_input=False)

    def histogram(rows: np.ndarray) -> np.ndarray:
        return lightgbm.train(settings, binned.subset(rows), 1).predict(values, num_threads=1)

    def seconds(evaluate: Callable[[np.ndarray], np.ndarray]) -> float:
        selections = [rows_for(seed) for seed in range(2 * os.cpu_count())]
        started = time.perf_counter()
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(evaluate, selections))
        return (time.perf_counter() - started) / len(selections)

    return {
        "scikit-learn's exact tree": seconds(exact),
        "LightGBM's histogram tree": seconds(histogram),
    }
