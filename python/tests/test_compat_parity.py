"""evenkeel.compat beside imbalanced-learn: the same rows, counts and attributes, or a refusal by name."""

from collections import Counter

import imblearn.under_sampling
import numpy as np
import pandas as pd
import pytest
from imblearn.utils.testing import all_estimators
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.datasets import make_classification
from sklearn.neighbors import KNeighborsClassifier, NearestNeighbors
from sklearn.preprocessing import OneHotEncoder
from sklearn.svm import SVC

from evenkeel import EvenkeelWarning, compat, errors

THEIRS = dict(all_estimators("sampler"))
pytestmark = pytest.mark.filterwarnings(
    "ignore::evenkeel.EvenkeelWarning", "ignore:The number of the samples"
)


def table(*sizes):
    """Columns of very different ranges. The classes first appear out of their sorted order."""
    X, y = make_classification(
        3 * len(sizes) * max(sizes),
        4,
        n_informative=4,
        n_redundant=0,
        n_classes=len(sizes),
        n_clusters_per_class=1,
        class_sep=1.5,
        flip_y=0.1,
        random_state=1,
    )
    rows = np.concatenate([np.flatnonzero(y == code)[:size] for code, size in enumerate(sizes)])
    rows = np.random.default_rng(0).permutation(rows)
    rows = rows[np.argsort(y[rows] != 1, kind="stable")] if len(set(sizes)) < len(sizes) else rows
    return X[rows] * [30, 100, 10, 0.1], y[rows]


def frame():
    """Each column is one that a file's reader would guess about."""
    X, y = table(70, 160, 30)
    columns = {
        "row_id": np.arange(1, len(y) + 1),
        "_weight": X[:, 0],
        "marked": np.where(np.arange(len(y)) % 9 == 0, -999, X[:, 1]),
        "day": 20240101 + np.arange(len(y)) % 28,
        "y": X[:, 2].astype(object),
    }
    index = np.arange(len(y))[::-1] * 2
    labels = pd.Series(np.array(["all", "10", "9"])[y], index, "category", "kind")
    return pd.DataFrame(columns, index), labels


def wide():
    X, y = table(60, 90, 25, 70)
    return sparse.hstack([X, sparse.csr_matrix((len(y), 1000))], format="csr"), y


