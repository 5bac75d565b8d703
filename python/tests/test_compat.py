"""evenkeel.compat under imbalanced-learn's own checks, and in its pipelines and ensembles."""

import doctest
import importlib
import inspect
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sklearn
from imblearn.ensemble import BalancedBaggingClassifier
from imblearn.pipeline import make_pipeline
from imblearn.utils import estimator_checks
from imblearn.utils.testing import all_estimators
from sklearn.base import clone
from sklearn.datasets import make_classification
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.utils import get_tags

from evenkeel import compat, errors

THEIRS = {name: kind for name, kind in all_estimators("sampler") if name != "FunctionSampler"}
BASES = ("BaseOverSampler", "BaseUnderSampler", "BaseCleaningSampler")
X, y = make_classification(200, 5, weights=[0.8], flip_y=0.1, random_state=0)
pytestmark = pytest.mark.filterwarnings("ignore::evenkeel.EvenkeelWarning")


def make(name, **arguments):
    kind = getattr(compat, name)
    needed = {"categorical_features": [0], "random_state": 0}
    accepted = inspect.signature(kind).parameters
    return kind(**{key: value for key, value in needed.items() if key in accepted} | arguments)


def cannot_apply(sampler, check):
    """imbalanced-learn's own class fails each of these too, which a test below holds."""
    name = type(sampler).__name__
    if (name, check) == ("NearMiss", "check_samplers_fit_resample") and sampler.version == 3:
        return "It wants equal classes, and version 3 has too few candidates."
    if (name, check) == ("SMOTENC", "check_samplers_string"):
        return "Its table is one column of text, and SMOTENC needs a column of numbers too."
    return None


def cases():
    samplers = [*map(make, THEIRS), make("NearMiss", version=2), make("NearMiss", version=3)]
    for sampler in samplers:
        name = type(sampler).__name__
        # As imbalanced-learn sets it for its checks. The default gives sparse tables real rows.
        if name == "ClusterCentroids":
            sampler.set_params(voting="soft")
        checks = [check.func for _, check in estimator_checks.estimator_checks_generator(sampler)]
        for check in [*checks, estimator_checks.check_dataframe_column_names_consistency]:
            reason = cannot_apply(sampler, check.__name__)
            marks = [pytest.mark.xfail(reason=reason, strict=True)] if reason else []
            label = f"{name}{getattr(sampler, 'version', '')}-{check.__name__}"
            yield pytest.param(sampler, check, marks=marks, id=label)


CASES = list(cases())


@pytest.mark.parametrize(("sampler", "check"), CASES)
def test_imbalanced_learns_check(sampler, check, monkeypatch):
    name = type(sampler).__name__
    # Two checks assert only on a subclass of one of its bases, so ours stands in for its twin's base.
    for base in BASES:
        if issubclass(THEIRS[name], getattr(estimator_checks, base)):
            monkeypatch.setattr(estimator_checks, base, type(sampler))
    check(name, sampler)


@pytest.mark.parametrize(("sampler", "check"), [case.values for case in CASES if case.marks])
@pytest.mark.filterwarnings("ignore:The number of the samples")
def test_its_own_class_fails_a_check_that_cannot_apply(sampler, check):
    name = type(sampler).__name__
    with pytest.raises((AssertionError, ValueError)):
        check(name, THEIRS[name](**sampler.get_params()))


@pytest.mark.parametrize("name", ["SMOTE", "RandomUnderSampler", "TomekLinks"])
def test_the_check_of_counts_fails_a_sampler_that_does_nothing(name, monkeypatch):
    monkeypatch.setattr(getattr(compat, name), "fit_resample", lambda _, X, y: (X, y))
    with pytest.raises(AssertionError):
        test_imbalanced_learns_check(
            make(name), estimator_checks.check_samplers_fit_resample, monkeypatch
        )


def test_every_sampler_is_there_and_in_the_same_module():
    assert sorted(compat.__all__) == sorted(THEIRS)
    for module in ("over_sampling", "under_sampling", "combine"):
        theirs = sys.modules[f"imblearn.{module}"]
        assert sorted(getattr(compat, module).__all__) == sorted(theirs.__all__)


