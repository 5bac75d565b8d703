from pathlib import Path

import pytest
from sklearn.datasets import make_classification

from evenkeel import EvenkeelWarning, Resampler, errors, resample_file
from evenkeel._messages import in_python_terms

EXAMPLE = Path(__file__).parents[2] / "examples/payments.csv"


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Add --force to replace it.", "Add force=True to replace it."),
        ("Give --no-header, or --k 3.", "Give header=False, or k=3."),
        ("--task-memory must be a size", "task_memory must be a size"),
        ("Try --ratio auto or --ratio 0.5.", 'Try ratio="auto" or ratio=0.5.'),
        ('--label: no column "a --force" in b/--k', 'label: no column "a --force" in b/--k'),
        ("So pass --only is_test=false.", "So pass only='is_test=false'."),
        ("So pass --only 'my part=--k'.", "So pass only='my part=--k'."),
        ('There is no option "maxRow" here.', 'There is no option "max_row" here.'),
        (
            'There is no option "randomState".',
            'There is no option "random_state". The seed is set by seed.',
        ),
        ("run git --version-of-it", "run git --version-of-it"),
    ],
)
def test_flags_become_arguments_and_the_users_text_stays(message, expected):
    assert in_python_terms(message) == expected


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