TABLES = {
    "two": table(41, 200),
    "four": table(90, 35, 150, 60),
    "tied": table(40, 40, 150),
    "tiny": table(150, 3, 80),
    "frame": frame(),
    "wide": wide(),
}
EDITORS = ["EditedNearestNeighbours", "RepeatedEditedNearestNeighbours", "AllKNN"]
CLEANERS = ["TomekLinks", *EDITORS, "NeighbourhoodCleaningRule"]
GROUPS = ["all", "majority", "not majority", "not minority"]
EXACT = [
    *((name, {}, on) for name in [*CLEANERS, "NearMiss"] for on in TABLES),
    *(
        (name, {"sampling_strategy": each}, "four")
        for name in CLEANERS
        for each in [*GROUPS, [3, 1], []]
    ),
    *(
        (name, {"kind_sel": "mode", "n_neighbors": 4}, on)
        for name in EDITORS
        for on in ("four", "wide")
    ),
    *(
        (name, {"n_neighbors": NearestNeighbors(n_neighbors=3)}, "two")
        for name in [*CLEANERS[1:], "NearMiss"]
    ),
    ("RepeatedEditedNearestNeighbours", {"max_iter": 2, "n_jobs": -1}, "two"),
    ("AllKNN", {"allow_minority": True, "n_neighbors": 5}, "four"),
    ("NeighbourhoodCleaningRule", {"threshold_cleaning": 2, "n_neighbors": 4}, "four"),
    *(
        ("NearMiss", {"version": version}, on)
        for version in (2, 3)
        for on in ("two", "tied", "frame")
    ),
    ("NearMiss", {"version": 3, "n_neighbors": 2, "n_neighbors_ver3": 6}, "four"),
    ("NearMiss", {"sampling_strategy": 0.3}, "two"),
    *(
        ("NearMiss", {"sampling_strategy": each, "version": version}, "four")
        for version in (1, 3)
        for each in [*GROUPS, {1: 20, 2: 150, 3: 0}, lambda y: {2: len(y) // 9}]
    ),
]


def both(name, **arguments):
    return getattr(compat, name)(**arguments), THEIRS[name](**arguments)


def assert_same(found, expected):
    assert type(found) is type(expected)
    if isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, check_exact=True)
    elif isinstance(expected, pd.Series):
        pd.testing.assert_series_equal(found, expected)
    elif sparse.issparse(expected):
        assert (found != expected).nnz == 0
    else:
        np.testing.assert_array_equal(found, expected, strict=True)


@pytest.mark.parametrize(("name", "arguments", "on"), EXACT, ids=str)
def test_it_keeps_exactly_imbalanced_learns_rows(name, arguments, on):
    X, y = TABLES[on]
    # Its NeighbourhoodCleaningRule fails on labels that are text.
    if (name, on) == ("NeighbourhoodCleaningRule", "frame"):
        y = y.cat.codes
    ours, theirs = both(name, **arguments)
    (X_ours, y_ours), (X_theirs, y_theirs) = ours.fit_resample(X, y), theirs.fit_resample(X, y)
    assert_same(y_ours, y_theirs)
    assert list(ours.sampling_strategy_.items()) == list(theirs.sampling_strategy_.items())
    for attribute in ("n_iter_", "classes_to_clean_"):
        assert getattr(ours, attribute, None) == getattr(theirs, attribute, None)
    assert sorted(ours.sample_indices_) == sorted(theirs.sample_indices_)
    assert list(np.asarray(y)[ours.sample_indices_]) == list(y_ours)
    # Within a class, its NearMiss orders the rows by their distance.
    if name != "NearMiss":
        assert_same(X_ours, X_theirs)


@pytest.mark.parametrize("name", ["SMOTE", "RandomUnderSampler", "TomekLinks"])
@pytest.mark.parametrize("on", ["two", "four", "tied", "tiny"])
def test_each_strategy_gives_its_counts_or_is_refused_as_there(name, on):
    X, y = TABLES[on]
    ratios = [0, 0.1, 41 / 200, 0.21, 0.333, 0.57, 0.999, 1, 1.5]
    counts = [{0: 300}, {1: 2, 0: 20}, {7: 1}, {0: -1}, {}, lambda y: {1: np.sum(y == 1)}]
    for strategy in [*GROUPS, "auto", "minority", "most", *ratios, *counts, [1, 0], [7], None]:
        ours, theirs = both(name, sampling_strategy=strategy)
        try:
            expected = theirs.fit(X, y).sampling_strategy_
        except ValueError:
            with pytest.raises(ValueError, match="^sampling_strategy"):
                ours.fit(X, y)
        else:
            assert list(ours.fit(X, y).sampling_strategy_.items()) == list(expected.items())


@pytest.mark.parametrize(
    ("name", "arguments", "on"),
    [
        ("SMOTE", {"sampling_strategy": 0.333}, "two"),
        ("SMOTE", {"sampling_strategy": "not minority"}, "four"),
        ("SMOTE", {"sampling_strategy": "all"}, "frame"),
        ("SMOTE", {"sampling_strategy": {}}, "two"),
        ("SMOTE", {}, "wide"),
        ("BorderlineSMOTE", {"kind": "borderline-2", "m_neighbors": 7}, "four"),
        ("SVMSMOTE", {"out_step": 0}, "two"),
        ("KMeansSMOTE", {"kmeans_estimator": 1, "density_exponent": 0}, "two"),
        ("RandomOverSampler", {"sampling_strategy": "minority"}, "tied"),
        ("RandomOverSampler", {}, "frame"),
        ("RandomUnderSampler", {}, "tiny"),
        ("RandomUnderSampler", {"sampling_strategy": {0: 0, 1: 9}}, "four"),
        ("RandomUnderSampler", {"sampling_strategy": 0.333}, "two"),
        ("ClusterCentroids", {}, "tiny"),
        ("ClusterCentroids", {"sampling_strategy": "majority"}, "frame"),
        ("ClusterCentroids", {}, "wide"),
    ],
    ids=str,
)
def test_its_classes_have_the_same_counts_and_order(name, arguments, on):
    X, y = TABLES[on]
    ours, theirs = both(name, random_state=0, **arguments)
    (X_ours, y_ours), (X_theirs, y_theirs) = ours.fit_resample(X, y), theirs.fit_resample(X, y)
    assert_same(y_ours, y_theirs)
    assert (type(X_ours), X_ours.shape) == (type(X_theirs), X_theirs.shape)
    if on == "frame":
        assert_same(X_ours.dtypes, X_theirs.dtypes)
        assert X_ours.index.equals(X_theirs.index)
    for attribute in ("voting_", "shrinkage_", "cluster_balance_threshold_"):
        assert getattr(ours, attribute, None) == getattr(theirs, attribute, None)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("SMOTE", {}), ("ClusterCentroids", {}), ("RandomOverSampler", {"shrinkage": 1})],
)
def test_integers_come_back_with_the_type_that_they_have_there(name, arguments):
    X, y = TABLES["two"]
    ours, theirs = (each.fit_resample(X.astype(np.int16), y)[0] for each in both(name, **arguments))
    assert ours.dtype == theirs.dtype


