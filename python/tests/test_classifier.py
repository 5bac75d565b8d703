import numpy as np
import pandas as pd
import pytest
from catboost import CatBoostClassifier
from lightgbm import LGBMClassifier
from sklearn import config_context
from sklearn.datasets import make_classification
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss, recall_score
from sklearn.model_selection import cross_validate
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks
from xgboost import XGBClassifier

from evenkeel import EvenkeelWarning, ResampledClassifier, Resampler, compat, errors

pytestmark = pytest.mark.filterwarnings("ignore::evenkeel.EvenkeelWarning")
RUS = Resampler("rus", random_state=0)
BOOSTERS = [
    LGBMClassifier(n_estimators=30, max_depth=2, verbose=-1),
    XGBClassifier(n_estimators=30, max_depth=2, learning_rate=0.1),
    CatBoostClassifier(30, 0.1, 2, verbose=False, allow_writing_files=False, thread_count=1),
]


def table(shares=(0.95, 0.05), rows=12_000):
    random = np.random.default_rng(0)
    y = random.choice(len(shares), rows, p=shares)
    return random.normal(size=(rows, 3)) + y[:, None] * [1, 0.3, 0], y


@parametrize_with_checks(
    [
        ResampledClassifier(RUS, LogisticRegression()),
        ResampledClassifier(
            RUS,
            LGBMClassifier(n_estimators=10, min_child_samples=2, verbose=-1),
            correction="offset",
        ),
    ]
)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("shares", [(0.95, 0.05), (0.05, 0.95), (0.06, 0.9, 0.04)], ids=str)
@pytest.mark.parametrize("learner", BOOSTERS, ids=lambda own: type(own).__name__)
def test_offsets_give_the_true_rates(learner, shares):
    X, y = table(shares)
    model = ResampledClassifier(RUS, learner, correction="offset").fit(X[::2], y[::2])
    probabilities = model.predict_proba(X[1::2])
    assert probabilities.mean(axis=0) == pytest.approx(shares, rel=0.15)
    assert np.array_equal(model.predict(X[1::2]), probabilities.argmax(axis=1))
    assert log_loss(y[1::2], probabilities) < 0.95 * log_loss(y[1::2], [shares] * len(y[1::2]))


@pytest.mark.parametrize("learner", BOOSTERS, ids=lambda own: type(own).__name__)
def test_the_validation_loss_is_that_of_the_corrected_model(learner):
    X, y = table()
    model = ResampledClassifier(Resampler("guided", random_state=0), learner, correction="offset")
    fitted = model.fit(X[::2], y[::2], eval_set=[(X[1::2], y[1::2])]).estimator_
    *_, watched = fitted.evals_result_.values()
    [losses] = watched.values()
    assert (
        min(
            abs(
                np.array([losses[-1], min(losses)])
                - log_loss(y[1::2], model.predict_proba(X[1::2]))
            )
        )
        < 1e-5
    )


@pytest.mark.parametrize(
    ("learner", "correction", "advice"),
    [
        (LogisticRegression(), "offset", 'correction="weight"'),
        (LGBMClassifier(objective="multiclassova"), "offset", "log-odds"),
        (KNeighborsClassifier(), "weight", 'correction="none"'),
        (LogisticRegression(), "weights", "correction must be"),
    ],
)
def test_a_correction_that_the_learner_cannot_take_is_refused(learner, correction, advice):
    with pytest.raises(errors.InvalidOptionError, match=advice):
        ResampledClassifier(RUS, learner, correction=correction).fit(*table(rows=200))


def test_weights_that_cancel_the_balancing_get_a_warning():
    X, y = table(rows=2000)
    model = ResampledClassifier(Resampler("smote", random_state=0), LogisticRegression())
    with pytest.warns(EvenkeelWarning, match="cancels the balancing"):
        weighted = recall_score(y, model.fit(X, y).predict(X))
    balanced = recall_score(y, model.set_params(correction="none").fit(X, y).predict(X))
    assert weighted < 0.2 and balanced > 0.6


class Recorder(LogisticRegression):
    def fit(self, X, y, sample_weight=None):
        self.seen_ = sample_weight
        return super().fit(X, y, sample_weight)


