"""Lands a log day by day, and judges the last model on later days."""

import shutil
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from lightgbm import LGBMClassifier
from sklearn.metrics import average_precision_score

from datasets import REAL
from harness import BENCH, header, row
from settings import JUDGE, MOST_TREES, PATIENCE

sys.path.insert(0, str(BENCH.parent / "python/src"))
import evenkeel

SEEDS, FIRST_DAYS = 3, 30


def learner() -> Any:
    return LGBMClassifier(n_estimators=MOST_TREES, early_stopping_round=PATIENCE, **JUDGE)


def judged(path: Path, test: pd.DataFrame) -> list[float]:
    """Its rows, the average precision, and the predicted rate over the true one."""
    sample = evenkeel.load(path)
    train, valid = sample.split(test_size=0.2)
    new = test[list(sample.X)].astype(sample.X.dtypes)
    predicted = train.fit(learner(), valid=valid).predict_proba(new)[:, 1]
    precision = average_precision_score(test["label"], predicted)
    return [len(sample.y), precision, predicted.mean() / test["label"].mean()]


def replay(
    name: str, frame: pd.DataFrame, test: pd.DataFrame, work: Path, ignore: list[str]
) -> None:
    """`frame` has the columns `day` and `label`."""
    results: dict[str, list[list[float]]] = {}
    refits = 0
    for seed in range(SEEDS):
        shutil.rmtree(work, ignore_errors=True)
        log, options = work / "log", {"ignore": ["day", *ignore], "seed": seed}
        for at, (day, rows) in enumerate(frame.groupby("day"), 1):
            (log / f"day={day}").mkdir(parents=True)
            rows.drop(columns="day").to_parquet(log / f"day={day}/part-0.parquet", index=False)
            if at == FIRST_DAYS:
                evenkeel.shrink_file(log, work / "heeded", incremental=True, **options)
                shutil.copytree(work / "heeded", work / "first")
            elif at > FIRST_DAYS:
                run = evenkeel.shrink_file(log, work / "heeded", incremental=True, **options)
                if any("--refit" in warning for warning in run["warnings"]):
                    evenkeel.shrink_file(
                        log, work / "heeded", incremental=True, refit=True, **options
                    )
                    refits += 1
        evenkeel.shrink_file(log, work / "first", incremental=True, **options)
        evenkeel.shrink_file(log, work / "once.parquet", **options)
        size = len(evenkeel.load(work / "first").y)
        uniform = {"method": "rus", "max_rows": size, "offsets": True}
        evenkeel.resample_file(log, work / "uniform.parquet", **uniform, **options)
        for title, path in {
            "one shrink": "once.parquet",
            "the first month's sampler": "first",
            "with a refit after each warning": "heeded",
            "uniform": "uniform.parquet",
        }.items():
            results.setdefault(title, []).append(judged(work / path, test))
    reference = np.mean(results["one shrink"], axis=0)[1]
    for title, found in results.items():
        rows, precision, rate = np.mean(found, axis=0)
        error = np.std(found, axis=0, ddof=1)[1] / np.sqrt(SEEDS) / reference
        kept = f"{precision:.4f} ({precision / reference:.0%} ±{100 * error:.0f})"
        more = f" ({refits / SEEDS:.1f} refits)" if "refit" in title else ""
        row(name, title + more, f"{rows:,.0f}", kept, f"{rate:.2f}")


def replay_all(work: Path) -> None:
    warnings.simplefilter("ignore")
    frame = pd.read_parquet(REAL / "large/flights-2001.parquet").drop(columns="delay")
    frame["day"] = frame.pop("date").astype(str).str[:10]
    frame = frame.rename(columns={"late": "label"})
    is_later = frame["day"] >= "2001-05-21"
    print()
    header("Log", "Sample", "Rows", "Average precision", "Predicted ÷ true")
    replay("flights-2001", frame[~is_later], frame[is_later], work, [])
