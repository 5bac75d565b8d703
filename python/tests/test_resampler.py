import io
import pickle
import subprocess
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from imblearn.ensemble import BalancedBaggingClassifier
from imblearn.pipeline import make_pipeline
from imblearn.utils.estimator_checks import parametrize_with_checks
from scipy import sparse
from sklearn.base import clone
from sklearn.datasets import make_classification
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_predict

from _evenkeel_command import node_command
from evenkeel import EvenkeelWarning, ResampledClassifier, Resampler, errors

EXAMPLE = Path(__file__).parents[2] / "examples/payments.csv"
pytestmark = pytest.mark.filterwarnings("ignore::evenkeel.EvenkeelWarning")


def inapplicable(sampler):
    reason = "On one column of three values, every majority row has a minority neighbour, and enn refuses to leave one class."
    return {"check_samplers_nan": reason} if sampler.method == "enn" else {}


@parametrize_with_checks(
    [Resampler(method, random_state=0) for method in ("smote", "rus", "enn")],
    expected_failed_checks=inapplicable,
)
def test_imbalanced_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "method", ["smote", "rus", "guided", "smote+enn", "eus-global:evaluations=100"]
)
@pytest.mark.parametrize(("copies", "flags"), [(1, ["--shuffle"]), (20, [])])
def test_the_rows_are_the_commands(method, copies, flags, tmp_path):
    frame = pd.concat([pd.read_csv(EXAMPLE)] * copies, ignore_index=True)
    frame["amount"] += np.arange(len(frame)) / 100
    frame.to_parquet(tmp_path / "in.parquet")
    command = [*node_command("cli.js"), "resample", tmp_path / "in.parquet", "-o", "-"]
    written = subprocess.run(
        [*command, "-m", method, "--seed", "7", "--weights", *flags],
        capture_output=True,
        check=True,
    )
    expected = pd.read_parquet(io.BytesIO(written.stdout))

    sampler = Resampler(method, random_state=7, shuffle=bool(flags))
    X, y = sampler.fit_resample(frame.drop(columns="class"), frame["class"])
    found = X.assign(**{"class": y, "_weight": sampler.sample_weight_}).reset_index(drop=True)
    pd.testing.assert_frame_equal(found, expected.reset_index(drop=True), check_exact=True)


def mixed_frame():
    chance = np.random.default_rng(0)
    rows = 200
    return pd.DataFrame(
        {
            "y": chance.normal(size=rows).astype("float32"),
            "small": chance.integers(0, 100, rows).astype("int8"),
            "nullable": pd.array(
                [None if row % 7 == 0 else 2**60 + 3 * row for row in range(rows)], "Int64"
            ),
            "size": pd.Categorical(
                chance.choice(["high", "low", None], rows), ["low", "mid", "high"], ordered=True
            ),
            "word": chance.choice(["a", "NA", ""], rows),
            "flag": chance.random(rows) < 0.5,
            "when": pd.date_range("2024-01-01", periods=rows, tz="Europe/Berlin"),
            "money": [Decimal(row * 7 % 100) / 4 for row in range(rows)],
        },
    ).set_axis([f"r{row}" for row in range(rows)]), np.arange(rows) % 5 == 0


@pytest.mark.parametrize("method", ["smote", "rus"])
def test_pandas_keeps_its_types_and_its_real_rows(method):
    X, y = mixed_frame()
    X = X.assign(
        band=pd.cut(X["y"], 3),
        mixed=[1, "a", (2,), None] * 50,
        month=pd.period_range("2020-01", periods=200, freq="M"),
    )
    sampler = Resampler(method, random_state=0)
    rows, labels = sampler.fit_resample(X, pd.Series(y, X.index, name="fraud"))
    real = min(len(rows), len(X))
    assert labels.index.equals(rows.index)
    assert (labels.name, labels.mean()) == ("fraud", 0.5)
    pd.testing.assert_frame_equal(
        rows[:real].reset_index(drop=True),
        X.iloc[sampler.sample_indices_[:real]].reset_index(drop=True),
    )
    rows.iloc[0, 0] = 1


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize("shuffle", [False, True])
def test_floats_alone_come_back_as_they_do_beside_another_type(dtype, shuffle):
    X, y = make_classification(300, 4, weights=[0.8], random_state=0)
    X = pd.DataFrame(X.astype(dtype), columns=pd.Index(list("abcd"), name="feature"))
    X.iloc[::9, 1] = np.nan
    sampler = Resampler("smote", shuffle=shuffle, random_state=0)
    expected = sampler.fit_resample(X.assign(constant=1), y)[0].drop(columns="constant")
    rows = sampler.fit_resample(X, y)[0]
    pd.testing.assert_frame_equal(rows, expected)
    np.testing.assert_array_equal(sampler.fit_resample(X.to_numpy(), y)[0], expected, strict=True)
    rows.iloc[0, 0] = 1


