import typing

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.special import expit, softmax

from evenkeel import Resampler

pytestmark = pytest.mark.filterwarnings("ignore::evenkeel.EvenkeelWarning")


def table(sizes, wide):
    """The first row has the first class, so that neither size, sorting nor appearance gives one order."""
    random = np.random.default_rng(0)
    y = np.repeat(list(sizes), list(sizes.values()))
    shifts = np.repeat(np.arange(len(sizes)), list(sizes.values()))
    X = random.normal(size=(len(y), 2)) + 3 * shifts[:, None]
    if wide:
        X = sparse.hstack([X, sparse.eye(len(y), 30_000, k=29_000)], format="csr")
    return X, y


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize(
    "sizes",
    [
        {"a": 600, "b": 40},
        {"b": 600, "a": 40},
        {"a": 40, "b": 600},
        {"b": 40, "a": 600},
        {"z": 60, "a": 40, "m": 600},
        {10: 600, 2: 40, 9: 60},
    ],
    ids=str,
)
def test_offsets_follow_the_sorted_classes(sizes, wide):
    sampler = Resampler("rus", offsets=True, random_state=0)
    _, y = sampler.fit_resample(*table(sizes, wide))
    counts = np.array([sizes[name] for name in sorted(sizes)])
    shares, chances = counts / counts.sum(), np.log(40 / counts)
    if len(sizes) == 2:
        assert expit(sampler.base_logit_) == pytest.approx(shares[1])
        assert sampler.offset_ == pytest.approx(np.full(len(y), chances[1] - chances[0]))
        assert sampler.summary_["offsetClass"] in sizes
    else:
        assert softmax(sampler.base_logit_) == pytest.approx(shares)
        assert sampler.offset_ == pytest.approx(np.tile(chances, (len(y), 1)), abs=1e-8)
        assert set(sampler.summary_["baseLogit"]) == set(map(str, sizes))


def test_a_size_is_chosen_and_each_row_keeps_its_offset_when_shuffled():
    X, y = table({0: 1500, 1: 110}, wide=False)
    sampler = Resampler("guided", ratio="auto", quality=0.9, offsets=True, shuffle=True)
    _, kept = sampler.set_params(random_state=0).fit_resample(X, y)
    assert sampler.summary_["sizing"]["rowsKept"] == len(kept) / len(y) < 1
    common = kept == 0
    assert sampler.offset_[common] == pytest.approx(
        np.log(sampler.sample_weight_[common]), abs=1e-7
    )


def test_offsets_of_an_earlier_fit_do_not_stay():
    X, y = table({0: 100, 1: 20}, wide=False)
    sampler = Resampler("rus", offsets=True)
    sampler.fit_resample(X, y)
    sampler.set_params(offsets=None).fit_resample(X, y)
    assert not hasattr(sampler, "offset_") and not hasattr(sampler, "base_logit_")


def test_the_types_allow_auto():
    ratio = typing.get_type_hints(Resampler.__init__)["ratio"]
    assert {float, typing.Literal["auto"]} <= set(typing.get_args(ratio))


@pytest.mark.parametrize("wide", [False, True])
def test_offsets_follow_labels_with_spaces_as_python_sorts_them(wide):
    sampler = Resampler("rus", offsets=True, random_state=0)
    sampler.fit_resample(*table({"no": 600, " yes": 40}, wide))
    assert sampler.base_logit_ == pytest.approx(np.log(600 / 40))
    assert sampler.offset_ == pytest.approx(np.log(40 / 600))


def test_each_spelling_of_a_class_gets_that_class_s_offsets():
    sampler = Resampler("rus", offsets=True, random_state=0)
    sampler.fit_resample(*table({"no": 600, " yes": 20, "yes": 20}, wide=False))
    spaced, no, yes = sampler.offset_.T
    assert spaced == pytest.approx(yes)
    assert no - yes == pytest.approx(np.log(40 / 600))


def test_a_class_that_lies_outside_only_has_no_offsets():
    y = np.repeat(["a", "b", "c"], [20, 600, 40])
    day = pd.to_datetime(np.where(y == "a", "2024-02-01", "2024-01-31")).date
    sampler = Resampler("rus", offsets=True, only="day=2024-01-31", random_state=0)
    _, kept = sampler.fit_resample(pd.DataFrame({"x": np.arange(660.0), "day": day}), y)
    assert sampler.base_logit_ == pytest.approx(np.log(40 / 600))
    assert sampler.offset_[kept != "a"] == pytest.approx(np.log(600 / 40))
