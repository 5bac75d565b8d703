import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from imblearn.over_sampling import RandomOverSampler
from imblearn.pipeline import make_pipeline as make_imblearn_pipeline
from lightgbm import LGBMClassifier, LGBMRegressor
from payments import BOOSTERS, FEATURES, payments, rate_of
from scipy.special import expit
from sklearn.compose import make_column_transformer
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.experimental import enable_halving_search_cv  # noqa: F401
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import average_precision_score, log_loss
from sklearn.model_selection import GridSearchCV, HalvingGridSearchCV, RandomizedSearchCV
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, TargetEncoder

from evenkeel import EvenkeelWarning, ResampledClassifier, Resampler, errors, shrink

pytestmark = pytest.mark.filterwarnings("ignore::evenkeel.EvenkeelWarning")
LOG, NEW = payments(150_000, 0), payments(150_000, 1)
each_booster = pytest.mark.parametrize("booster", BOOSTERS)
near_one = pytest.approx(1, abs=0.1)


@pytest.fixture(scope="module")
def small():
    return shrink(LOG, label="fraud", ignore=["review", "day"])


@pytest.fixture(scope="module")
def leaky():
    return shrink(LOG, label="fraud", ignore=["day"])


def precision_of(model):
    return average_precision_score(NEW["fraud"], model.predict_proba(NEW[FEATURES])[:, 1])


def rate_by_hand(sample, X, y):
    model = BOOSTERS["lightgbm"]().fit(X, y, init_score=sample.offset + sample.base_logit)
    scores = model.predict(NEW[FEATURES], raw_score=True) + sample.base_logit
    return expit(scores).mean() / NEW["fraud"].mean()


@each_booster
def test_the_models_own_probabilities_are_true_and_rank_as_well_as_all_rows(booster, small):
    given = BOOSTERS[booster]()
    model = small.fit(given)
    assert type(model) is type(given) and model is not given
    assert rate_of(model, NEW) == near_one
    whole = BOOSTERS["lightgbm"]().fit(LOG[FEATURES], LOG["fraud"])
    uncorrected = BOOSTERS["lightgbm"]().fit(small.X, small.y)
    assert precision_of(model) > 0.95 * precision_of(whole) > 1.2 * precision_of(uncorrected)


SERVING = {
    "lightgbm": (
        lambda model, path: model.booster_.save_model(path),
        "import lightgbm; p = lightgbm.Booster(model_file=path).predict(X)",
    ),
    "xgboost": (
        lambda model, path: model.save_model(path),
        "import xgboost as x; p = x.Booster(model_file=path).predict(x.DMatrix(X, enable_categorical=True))",
    ),
    "catboost": (
        lambda model, path: model.save_model(path),
        "import catboost; p = catboost.CatBoostClassifier().load_model(path).predict_proba(X)",
    ),
}


