from inspect import signature
from typing import Any, Literal, Self, get_args

import numpy as np
from scipy.special import expit, softmax
from sklearn import get_config
from sklearn.base import BaseEstimator, ClassifierMixin, MetaEstimatorMixin, clone
from sklearn.utils import get_tags
from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, process_routing
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from . import errors
from ._correction import as_the_learner_sees, fit_corrected, learner_of
from ._failures import warn
from ._learner_checks import warn_of_class_weights
from ._learners import Booster, booster_of
from ._resampler import Resampler
from ._tables import take

Correction = Literal["weight", "offset", "none"]
ROW_PARAMETERS = ("sample_weight", "init_score", "base_margin", "baseline", "groups")


def logistic_booster(learner: Any) -> Booster:
    """Refuses a learner that takes no offset, or whose raw scores are not log-odds."""
    booster = booster_of(learner)
    if booster is None:
        raise errors.InvalidOptionError(
            f'{type(learner).__name__} takes no offset. Use correction="weight", or a classifier'
            " of LightGBM, XGBoost or CatBoost."
        )
    if setting := booster.why_not_log_odds():
        raise errors.InvalidOptionError(
            f'Offsets are log-odds, which {setting} does not use. Use correction="weight".'
        )
    return booster


class ResampledClassifier(ClassifierMixin, MetaEstimatorMixin, BaseEstimator):
    """Trains a classifier on resampled rows, and corrects for the sampling, which a pipeline cannot.

    Parameters
    ----------
    resampler : Resampler
    estimator : classifier, or a pipeline that ends in one
    correction : {"weight", "offset", "none"}, default "weight"
        - weight: train with the resampler's weights, as `sample_weight`.
        - offset: train LightGBM, XGBoost or CatBoost from the offsets of `guided` or `rus`.
          On noisy labels that loses less than weights do.
        - none: train on the rows as they are, so that the probabilities are shifted.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn.ensemble import HistGradientBoostingClassifier
    >>> from evenkeel import ResampledClassifier, Resampler
    >>> rows = pd.read_csv("payments.csv")
    >>> X, y = rows.select_dtypes("number"), rows["class"]
    >>> resampler = Resampler("guided", random_state=0)
    >>> model = ResampledClassifier(resampler, HistGradientBoostingClassifier()).fit(X, y)
    >>> model.predict_proba(X).shape
    (3000, 2)
    """

    # For a model that was pickled without it.
    correction: Correction = "weight"

    def __init__(
        self, resampler: Resampler, estimator: Any, *, correction: Correction = "weight"
    ) -> None:
        self.resampler = resampler
        self.estimator = estimator
        self.correction = correction

    def fit(self, X: Any, y: Any, **fit_params: Any) -> Self:
        """The parameters go to the classifier. A `sample_weight` is multiplied by the correction's."""
        self._check_correction()
        requested = self._requested(fit_params)
        params = self._routed(fit_params, requested)
        self.resampler_ = clone(self.resampler)
        if self.correction == "offset" and "offsets" in self.resampler_.get_params():
            self.resampler_.set_params(offsets=True)
        X_sample, y_sample = self.resampler_.fit_resample(X, y)
        needed = {"weight": "sample_weight_", "offset": "offset_"}.get(self.correction)
        if needed and not hasattr(self.resampler_, needed):
            raise errors.InvalidOptionError(
                f'{type(self.resampler).__name__} gives no {self.correction}s. Use a Resampler, or correction="none".'
            )
        rows = len(np.asarray(y))
        params = {name: self._sampled(name, value, rows) for name, value in params.items()}
        self._warn_if_cancelled()
        if self.correction != "none":
            warn_of_class_weights(learner_of(self.estimator))

        # Unless a pipeline's step has asked for them, weights without a step's name are the learner's.
        own = (
            {}
            if "sample_weight" in requested
            else {"sample_weight": params.pop("sample_weight", None)}
        )
        estimator = clone(self.estimator)
        fit_corrected(
            estimator, X_sample, y_sample, params, lambda routed: self._corrected(own | routed)
        )
        self.estimator_, self.classes_ = estimator, estimator.classes_
        self.base_logit_ = self.resampler_.base_logit_ if self.correction == "offset" else None
        if self.correction == "offset" and list(self.classes_) != sorted(self.classes_):
            raise errors.InvalidOptionError(
                "Offsets need the classifier's classes in sorted order."
            )
        return self

    def _check_correction(self) -> None:
        if self.correction not in get_args(Correction):
            raise errors.InvalidOptionError('correction must be "weight", "offset" or "none".')
        if not hasattr(self.resampler, "fit_resample"):
            raise errors.InvalidOptionError(
                f"The first argument must be a Resampler, and is a {type(self.resampler).__name__}."
            )
        learner = learner_of(self.estimator)
        if self.correction == "offset":
            logistic_booster(learner)
        arguments = signature(learner.fit).parameters.values()
        if self.correction == "weight" and not any(
            own.name == "sample_weight" or own.kind is own.VAR_KEYWORD for own in arguments
        ):
            raise errors.InvalidOptionError(
                f'{type(learner).__name__} takes no sample_weight. Use correction="none".'
            )

    def _requested(self, params: dict[str, Any]) -> set[str]:
        routes = get_config()["enable_metadata_routing"]
        return set(self.get_metadata_routing().consumes("fit", params)) if routes else set()

    def _routed(self, params: dict[str, Any], requested: set[str]) -> dict[str, Any]:
        """Those that the estimator has requested, by its names for them, and the rest as they came."""
        wanted = {name: params[name] for name in requested}
        routed = process_routing(self, "fit", **wanted).estimator.fit if wanted else {}
        rest = {name: value for name, value in params.items() if name not in requested}
        return {**rest, **routed}

    def _sampled(self, name: str, value: Any, rows: int) -> Any:
        """A parameter that has a value for each row follows the rows."""
        is_known = name.rpartition("__")[2] in ROW_PARAMETERS
        if value is None or not (is_known or getattr(value, "shape", ())[:1] == (rows,)):
            return value
        if np.shape(value)[:1] != (rows,):
            raise errors.InvalidOptionError(
                f"{name} has the shape {np.shape(value)}, and X has {rows} rows."
            )
        if not hasattr(self.resampler_, "sample_indices_"):
            raise errors.InvalidOptionError(
                f"{name} cannot follow the rows of {type(self.resampler).__name__}. Use a Resampler."
            )
        return take(np.asarray(value) if is_known else value, self.resampler_.sample_indices_)

    def _warn_if_cancelled(self) -> None:
        classes = getattr(self.resampler_, "summary_", {}).get("classes", [])
        if self.correction == "weight" and any(each["after"] > each["before"] for each in classes):
            warn(
                "The weights give each class its former total, which cancels the balancing."
                ' To train on balanced classes, use correction="none".'
            )

    def _corrected(self, routed: dict[str, Any]) -> dict[str, Any]:
        params = {name: value for name, value in routed.items() if value is not None}
        sampler = self.resampler_
        if self.correction == "weight":
            params["sample_weight"] = sampler.sample_weight_ * params.get("sample_weight", 1)
        if self.correction == "offset":
            booster = logistic_booster(learner_of(self.estimator))
            if booster.start_argument in params:
                raise errors.InvalidOptionError(
                    f'correction="offset" sets {booster.start_argument} itself.'
                )
            params |= booster.validation_starts(params, sampler.base_logit_)
            params[booster.start_argument] = sampler.offset_ + sampler.base_logit_
        return params

    def _log_odds(self, X: Any) -> Any:
        """None unless it was trained from offsets, in which case the learner's own predictions are off."""
        check_is_fitted(self)
        if (base_logit := getattr(self, "base_logit_", None)) is None:
            return None
        booster = logistic_booster(learner_of(self.estimator_))
        return booster.raw_scores(as_the_learner_sees(self.estimator_, X), base_logit)

    def predict(self, X: Any) -> Any:
        if (scores := self._log_odds(X)) is None:
            return self.estimator_.predict(X)
        return np.asarray(self.classes_)[
            scores.argmax(1) if scores.ndim > 1 else (scores > 0).astype(int)
        ]

    @available_if(lambda self: hasattr(self.estimator, "predict_proba"))
    def predict_proba(self, X: Any) -> Any:
        if (scores := self._log_odds(X)) is None:
            return self.estimator_.predict_proba(X)
        return (
            softmax(scores, axis=1)
            if scores.ndim > 1
            else expit(np.column_stack([-scores, scores]))
        )

    @available_if(
        lambda self: self.correction == "offset" or hasattr(self.estimator, "decision_function")
    )
    def decision_function(self, X: Any) -> Any:
        scores = self._log_odds(X)
        return self.estimator_.decision_function(X) if scores is None else scores

    @property
    def n_features_in_(self) -> int:
        return int(self.resampler_.n_features_in_)

    @property
    def feature_names_in_(self) -> Any:
        return self.resampler_.feature_names_in_

    def get_metadata_routing(self) -> Any:
        """What the estimator requests for its `fit` is passed on to it."""
        mapping = MethodMapping().add(caller="fit", callee="fit")
        router = MetadataRouter(owner=type(self).__name__).add_self_request(self)
        return router.add(estimator=self.estimator, method_mapping=mapping)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags = get_tags(self.estimator).input_tags
        return tags