def test_smote_goes_towards_the_nearest_row_by_every_column_unscaled():
    X, y = TABLES["frame"]
    new = compat.SMOTE(sampling_strategy="minority", k_neighbors=1, random_state=0).fit_resample(
        X, y
    )[0]
    real, new = X[y == "9"].to_numpy(float), new[len(X) :].to_numpy(float)
    ends = real[NearestNeighbors(n_neighbors=1).fit(real).kneighbors()[1][:, 0]]
    low, high = np.minimum(real, ends) - 1e-9, np.maximum(real, ends) + 1e-9
    assert all(((low <= row) & (row <= high)).all(axis=1).any() for row in new)
    assert not set(new[:, 0]) <= set(real[:, 0])


@pytest.mark.parametrize("features", ["auto", [1, -1], ["city", "zip"], [False, True, False, True]])
def test_smotenc_counts_from_0_and_makes_no_new_category(features):
    X, y = TABLES["two"]
    rows = np.arange(len(y))
    city = pd.Categorical(np.array(["Oslo", "NA", None])[rows % 3])
    X = pd.DataFrame({"a": X[:, 0], "city": city, "n": rows, "zip": pd.Categorical(rows % 4 * 100)})
    ours, theirs = both("SMOTENC", categorical_features=features, random_state=0)
    X_ours, X_theirs = ours.fit_resample(X, y)[0], theirs.fit_resample(X, y)[0]
    for attribute in ("categorical_features_", "continuous_features_", "n_features_"):
        np.testing.assert_array_equal(getattr(ours, attribute), getattr(theirs, attribute))
    assert_same(X_ours.dtypes, X_theirs.dtypes)
    assert_same(X_ours[: len(X)], X)
    new = X_ours[len(X) :]
    assert set(new["zip"]) == {0, 100, 200, 300}
    assert set(new["city"].cat.codes) == {-1, 0, 1}
    assert not set(new["a"]) & set(X["a"])


def test_smotenc_keeps_a_lists_words_and_numbers():
    X = [[at + 0.25, "ab"[at % 2]] for at in range(20)]
    X_new, y_new = compat.SMOTENC([1], random_state=0).fit_resample(X, [0] * 14 + [1] * 6)
    assert (X_new[:20], y_new[20:]) == (X, [1] * 8)
    assert all(14 < number < 20 and word in "ab" for number, word in X_new[20:])


def test_shrinkage_may_differ_by_class_and_reaches_every_column():
    X, y = TABLES["tied"]
    X = np.column_stack([X[:, 0], np.where(X[:, 1] > 0, X[:, 1], -999)])
    sampler = compat.RandomOverSampler(shrinkage={0: 0, 1: 1}, random_state=0)
    X_new, y_new = sampler.fit_resample(X, y)
    parents = X[sampler.sample_indices_]
    moved = (X_new != parents)[len(X) :]
    assert not moved[y_new[len(X) :] == 0].any()
    assert moved[(y_new == 1)[len(X) :] & (parents[len(X) :, 1] == -999), 1].any()
    assert sampler.shrinkage_ == {0: 0, 1: 1}


def test_replacement_also_draws_a_class_that_has_its_count():
    X, y = TABLES["two"]
    sampler = compat.RandomUnderSampler(sampling_strategy="all", replacement=True, random_state=0)
    assert Counter(sampler.fit_resample(X, y)[1]) == {0: 41, 1: 41}
    assert len(set(sampler.sample_indices_[:41])) < 41