@each_booster
@pytest.mark.parametrize("classes", [2, 3])
def test_a_saved_model_that_stopped_early_predicts_alike_without_evenkeel(
    booster, classes, tmp_path
):
    def labels(table):
        return np.where(table["fraud"], classes - 1, (table["review"] > 2.2) * (classes - 2))

    train, valid = shrink(LOG[FEATURES].assign(y=labels(LOG))[:60_000], label="y").split(0.3)
    rounds = "iterations" if booster == "catboost" else "n_estimators"
    model = train.fit(BOOSTERS[booster](**{rounds: 2000}), valid=valid)
    trees = getattr(model, "tree_count_", None) or getattr(model, "n_iter_", None)
    assert 5 < (trees or model.get_booster().num_boosted_rounds()) < 1000
    expected = model.predict_proba(NEW[FEATURES])
    assert expected.mean(axis=0) == pytest.approx(np.bincount(labels(NEW)) / len(NEW), rel=0.15)

    save, serve = SERVING[booster]
    save(model, str(tmp_path / "model.json"))
    NEW[FEATURES][:2000].to_parquet(tmp_path / "new.parquet")
    (tmp_path / "model.pickle").write_bytes(pickle.dumps(model))
    script = f"""
import pickle, sys, numpy, pandas
sys.modules["evenkeel"] = None
path, X = "model.json", pandas.read_parquet("new.parquet")
{serve}
numpy.savez("served", p, pickle.load(open("model.pickle", "rb")).predict_proba(X))"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    for served in np.load(tmp_path / "served.npz").values():
        wanted = expected[:2000] if served.ndim == 2 else expected[:2000, 1]
        assert served == pytest.approx(wanted, rel=1e-5)


@each_booster
def test_a_leak_that_is_dropped_after_sampling_leaves_the_rate_true(booster, leaky):
    X = leaky.X.drop(columns="review")
    assert rate_by_hand(leaky, X, leaky.y) > 2
    without = leaky.replace(X=X)
    assert (without.offset, without.base_logit) == (None, None)
    train, valid = without.split(0.25)
    assert rate_of(train.fit(BOOSTERS[booster](), valid=valid), NEW) == pytest.approx(1, abs=0.15)


def test_a_column_that_is_dropped_in_place_or_by_a_pipeline_is_noticed(leaky):
    changed = leaky.replace(X=leaky.X.copy())
    del changed.X["review"]
    assert rate_of(changed.fit(BOOSTERS["lightgbm"]()), NEW) == pytest.approx(1, abs=0.2)
    chosen = make_column_transformer((OneHotEncoder(), ["country"]), ("passthrough", FEATURES[:3]))
    model = leaky.fit(make_pipeline(chosen, BOOSTERS["lightgbm"]()))
    assert model.predict_proba(NEW)[:, 1].mean() / NEW["fraud"].mean() == pytest.approx(1, abs=0.2)


@each_booster
def test_labels_that_arrived_late_give_the_true_rate(booster):
    known = LOG["fraud"] & (np.random.default_rng(2).random(len(LOG)) < 0.6)
    early = shrink(LOG[FEATURES].assign(y=known), label="y")
    matured = LOG["fraud"][early.X.index]
    assert rate_by_hand(early, early.X, matured) < 0.85
    model = early.replace(y=matured.sample(frac=1, random_state=0)).fit(BOOSTERS[booster]())
    assert rate_of(model, NEW) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("search", [GridSearchCV, RandomizedSearchCV, HalvingGridSearchCV])
@pytest.mark.parametrize("scoring", ["average_precision", "neg_log_loss"])
@pytest.mark.filterwarnings("ignore:The total space")
def test_a_search_finds_the_setting_that_is_best_on_new_rows(search, scoring, small):
    grid = {"n_estimators": [1, 80], "min_child_samples": [20]}
    given = search(BOOSTERS["lightgbm"](), grid, scoring=scoring, cv=3)
    found = small.fit(given)
    assert type(found) is search and type(found.best_estimator_) is LGBMClassifier
    assert found.best_params_["n_estimators"] == 80 and rate_of(found, NEW) == near_one
    assert found.best_score_ == pytest.approx(found.score(NEW[FEATURES], NEW["fraud"]), rel=0.25)
    assert b"evenkeel" not in pickle.dumps(found)


def test_a_search_takes_a_pipeline_several_scores_and_other_processes(small):
    steps = make_pipeline(
        make_column_transformer((OneHotEncoder(), ["country"]), remainder="passthrough"),
        LogisticRegression(),
    )
    scoring, grid = ["roc_auc", "neg_log_loss"], {"logisticregression__C": [1e-6, 1]}
    found = small.fit(GridSearchCV(steps, grid, scoring=scoring, refit="neg_log_loss", n_jobs=2))
    assert found.best_params_ == {"logisticregression__C": 1} and rate_of(found, NEW) == near_one
    assert -found.best_score_ == pytest.approx(
        log_loss(NEW["fraud"], found.predict_proba(NEW[FEATURES])), rel=0.1
    )


def test_groups_train_with_weights_and_stay_whole_in_splits_and_folds():
    log = LOG[[*FEATURES, "fraud"]].assign(visit=np.arange(len(LOG)) // 3)
    sample = shrink(log, label="fraud", group="visit")
    train, valid = sample.split(0.3)
    assert not set(train.X["visit"]) & set(valid.X["visit"])
    assert valid.X["visit"].nunique() / sample.X["visit"].nunique() == pytest.approx(0.3, rel=0.01)
    seen = []

    def scorer(model, X, y, sample_weight):
        seen.append(set(X["visit"]))
        return 0

    sample.fit(GridSearchCV(BOOSTERS["lightgbm"](), {"n_estimators": [2]}, scoring=scorer, cv=2))
    assert len(seen) == 2 and not seen[0] & seen[1]
    train, valid = sample.replace(X=sample.X[FEATURES]).split(0.3)
    model = train.fit(BOOSTERS["lightgbm"](), valid=valid)
    assert rate_of(model, NEW) == near_one


@each_booster
def test_text_labels_and_missing_categories_serve_every_booster(booster):
    log = LOG[FEATURES].assign(y=np.where(LOG["fraud"], "fraud", "genuine"))[:60_000]
    log.loc[::7, "country"] = None
    train, valid = shrink(log, label="y").split(0.3)
    with pytest.warns(EvenkeelWarning, match=r"'fraud' sorts first.*predict_proba\(X\)\[:, 0\]"):
        model = train.fit(BOOSTERS[booster](), valid=valid)
    assert rate_of(model, NEW, column=0) == pytest.approx(1, abs=0.15)
    assert 0.1 < valid.score(model, "average_precision") < 0.5
    assert valid.score(model, "accuracy") > 0.98 and valid.threshold(model, rate=0.05) < 0.2


@pytest.mark.parametrize(
    "learner",
    [
        HistGradientBoostingClassifier(max_leaf_nodes=6, l2_regularization=5, random_state=0),
        BOOSTERS["lightgbm"](sigmoid=2),
        BOOSTERS["lightgbm"](linear_tree=True),
        BOOSTERS["lightgbm"](boosting_type="dart", n_estimators=300, drop_rate=0.01),
        BOOSTERS["xgboost"](booster="dart", rate_drop=0.02),
        BOOSTERS["catboost"](cat_features=["country"]),
    ],
    ids=repr,
)
@pytest.mark.filterwarnings("ignore:Early stopping is not available")
def test_other_learners_and_settings_give_true_rates(learner, small):
    train, valid = small.split(0.2)
    assert rate_of(train.fit(learner, valid=valid), NEW) == near_one


@pytest.mark.parametrize(
    ("learner", "cause"),
    [
        (KNeighborsClassifier(), "neither an offset nor a sample_weight"),
        (LGBMClassifier, "such as LGBMClassifier"),
        (LGBMRegressor(), "no classifier"),
        (make_imblearn_pipeline(RandomOverSampler(), LGBMClassifier()), "resamples"),
        (
            GridSearchCV(
                LogisticRegression(), {}, scoring=lambda model, X, y: 0, error_score="raise"
            ),
            "takes a sample_weight",
        ),
    ],
)
def test_what_cannot_be_corrected_is_refused(learner, cause, small):
    with pytest.raises(errors.InvalidOptionError, match=cause):
        small.replace(X=small.X[FEATURES[:3]]).fit(learner)


@pytest.mark.parametrize(
    "learner",
    [
        BOOSTERS["lightgbm"](is_unbalance=True),
        BOOSTERS["lightgbm"](class_weight="balanced"),
        BOOSTERS["lightgbm"](neg_bagging_fraction=0.5),
        BOOSTERS["xgboost"](scale_pos_weight=9),
        BOOSTERS["catboost"](auto_class_weights="Balanced"),
        LogisticRegression(class_weight={0: 1, 1: 9}),
    ],
    ids=repr,
)
def test_class_weights_get_a_warning(learner, small):
    numbers = small.replace(X=small.X[FEATURES[:3]])
    with pytest.warns(EvenkeelWarning, match="weighs the classes"):
        numbers.fit(learner)
    with pytest.warns(EvenkeelWarning, match="weighs the classes"):
        ResampledClassifier(Resampler("rus"), learner).fit(numbers.X, numbers.y)


@pytest.mark.filterwarnings("error")
def test_the_usual_way_gets_no_warning(small):
    train, valid = small.split(0.2)
    model = train.fit(BOOSTERS["lightgbm"](scale_pos_weight=1, is_unbalance=False), valid=valid)
    assert 0 < valid.threshold(model, rate=0.01) < 1


def test_other_mistakes_get_a_warning(small):
    learner = BOOSTERS["lightgbm"](n_estimators=2)
    for cause, mistake in {
        "shares rows": lambda: small.fit(learner, valid=small.split(0.2)[1]),
        "learned from these rows": lambda: small.score(small.fit(learner), "roc_auc"),
        "no scoring": lambda: small.fit(GridSearchCV(learner, {}, cv=2)),
        "TargetEncoder": lambda: small.fit(make_pipeline(TargetEncoder(), learner)),
        "order of the rows": lambda: small.replace(y=np.random.default_rng(0).permutation(small.y)),
    }.items():
        with pytest.warns(EvenkeelWarning, match=cause):
            mistake()


def test_score_and_threshold_are_those_of_the_whole_table(small):
    model = small.fit(BOOSTERS["lightgbm"]())
    predicted = model.predict_proba(NEW[FEATURES])[:, 1]
    truth = [
        average_precision_score(NEW["fraud"], predicted),
        -log_loss(NEW["fraud"], predicted),
        0.01,
    ]
    found = []
    for seed in range(6):
        sample = shrink(NEW, label="fraud", ignore=["review", "day"], seed=seed)
        scores = [sample.score(model, name) for name in ("average_precision", "neg_log_loss")]
        found.append([*scores, (predicted > sample.threshold(model, rate=0.01)).mean()])
    assert np.mean(found, axis=0) == pytest.approx(truth, rel=0.03)
    assert np.array(found) == pytest.approx(np.tile(truth, (6, 1)), rel=0.1)
    unweighted = np.quantile(model.predict_proba(sample.X)[:, 1], 0.99)
    assert (predicted > unweighted).mean() < 0.002


def test_a_split_by_time_holds_out_that_share_of_the_table(small):
    train, valid = small.split(0.2, time="day")
    assert train.rows["day"].max() < valid.rows["day"].min()
    assert valid.rows["day"].nunique() == 10
    assert list(valid.X.index) == list(valid.rows.index) and len(valid.offset) == len(valid.y)
    assert repr(valid).startswith(f"{len(valid.y):,} rows of this sample")
    with pytest.raises(errors.UnknownColumnError, match="'day'"):
        small.split(0.2, time="date")
    with pytest.raises(errors.InvalidOptionError, match="not a time"):
        small.split(0.2, time="country")


def test_new_features_must_follow_the_rows(small):
    joined = small.X.merge(pd.DataFrame({"country": list("fedcba"), "region": list("nnssww")}))
    more = small.replace(X=joined)
    assert more.X["region"].dtype == "category" and more.X.index.equals(small.X.index)
    assert np.array_equal(more.offset, small.offset)
    assert small.replace(X=small.X.sort_values("amount")).X.equals(small.X)
    with pytest.raises(errors.InvalidOptionError, match="another order"):
        small.replace(X=small.X.sort_values("amount", ignore_index=True))
    with pytest.raises(errors.InvalidOptionError, match="keep each row once"):
        small.replace(X=small.X[1:])
    changed = small.replace(X=small.X.copy())
    changed.X.sort_values("amount", inplace=True)
    with pytest.raises(errors.InvalidOptionError, match="changed their order"):
        changed.fit(LGBMClassifier())


def test_the_wrapper_is_right_or_refuses_for_dart_and_for_other_losses():
    X, y = LOG[FEATURES[:3]], LOG["fraud"]
    sampler = Resampler("guided", random_state=0)
    dart = BOOSTERS["xgboost"](booster="dart", n_estimators=40)
    model = ResampledClassifier(sampler, dart, correction="offset").fit(X, y)
    assert model.predict_proba(X)[:, 1].mean() / y.mean() == near_one
    for settings in ({"loss": "regression"}, {"objective_type": "huber"}, {"sigmoid": 2}):
        with pytest.raises(errors.InvalidOptionError, match="log-odds"):
            ResampledClassifier(sampler, LGBMClassifier(**settings), correction="offset").fit(X, y)
