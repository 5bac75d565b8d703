import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

from evenkeel import EvenkeelWarning, Resampler, errors

ROWS = 2000
pytestmark = pytest.mark.filterwarnings("error::evenkeel.EvenkeelWarning")


def telling(values):
    """A column that alone tells the classes apart, beside one of noise."""
    chance = np.random.default_rng(0)
    level = chance.integers(0, 40, ROWS)
    return pd.DataFrame({"noise": chance.random(ROWS), **values(level)}), level >= 34


DECLARED = {
    "visit_number": lambda level: level + 9 * (level >= 34),
    "store_id": lambda level: pd.Categorical(level),
    "opened": lambda level: pd.Categorical(
        [f"2024-{1 + at // 20:02}-{1 + at % 20:02}" for at in level]
    ),
    "waited": lambda level: pd.to_timedelta(level + 9 * (level >= 34), "D").as_unit("ns"),
}


@pytest.mark.parametrize("name", DECLARED)
def test_a_declared_type_holds(name):
    X, y = telling(lambda level: {name: DECLARED[name](level)})
    with pytest.warns(EvenkeelWarning, match="editing has removed nothing"):
        sampler = Resampler("enn").fit(X, y)
    assert sampler.summary_["columns"][1]["role"] == "feature"
    assert len(sampler.sample_indices_) == ROWS
    assert len(Resampler("enn", ignore=[name]).fit(X, y).sample_indices_) < 0.8 * ROWS


@pytest.mark.parametrize("kind", [lambda frame: frame, pl.from_pandas])
def test_new_durations_lie_between_real_ones(kind):
    chance = np.random.default_rng(1)
    X, y = telling(lambda level: {"waited": pd.to_timedelta(level + chance.random(ROWS), "D")})
    rows, _ = Resampler(random_state=0).fit_resample(kind(X), y)
    real, new = X["waited"][y].to_numpy(), rows["waited"].to_numpy()[ROWS:]
    assert new.dtype == real.dtype
    assert real.min() <= new.min() < new.max() <= real.max()
    assert np.isin(new, real).mean() < 0.01


@pytest.mark.parametrize("synthesis", ["faithful", "plain"])
def test_each_column_that_is_left_out_gets_a_warning(synthesis):
    left = {
        "when": pd.date_range("2024-01-01", periods=ROWS),
        "token": [f"t{row}" for row in range(ROWS)],
        "nothing": np.nan,
        "tags": [["a"]] * ROWS,
    }
    X, y = telling(lambda _: left)
    with pytest.warns(EvenkeelWarning) as told:
        Resampler(synthesis=synthesis).fit(X, y)
    assert [str(each.message).split(". ")[0] for each in told] == [
        'Distances leave out "when" (date), "token" (identifier), "nothing" (empty), "tags" (nested)'
    ]
    Resampler(synthesis=synthesis, ignore=list(left)).fit(X, y)
    Resampler("rus").fit(X, y)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("row", lambda _: np.arange(ROWS)),
        ("customer_id", lambda level: level),
        ("day", lambda level: 20240101 + level % 28),
    ],
)
def test_numbers_that_look_like_none_count_with_a_warning(name, values):
    X, y = telling(lambda level: {name: values(level)})
    with pytest.warns(EvenkeelWarning, match=f'"{name}" looks like .* so it counts as one'):
        sampler = Resampler("tomek").fit(X, y)
    assert sampler.summary_["columns"][1]["role"] == "feature"


def test_new_ids_still_finds_an_integer_identifier():
    X, y = telling(lambda _: {"payment_id": np.arange(ROWS)})
    with warnings.catch_warnings(action="ignore"):
        rows, _ = Resampler(new_ids="fresh").fit_resample(X, y)
    assert rows["payment_id"].tolist() == list(range(len(rows)))


def test_a_blank_integer_identifier_is_missing_or_refused():
    X, y = telling(lambda _: {"payment_id": np.arange(ROWS, dtype="int32")})
    with pytest.warns(EvenkeelWarning, match='leave out "payment_id"'):
        ids = Resampler(new_ids="blank").fit_resample(X, y)[0]["payment_id"]
    assert (ids.dtype, ids.dropna().tolist(), ids[ROWS:].isna().all()) == (
        "Int32",
        list(range(ROWS)),
        True,
    )
    with (
        warnings.catch_warnings(action="ignore"),
        pytest.raises(errors.InvalidOptionError, match="new_ids"),
    ):
        Resampler(new_ids="blank").fit_resample((X * [100, 1]).to_numpy(int), y)
