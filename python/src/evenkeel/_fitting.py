"""Trains an estimator on a sample, with the correction that suits its learner and its features."""

from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.base import clone, is_regressor
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from . import errors
from ._design import Examples, as_scores
from ._failures import warn
from ._learner_checks import warn_of_class_weights
from ._learners import Booster, XGBoost, booster_of
from ._offsets import Numbers
from ._scoring import positive_class, remember_training
from ._searching import fit_search, is_search
from ._tables import Rows, take

PROJECTION_FOLDS = 3
# With fewer rows of a class, their mean chance does as well as a regression.
MIN_REGRESSION_ROWS = 300


def fit_sample(estimator: Any, train: Examples, valid: Examples | None) -> Any:
    if isinstance(estimator, type) or not hasattr(estimator, "get_params"):
        raise errors.InvalidOptionError(
            f"fit takes a scikit-learn classifier, such as LGBMClassifier(), and got {estimator!r}."
        )
    classes = train.encoded()[0]
    if valid:
        check_validation_rows(train, valid)
    if len(classes) == 2 and positive_class(train) == 0:
        warn(
            f"The rare class {classes.tolist()[0]!r} sorts first, so its probability is"
            " predict_proba(X)[:, 0], and a bare booster predicts the other's."
            f" To turn that round, use replace(y=sample.y == {classes.tolist()[0]!r})."
        )
    # The corrections go straight to the learner, so nothing needs routing.
    with config_context(enable_metadata_routing=False):
        model = fit(unfitted_copy(estimator), train, valid)
    remember_training(model, train)
    return model


def check_validation_rows(train: Examples, valid: Examples) -> None:
    if unseen := np.setdiff1d(valid.encoded()[0], train.encoded()[0]).tolist():
        raise errors.BadLabelError(
            f"valid has the class {unseen[0]!r}, which the training rows lack."
            " If you replaced the labels, do so before you split."
        )
    if np.isin(valid.design.ids, train.design.ids).any():
        warn("valid shares rows with the training sample, so training stops too late. Use split.")


def unfitted_copy(estimator: Any) -> Any:
    """scikit-learn's clone refuses a CatBoost whose settings hold a list."""
    if isinstance(estimator, Pipeline):
        copy = deepcopy(estimator)
        copy.steps = [(name, unfitted_copy(step)) for name, step in estimator.steps]
        return copy
    if is_search(estimator):
        settings = {
            **estimator.get_params(deep=False),
            "estimator": unfitted_copy(estimator.estimator),
        }
        return type(estimator)(**settings)
    if hasattr(estimator, "fit") and booster_of(estimator):
        return type(estimator)(**deepcopy(estimator.get_params(deep=False)))
    return clone(estimator, safe=False)


def fit(estimator: Any, train: Examples, valid: Examples | None) -> Any:
    if isinstance(estimator, Pipeline):
        return fit_pipeline(estimator, train, valid)
    if is_search(estimator):
        return fit_search(estimator, train, partial(fit, valid=valid), unfitted_copy)
    if hasattr(estimator, "__sklearn_tags__") and is_regressor(estimator):
        raise errors.InvalidOptionError(f"{type(estimator).__name__} is no classifier.")
    warn_of_class_weights(estimator)
    if booster := booster_of(estimator):
        fit_booster(booster, train, valid)
    else:
        fit_weighted(estimator, train, valid)
    return estimator


def fit_pipeline(pipeline: Pipeline, train: Examples, valid: Examples | None) -> Pipeline:
    for name, step in pipeline.steps[:-1]:
        if hasattr(step, "fit_resample"):
            raise errors.InvalidOptionError(
                f"The step {name!r} resamples, which would undo the correction. Remove it."
            )
    if any(type(own).__name__ == "TargetEncoder" for own in pipeline.get_params().values()):
        warn(
            "A TargetEncoder takes no weights, and in a guided sample every category has about the"
            " same rate. Give the booster the categories, or fit the encoder on the whole table."
        )
    if len(pipeline) > 1:
        head = pipeline[:-1]
        train = train.with_features(head.fit_transform(train.X, train.y))
        valid = valid and valid.with_features(head.transform(valid.X))
        pipeline.steps[:-1] = head.steps
    name, learner = pipeline.steps[-1]
    pipeline.steps[-1] = (name, fit(learner, train, valid))
    return pipeline


def fit_weighted(learner: Any, train: Examples, valid: Examples | None) -> None:
    name = type(learner).__name__
    if not has_fit_parameter(learner, "sample_weight"):
        raise errors.InvalidOptionError(
            f"{name} takes neither an offset nor a sample_weight, so it would overstate the rare"
            " class. Use a classifier that does, such as LGBMClassifier."
        )
    params = {}
    if valid and not has_fit_parameter(learner, "X_val"):
        raise errors.InvalidOptionError(f"{name} cannot stop early on other rows. Leave out valid.")
    if valid:
        learner.set_params(early_stopping=True)
        params = {"X_val": valid.X, "y_val": valid.y, "sample_weight_val": valid.weight}
    learner.fit(train.X, train.y, sample_weight=train.weight, **params)


def fit_booster(booster: Booster, train: Examples, valid: Examples | None) -> None:
    (classes, codes), chances = train.encoded(), train.design.chances
    if isinstance(booster, XGBoost) and classes.tolist() != list(range(len(classes))):
        warn(f"XGBoost takes only numbers for classes, so 0, 1, … stand for {classes.tolist()}.")
    if booster.why_not_log_odds() or not booster.holds_base(len(classes)):
        booster.fit(train, valid, None, 0)
        return
    if chances:
        logs = chances.by_class(codes)
    else:
        # A weight tells a row's chance only as a member of its own class, which a projection needs alone.
        own = -np.log(np.where(train.weight > 0, train.weight, 1))
        logs = np.tile(own[:, None], len(classes))
    if not (chances and chances.follow_from(train.X)) or booster.settings.get("ignored_features"):
        logs = np.column_stack(
            [projected(booster, train, own, codes == at) for at, own in enumerate(logs.T)]
        )
    base = as_scores(np.log(train.totals() / train.weight.sum()))
    weight = train.weight * np.exp(logs[np.arange(len(codes)), codes])
    booster.fit(replace(train, weight=weight), valid, as_scores(logs) + base, base)


def projected(booster: Booster, train: Examples, logs: Numbers, is_own: Any) -> Numbers:
    """The log of a class's mean chance, given the model's features. No row's own chance goes into its value."""
    chances, result = np.exp(logs), np.empty_like(logs)
    units = train.units()
    if len(np.unique(units[is_own])) < MIN_REGRESSION_ROWS or not np.ptp(logs[is_own]):
        return np.full_like(logs, np.log(np.average(chances[is_own], weights=train.weight[is_own])))
    folds = np.random.default_rng(0).integers(PROJECTION_FOLDS, size=units.max() + 1)[units]
    for fold in range(PROJECTION_FOLDS):
        rows: Rows = np.flatnonzero(is_own & (folds != fold))
        new: Rows = np.flatnonzero(folds == fold)
        weight = train.weight[rows] / train.weight[rows].mean()
        result[new] = booster.poisson_regression(
            take(train.X, rows), chances[rows], weight, take(train.X, new)
        )
    np.log(result.clip(chances[is_own].min(), chances[is_own].max()), out=result)
    return result