@pytest.mark.parametrize("method", ["smote", "rus"])
def test_polars_and_arrow_keep_their_types_and_give_the_same_rows(method):
    frame, y = mixed_frame()
    polars = pl.from_pandas(frame).cast({"size": pl.Enum(["low", "mid", "high"])})
    arrow = pa.Table.from_pandas(frame, preserve_index=False)
    arrow = (
        arrow.set_column(4, "word", arrow["word"].cast(pa.string_view()))
        if method == "smote"
        else arrow
    )
    sampler = Resampler(method, random_state=0)
    expected = sampler.fit_resample(frame, y)[0]["y"].tolist()
    for X, labels in ((polars, pl.Series(y)), (arrow, pa.array(y))):
        rows, kept = sampler.fit_resample(X, labels)
        assert (rows.schema, type(kept)) == (X.schema, type(labels))
        assert np.asarray(rows["y"]).tolist() == expected
    assert rows["size"].chunk(0).dictionary.to_pylist() == ["low", "mid", "high"]


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix])
def test_a_wide_sparse_matrix_stays_sparse(kind):
    X = kind(sparse.random(100, 100_000, 1e-4, random_state=np.random.default_rng(0)))
    y = ["rare"] * 20 + ["usual"] * 80
    sampler = Resampler(target={"rare": 50}, random_state=0)
    rows, labels = sampler.fit_resample(X, y)
    assert (type(rows), rows.shape, labels.count("rare")) == (kind, (130, 100_000), 50)
    assert (rows.tocsr()[:100] != X.tocsr()).nnz == 0
    assert rows.tocsr()[100:].nnz > 0
    assert sampler.sample_weight_.sum() == pytest.approx(100, rel=1e-5)


def test_pipelines_clones_pickles_and_a_parallel_search():
    X, y = make_classification(400, weights=[0.9], random_state=0)
    sampler = Resampler("smote", random_state=0).fit(X, y)
    copy = pickle.loads(pickle.dumps(sampler))
    assert copy.summary_["classes"] == sampler.summary_["classes"]
    assert np.array_equal(clone(copy).fit_resample(X, y)[0], sampler.fit_resample(X, y)[0])
    pipeline = make_pipeline(sampler, LogisticRegression())
    grid = {"resampler__method": ["smote", "rus"], "resampler__ratio": np.array([0.5, 1])}
    scores = [
        GridSearchCV(pipeline, grid, cv=2, n_jobs=jobs, error_score="raise")
        .fit(X, y)
        .cv_results_["mean_test_score"]
        for jobs in (1, 2)
    ]
    assert np.array_equal(*scores)


def test_weights_reach_the_classifier_within_cross_validation():
    X, y = make_classification(6000, weights=[0.97], random_state=0)
    sampler, learner = Resampler("guided", random_state=0), LogisticRegression()
    weighted, unweighted = (
        cross_val_predict(model, X, y, cv=2, method="predict_proba")[:, 1].mean() / y.mean()
        for model in (ResampledClassifier(sampler, learner), make_pipeline(sampler, learner))
    )
    assert weighted == pytest.approx(1, abs=0.15)
    assert unweighted > 2


def test_errors_are_typed_and_warnings_are_pythons():
    X, y = np.random.default_rng(0).random((20, 2)), [0] * 17 + [1] * 3
    with pytest.warns(EvenkeelWarning, match="k is lowered"):
        Resampler().fit(X, y)
    with pytest.raises(errors.UnreachableTargetError) as raised:
        Resampler(ratio=0.01).fit(X, y)
    assert pickle.loads(pickle.dumps(raised.value)).code == "UNREACHABLE_TARGET"
    for options in ({"k": 0}, {"ratio": float("nan")}, {"method": "rus", "k": 3}, {"k": object()}):
        with pytest.raises(errors.InvalidOptionError):
            Resampler(**options).fit(X, y)


@pytest.mark.parametrize(
    ("method", "given", "meant"),
    [
        ("smote", {"task_memory": "64M", "block_size": "4k", "workers": -1}, {}),
        ("ros", {"shrinkage": 0}, {}),
        ("rus", {"ignore": "x0"}, {}),
        ("enn", {"classes": "all"}, {"classes": [0, 1]}),
    ],
)
@pytest.mark.parametrize("wide", [False, True])
def test_values_are_taken_as_python_users_write_them(method, given, meant, wide):
    X, y = make_classification(200, weights=[0.8], random_state=0)
    X = sparse.hstack([X, sparse.csr_array((200, 2000))], format="csr") if wide else X
    found, expected = (Resampler(method, random_state=0, **own).fit(X, y) for own in (given, meant))
    assert np.array_equal(found.sample_indices_, expected.sample_indices_)


def test_a_size_that_is_none_is_refused():
    with pytest.raises(errors.InvalidOptionError, match="a size such as 64M"):
        Resampler(task_memory="much").fit(*make_classification())


def test_a_column_may_have_no_name():
    X, y = make_classification(200, 4, weights=[0.8], random_state=0)
    rows, _ = Resampler().fit_resample(pd.DataFrame(X, columns=["", "a", "b", "c"]), y)
    assert (list(rows), len(rows) > 200) == (["", "a", "b", "c"], True)


def test_it_samples_for_a_balanced_bagging_classifier():
    X, y = make_classification(400, weights=[0.9], random_state=0)
    model = BalancedBaggingClassifier(sampler=Resampler("rus"), n_estimators=3, random_state=0)
    counts = [each["sampler"].sampling_strategy_ for each in model.fit(X, y).estimators_]
    assert [own[0] == own[1] for own in counts] == [True] * 3
