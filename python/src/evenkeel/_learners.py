"""How each boosting library takes a starting score for its rows, and gives its raw scores."""

import sys
from inspect import signature
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from . import errors

Scores = NDArray[np.float64]


def repeated(base_logit: Scores | float, X: Any) -> Scores:
    """The start of rows that were not sampled, which have no offset."""
    rows = X.shape[0] if hasattr(X, "shape") else len(np.asarray(X))
    return np.full((rows, *np.shape(base_logit)), base_logit)


def pairs_in(eval_set: Any) -> list[Any]:
    return eval_set if isinstance(eval_set, list) else [eval_set]


class Booster:
    start_argument: ClassVar[str]
    logistic_losses: ClassVar[tuple[str, ...]]

    def __init__(self, learner: Any) -> None:
        self.learner = learner

    def validation_starts(
        self, params: dict[str, Any], base_logit: Scores | float
    ) -> dict[str, Any]:
        """Without them, early stopping would watch a model that lacks its intercept."""
        raise NotImplementedError

    def raw_scores(self, X: Any, base_logit: Scores | float) -> Any:
        raise NotImplementedError


class LightGBM(Booster):
    start_argument = "init_score"
    logistic_losses = ("binary", "multiclass", "softmax")

    def validation_starts(
        self, params: dict[str, Any], base_logit: Scores | float
    ) -> dict[str, Any]:
        if (tables := params.get("eval_X")) is not None:
            tables = tables if isinstance(tables, tuple) else [tables]
        elif params.get("eval_set"):
            tables = [X for X, _ in pairs_in(params["eval_set"])]
        else:
            return {}
        return {"eval_init_score": [repeated(base_logit, X) for X in tables]}

    def raw_scores(self, X: Any, base_logit: Scores | float) -> Any:
        return self.learner.predict(X, raw_score=True) + base_logit


class XGBoost(Booster):
    start_argument = "base_margin"
    logistic_losses = ("binary:logistic", "multi:softprob", "multi:softmax")

    def validation_starts(
        self, params: dict[str, Any], base_logit: Scores | float
    ) -> dict[str, Any]:
        starts = [repeated(base_logit, X) for X, _ in params.get("eval_set") or []]
        return {"base_margin_eval_set": starts} if starts else {}

    def raw_scores(self, X: Any, base_logit: Scores | float) -> Any:
        # Given no margin, it would start from a base_score of its own.
        return self.learner.predict(X, output_margin=True, base_margin=repeated(base_logit, X))


class CatBoost(Booster):
    start_argument = "baseline"
    logistic_losses = ("Logloss", "CrossEntropy", "MultiClass")

    def validation_starts(
        self, params: dict[str, Any], base_logit: Scores | float
    ) -> dict[str, Any]:
        if params.get("eval_set") is None:
            return {}
        pairs = pairs_in(params["eval_set"])
        if not all(isinstance(pair, tuple) for pair in pairs):
            raise errors.InvalidOptionError('With correction="offset", give eval_set as (X, y).')
        settings = {**self.learner.get_params(), **params}
        kinds = {
            f"{kind}_features": settings.get(f"{kind}_features")
            for kind in ("cat", "text", "embedding")
        }
        pool = sys.modules["catboost"].Pool
        return {
            "eval_set": [pool(X, y, baseline=repeated(base_logit, X), **kinds) for X, y in pairs]
        }

    def raw_scores(self, X: Any, base_logit: Scores | float) -> Any:
        return self.learner.predict(X, prediction_type="RawFormulaVal") + base_logit


def booster_of(learner: Any) -> Booster:
    """Refuses a learner that takes no offset, or whose raw scores are not log-odds."""
    arguments = signature(learner.fit).parameters
    kind = next(
        (own for own in (LightGBM, XGBoost, CatBoost) if own.start_argument in arguments), None
    )
    if kind is None:
        raise errors.InvalidOptionError(
            f'{type(learner).__name__} takes no offset. Use correction="weight", or a classifier'
            " of LightGBM, XGBoost or CatBoost."
        )
    settings = learner.get_params()
    loss = settings.get("objective") or settings.get("loss_function")
    if loss is not None and loss not in kind.logistic_losses:
        raise errors.InvalidOptionError(
            f'Offsets are log-odds, which the loss {loss!r} does not use. Use correction="weight".'
        )
    return kind(learner)