@pytest.mark.parametrize("name", ["sample_weight", "trust"])
@pytest.mark.parametrize("piped", [False, True])
def test_routed_weights_reach_the_learner(name, piped):
    X, y = table(rows=400)
    weights = np.arange(1.0, 401)
    with config_context(enable_metadata_routing=True):
        learner = Recorder().set_fit_request(sample_weight=name == "sample_weight" or name)
        scaler = StandardScaler().set_fit_request(sample_weight=False)
        model = ResampledClassifier(RUS, make_pipeline(scaler, learner) if piped else learner)
        model.set_score_request(sample_weight=False)
        folds = [(np.arange(300), np.arange(300, 400))]
        [fitted] = cross_validate(
            model,
            X,
            y,
            cv=folds,
            params={name: weights},
            return_estimator=True,
            error_score="raise",
        )["estimator"]
    sampler, seen = fitted.resampler_, (fitted.estimator_[-1] if piped else fitted.estimator_).seen_
    assert seen == pytest.approx(sampler.sample_weight_ * weights[sampler.sample_indices_])


def test_weights_are_used_or_refused():
    X, y = table(rows=400)
    model = ResampledClassifier(RUS, Recorder(), correction="none")
    with pytest.raises(errors.InvalidOptionError, match="X has 400 rows"):
        model.fit(X, y, sample_weight=np.ones(401))
    with config_context(enable_metadata_routing=True):
        model.fit(X, y, sample_weight=list(range(400)))
        assert np.array_equal(model.estimator_.seen_, model.resampler_.sample_indices_)
        model.set_score_request(sample_weight=True)
        scores = cross_validate(
            model, X, y, cv=2, params={"sample_weight": np.full(400, 3)}, return_estimator=True
        )
        assert [set(each.estimator_.seen_) for each in scores["estimator"]] == [{3}, {3}]


@pytest.mark.parametrize("correction", ["weight", "offset"])
def test_the_estimator_may_be_a_pipeline(correction):
    X, y = table()
    frame = pd.DataFrame(100 * X, columns=["a", "b", "c"])
    inner = make_pipeline(StandardScaler(), make_pipeline(BOOSTERS[0]))
    model = ResampledClassifier(RUS, inner, correction=correction).fit(frame, y)
    scaled = model.estimator_[0].transform(frame)
    plain = ResampledClassifier(RUS, BOOSTERS[0], correction=correction).fit(scaled, y)
    assert model.predict_proba(frame) == pytest.approx(plain.predict_proba(scaled))
    assert (model.n_features_in_, list(model.feature_names_in_)) == (3, ["a", "b", "c"])


def test_a_model_that_was_pickled_before_an_option_came_still_works():
    X, y = make_classification(200, weights=[0.8], random_state=0)
    model = ResampledClassifier(Resampler("rus", random_state=0), LogisticRegression()).fit(X, y)
    expected = model.predict_proba(X)
    del model.correction, model.base_logit_, model.resampler.categorical_features
    assert np.array_equal(model.predict_proba(X), expected)
    assert np.array_equal(model.fit(X, y).predict_proba(X), expected)


def test_another_sampler_serves_without_a_correction_and_is_refused_with_one():
    X, y = make_classification(300, weights=[0.9], random_state=0)
    sampler = compat.SMOTE(random_state=0)
    model = ResampledClassifier(sampler, LogisticRegression(), correction="none")
    expected = LogisticRegression().fit(*sampler.fit_resample(X, y)).coef_
    assert np.array_equal(model.fit(X, y).estimator_.coef_, expected)
    with pytest.raises(errors.InvalidOptionError, match="sample_weight cannot follow"):
        model.fit(X, y, sample_weight=np.ones(300))
    for correction in ("weight", "offset"):
        with pytest.raises(errors.InvalidOptionError, match=f"SMOTE gives no {correction}s"):
            ResampledClassifier(sampler, LGBMClassifier(), correction=correction).fit(X, y)
    with pytest.raises(errors.InvalidOptionError, match="first argument"):
        ResampledClassifier(LogisticRegression(), Resampler()).fit(X, y)
