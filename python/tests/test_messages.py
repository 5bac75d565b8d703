import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.datasets import make_classification

from evenkeel import EvenkeelWarning, Resampler, compat, errors, evaluate, resample_file, shrink

EXAMPLE = Path(__file__).parents[2] / "examples/payments.csv"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"task_memory": "much"}, "task_memory must be a size"),
        ({"method": "guided", "quality": 0.9}, 'quality has no effect without ratio="auto".'),
        ({"ratio": 0.01}, "ratio=0.01 cannot be reached"),
        ({"method": "rus", "offsets": True, "replacement": True}, "Drop it, or replacement=True."),
        ({"max_cost": 1}, "max_cost has no effect without cloud=True."),
        ({"label": "a --force {k}"}, 'label: there is no column "a --force {k}".'),
        ({"max_row": 1}, 'There is no option "max_row" here.'),
        ({"random_state": 1}, '"random_state" here. Check its spelling. The seed is set by seed.'),
    ],
)
def test_options_are_arguments_and_the_users_text_stays(options, expected, tmp_path):
    with pytest.raises(errors.InputError, match=re.escape(expected)):
        resample_file(EXAMPLE, tmp_path / "out.csv", **options)


def test_a_path_that_looks_like_a_flag_stays(tmp_path):
    with pytest.raises(errors.InputNotFoundError, match="a --force"):
        resample_file(tmp_path / "a --force", tmp_path / "out.csv")


def test_a_value_is_quoted_for_python(tmp_path):
    parts = ["train", "train", "test"] * 20
    frame = pd.DataFrame({"x": np.arange(60) % 7 / 2, "split": parts, "y": [0, 0, 0, 1] * 15})
    frame.to_csv(tmp_path / "in.csv", index=False)
    with pytest.warns(EvenkeelWarning, match=r"pass only='split=train'\.$"):
        resample_file(tmp_path / "in.csv", tmp_path / "out.csv", method="rus")


def test_evaluate_advises_its_own_option():
    frame = pd.DataFrame({"x": np.r_[0:60, 1000:1040] + 0.5, "y": [0] * 60 + [1] * 40})
    with pytest.raises(errors.NothingToWorkOnError, match=re.escape('Use methods=["smote"].')):
        evaluate(frame, methods=["adasyn"], classifier="tree", folds=2, curve=False)


@pytest.mark.parametrize("first", ["a", "b"])
@pytest.mark.parametrize("common", ["a", "b"])
@pytest.mark.parametrize("width", [2, 1001])
def test_the_advice_names_the_attributes_and_the_later_class(first, common, width):
    X = sparse.random(62, width, 0.5, "csr", random_state=0)
    y = [first, *"a" * 10, *"b" * 10, *common * 41]
    shown = repr(Resampler("rus", offsets=True).fit(X, y).summary_)
    assert 'score offset_ + base_logit_. A new row\'s log-odds of "b" are its raw' in shown
    assert "Wrote" not in shown


def test_compat_gives_the_finding_without_advice_on_options():
    X, y = make_classification(
        200, n_classes=3, n_informative=4, weights=[0.6, 0.2], random_state=0
    )
    X[y == 1] += 1e4 + 1e3 * np.random.default_rng(0).random((sum(y == 1), 1))
    with pytest.warns(EvenkeelWarning) as told:
        compat.ADASYN(random_state=0).fit_resample(X, np.array(["a", "b. c", "d"])[y])
    said = [str(each.message) for each in told]
    assert any(each.startswith("Class 'b. c' has no hard rows") for each in said)
    assert not any("method" in each or "ignore" in each for each in said)


def test_shrink_takes_the_options_for_running(tmp_path):
    plain = shrink(EXAMPLE, ignore="payment_id", max_rows=400)
    options = {"work_dir": tmp_path / "work", "cloud": False, "force": True, "provenance": True}
    other = shrink(EXAMPLE, ignore="payment_id", max_rows=400, **options)
    pd.testing.assert_frame_equal(other.rows, plain.rows)
    assert list((tmp_path / "work").iterdir()) == []


def test_failures_and_results_name_arguments(tmp_path):
    result = resample_file(EXAMPLE, tmp_path / "out.csv")
    assert "weights=True" in repr(result) and "weights=True" in result._repr_html_()
    with pytest.raises(errors.OutputExistsError, match="force=True"):
        resample_file(EXAMPLE, tmp_path / "out.csv")
    with pytest.raises(errors.InvalidOptionError, match="^random_state must"):
        Resampler(random_state=-1).fit(*make_classification())


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(EvenkeelWarning, match="k is lowered") as told:
        Resampler().fit(*make_classification(30, weights=[0.9], flip_y=0, random_state=0))
    assert {each.filename for each in told} == {__file__}