@pytest.mark.parametrize("name", THEIRS)
def test_its_signature_and_tags_are_imbalanced_learns(name):
    def described(sampler):
        parameters = inspect.signature(type(sampler)).parameters.values()
        tags = get_tags(sampler)
        # The tags choose the checks. SMOTENC takes sparse tables in both, though its tag denies it.
        return (
            [(each.name, each.kind, each.default) for each in parameters],
            tags.input_tags.sparse or name == "SMOTENC",
            [getattr(tags.input_tags, tag) for tag in ("dataframe", "string", "allow_nan")],
            tags.sampler_tags.sample_indices,
            sampler._sampling_type,
        )

    ours = make(name)
    assert described(ours) == described(THEIRS[name](**ours.get_params()))


@pytest.mark.parametrize("name", THEIRS)
def test_no_argument_is_passed_over(name):
    for argument in make(name).get_params():
        sampler = make(name, **{argument: object()})
        for method in (sampler.fit, sampler.fit_resample):
            with pytest.raises(errors.InvalidOptionError, match=f"^{argument} "):
                method(X, y)


@pytest.mark.parametrize("name", THEIRS)
def test_it_has_an_example_that_prints_what_it_shows(name, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2] / "examples")
    example = doctest.DocTestParser().get_doctest(
        getattr(compat, name).__doc__, {}, name, None, None
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("name", THEIRS)
def test_a_fitted_sampler_survives_pickle_and_clone(name):
    fitted = make(name).fit(X, y)
    loaded = pickle.loads(pickle.dumps(fitted))
    assert loaded.sampling_strategy_ == fitted.sampling_strategy_
    assert clone(loaded).get_params() == fitted.get_params()


@pytest.mark.parametrize("routing", [False, True])
def test_a_grid_search_reaches_it_in_a_pipeline(routing):
    pipeline = make_pipeline(compat.SMOTEENN(smote=make("SMOTE")), LogisticRegression())
    with sklearn.config_context(enable_metadata_routing=routing):
        grid = {"smoteenn__smote__sampling_strategy": [0.4, 1.0]}
        search = GridSearchCV(pipeline, grid, cv=2, scoring="recall", error_score="raise").fit(X, y)
    assert search.best_params_ == {"smoteenn__smote__sampling_strategy": 1.0}
    assert search.best_estimator_[0].smote_.sampling_strategy_ == {1: np.sum(y == 0) - np.sum(y)}


def test_an_ensemble_gives_it_a_strategy_and_a_seed():
    ensemble = BalancedBaggingClassifier(
        sampler=compat.RandomUnderSampler(),
        sampling_strategy={0: 30},
        n_estimators=2,
        bootstrap=False,
        random_state=0,
    )
    first, second = (steps[0].sample_indices_ for steps in ensemble.fit(X, y).estimators_)
    assert np.sum(y[first] == 0) == 30
    assert set(first) != set(second)


def test_it_works_without_imbalanced_learn_or_pandas():
    script = (
        "import sys; sys.modules['imblearn'] = None\n"
        "class Absent:\n"
        "    def find_spec(self, name, *rest):\n"
        "        if name == 'pandas': raise ModuleNotFoundError(name)\n"
        "sys.meta_path.insert(0, Absent())\n"
        "from evenkeel.compat import SMOTE\n"
        "print(SMOTE(k_neighbors=1).fit_resample([[0], [1], [2], [5], [7]], list('aaabb'))[1])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert done.stdout.strip() == str(list("aaabbb")), done.stderr


@pytest.mark.parametrize(
    ("module", "name"),
    [
        (".pipeline", "Pipeline"),
        (".ensemble", "RUSBoostClassifier"),
        (".metrics", "geometric_mean_score"),
        ("", "FunctionSampler"),
    ],
)
def test_what_is_no_sampler_says_where_to_get_it(module, name):
    with pytest.raises(ImportError, match=f"Import {name} from imblearn{module}"):
        getattr(importlib.import_module(f"evenkeel.compat{module}"), name)


def test_a_nullable_integer_column_stays_one():
    X = pd.DataFrame({"a": pd.array(np.arange(40) * 7 % 23, "Int64"), "b": np.arange(40) / 3})
    balanced, _ = compat.SMOTE(random_state=0).fit_resample(X, np.arange(40) % 4 == 0)
    assert list(balanced.dtypes) == list(X.dtypes) and len(balanced) == 60
