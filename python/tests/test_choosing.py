import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from lightgbm import LGBMClassifier

import evenkeel

CHOICE = {
    "label": "status",
    "positive": ["chargeback", "stolen"],
    "where": "status <> 'pending' AND day >= 3",
    "columns": ["amount", "noise"],
}


@pytest.fixture(scope="module")
def log():
    random = np.random.default_rng(0)
    amount = random.normal(size=30_000)
    rare = random.random(30_000) < 1 / (1 + np.exp(4.5 - 1.5 * amount))
    status = np.where(
        rare,
        random.choice(["chargeback", "stolen"], 30_000),
        random.choice(["ok", "refunded", "pending"], 30_000),
    )
    columns = {"day": np.arange(30_000) // 3000, "status": status, "noise": random.random(30_000)}
    return pd.DataFrame({**columns, "amount": amount}, index=np.arange(30_000) * 7)


def test_a_frame_keeps_its_index_and_the_model_predicts_the_positive_class(log):
    small = evenkeel.shrink(log, **CHOICE)
    assert list(small.X) == ["amount", "noise"]
    pd.testing.assert_frame_equal(small.rows, log.loc[small.X.index, ["amount", "noise", "status"]])
    assert small.y.equals(small.rows["status"].isin(CHOICE["positive"]).astype(int))
    chosen = log.query("status != 'pending' and day >= 3")
    train, valid = small.split(0.25)
    predicted = train.fit(LGBMClassifier(verbose=-1), valid).predict_proba(chosen[list(small.X)])
    true_rate = chosen["status"].isin(CHOICE["positive"]).mean()
    assert predicted[:, 1].mean() == pytest.approx(true_rate, rel=0.1)


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_other_frames_give_the_same_rows(log, convert):
    small = evenkeel.shrink(convert(log.reset_index(drop=True)), **CHOICE)
    assert list(small.rows["amount"].to_numpy()) == list(evenkeel.shrink(log, **CHOICE).X["amount"])


def test_a_stored_sample_knows_its_positive_class_and_takes_a_window(log, tmp_path):
    log.to_parquet(tmp_path / "log.parquet", index=False)
    choice = {**CHOICE, "columns": ["amount", "day"]}
    path = tmp_path / "small.parquet"
    evenkeel.resample_file(tmp_path / "log.parquet", path, method="guided", offsets=True, **choice)
    whole, late = evenkeel.load(path), evenkeel.load(path, where="day > 6")
    is_late = whole.X["day"].to_numpy() > 6
    assert set(whole.y) == {0, 1}
    assert list(late.y) == list(whole.y[is_late])
    assert np.array_equal(late.offset, whole.offset[is_late])
    assert late.base_logit == whole.base_logit


def test_a_folder_is_kept_up_to_date_and_its_days_are_no_features(log, tmp_path):
    def land(days):
        for day in days:
            (folder := tmp_path / f"log/day=2026-09-{day + 1:02}").mkdir(parents=True)
            log[log["day"] == day].drop(columns="day").to_parquet(folder / "a.parquet", index=False)
        choice = {"label": "status", "positive": CHOICE["positive"], "incremental": True}
        return evenkeel.shrink_file(tmp_path / "log", tmp_path / "train", **choice)["incremental"]

    assert [land(range(9))["learned"], land([9])["unchanged"]] == [True, 9]
    late = evenkeel.load(tmp_path / "train", where="day > '2026-09-08'")
    assert list(late.X) == ["noise", "amount"]
    assert late.y.sum() == log.query("day > 7")["status"].isin(CHOICE["positive"]).sum()
    with pytest.raises(evenkeel.errors.InvalidOptionError, match="shrink_file"):
        evenkeel.shrink(tmp_path / "log", incremental=True)