def test_random_undersampling_keeps_a_frames_index_and_text():
    X, y = TABLES["frame"]
    X = X.assign(note=["a", None] * (len(X) // 2))
    sampler = compat.RandomUnderSampler(random_state=0)
    X_new, y_new = sampler.fit_resample(X, y)
    assert_same(X_new, X.iloc[sampler.sample_indices_])
    assert_same(y_new, y.iloc[sampler.sample_indices_])


@pytest.mark.parametrize("name", ["CondensedNearestNeighbour", "OneSidedSelection"])
def test_of_two_smallest_classes_condensing_spares_the_first(name):
    X, y = TABLES["tied"]
    sampler = getattr(compat, name)(n_neighbors=KNeighborsClassifier(1), random_state=0)
    counts = Counter(sampler.fit_resample(X, y)[1])
    assert counts[0] == 40 > counts[1]


def test_a_smallest_class_that_is_condensed_keeps_its_seeds():
    X, y = TABLES["two"]
    ours, theirs = both(
        "CondensedNearestNeighbour", sampling_strategy=[0], n_seeds_S=2, random_state=0
    )
    with pytest.warns(EvenkeelWarning, match="keeps only its seeds"):
        assert_same(ours.fit_resample(X, y)[1], theirs.fit_resample(X, y)[1])


def test_messages_name_the_callers_classes():
    X, y = TABLES["tiny"]
    names = np.array(["a", "rare", "z"])[y]
    with pytest.warns(EvenkeelWarning, match="^Class 'rare' has only 3 rows"):
        compat.SMOTE().fit_resample(X, names)
    with pytest.raises(errors.NothingToWorkOnError, match="^Class 'z' "):
        compat.ADASYN(sampling_strategy={"z": 99}).fit_resample(X + 1e4 * (y == 2)[:, None], names)


def test_borderline_smote_passes_over_a_class_without_a_border():
    X, y = TABLES["four"]
    X = X + 1e4 * (y == 1)[:, None]
    ours, theirs = both("BorderlineSMOTE", random_state=0)
    with pytest.warns(EvenkeelWarning, match="Class 1 has no borderline rows"):
        assert_same(ours.fit_resample(X, y)[1], theirs.fit_resample(X, y)[1])


def test_borderline_smote_gives_back_a_table_without_any_border():
    X, y = TABLES["four"]
    X = X + 1e4 * y[:, None]
    ours, theirs = both("BorderlineSMOTE", random_state=0)
    with pytest.warns(EvenkeelWarning, match="has no borderline rows") as caught:
        assert_same(ours.fit_resample(X, y)[0], theirs.fit_resample(X, y)[0])
    assert len(caught) == 3


@pytest.mark.parametrize(
    ("name", "step", "cleaner"),
    [("SMOTEENN", "enn", "EditedNearestNeighbours"), ("SMOTETomek", "tomek", "TomekLinks")],
)
def test_a_combination_cleans_what_smote_made(name, step, cleaner):
    X, y = TABLES["two"]
    grown = compat.SMOTE(sampling_strategy=0.7, random_state=3).fit_resample(X, y)
    combination = getattr(compat, name)(sampling_strategy=0.7, random_state=3)
    expected = THEIRS[cleaner](sampling_strategy="all").fit_resample(*grown)
    assert_same(combination.fit_resample(X, y)[0], expected[0])

    steps = {"smote": compat.SMOTE(sampling_strategy=0.7), step: getattr(compat, cleaner)()}
    with pytest.warns(EvenkeelWarning, match="sampling_strategy has no effect"):
        found = combination.set_params(sampling_strategy=0.9, **steps).fit_resample(X, y)
    assert_same(found[0], THEIRS[cleaner]().fit_resample(*grown)[0])


@pytest.mark.parametrize(
    ("name", "argument", "value"),
    [
        ("SMOTE", "k_neighbors", NearestNeighbors(metric="cosine")),
        ("SMOTE", "k_neighbors", NearestNeighbors(p=1)),
        ("SMOTE", "k_neighbors", 1001),
        ("SMOTEN", "categorical_encoder", OneHotEncoder()),
        ("SMOTENC", "categorical_features", [4]),
        ("SMOTENC", "categorical_features", [0, 1, 2, 3]),
        ("SMOTENC", "categorical_features", []),
        ("SMOTENC", "categorical_features", "auto"),
        ("SVMSMOTE", "svm_estimator", SVC()),
        ("KMeansSMOTE", "kmeans_estimator", KMeans()),
        ("KMeansSMOTE", "density_exponent", -1),
        ("RandomOverSampler", "shrinkage", {1: 0.5}),
        ("ClusterCentroids", "estimator", KMeans()),
        ("InstanceHardnessThreshold", "estimator", KNeighborsClassifier()),
        ("InstanceHardnessThreshold", "cv", 3),
        ("CondensedNearestNeighbour", "n_neighbors", 3),
        ("NeighbourhoodCleaningRule", "n_neighbors", KNeighborsClassifier()),
        (
            "NeighbourhoodCleaningRule",
            "edited_nearest_neighbours",
            compat.EditedNearestNeighbours(),
        ),
        ("SMOTEENN", "enn", imblearn.under_sampling.EditedNearestNeighbours()),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(name, argument, value):
    with pytest.raises(errors.InvalidOptionError, match=f"^{argument} "):
        getattr(compat, name)(**{argument: value}).fit_resample(*TABLES["two"])


@pytest.mark.parametrize(("cell", "message"), [("red", "convert string"), (np.nan, "contains NaN")])
def test_text_and_missing_cells_are_refused_as_there(cell, message):
    X, y = TABLES["frame"]
    for sampler in both("SMOTE"):
        with pytest.raises(ValueError, match=message):
            sampler.fit_resample(X.assign(extra=cell), y)


def test_floats_that_happen_to_be_whole_get_fractions():
    X = np.random.default_rng(0).integers(0, 9, (300, 3)).astype(float)
    new = compat.SMOTE(random_state=0).fit_resample(X, np.arange(300) < 30)[0][300:]
    assert (new % 1 > 0).mean() > 0.5
