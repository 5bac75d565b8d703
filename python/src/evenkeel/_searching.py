"""Runs one of scikit-learn's searches so that each fold trains with its corrections and is scored with its weights."""

from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import check_scoring
from sklearn.model_selection import StratifiedGroupKFold

from ._design import Examples
from ._failures import warn
from ._scoring import weighted_score

Fit = Callable[[Any, Examples], Any]
Copy = Callable[[Any], Any]


def is_search(estimator: Any) -> bool:
    return all(hasattr(estimator, name) for name in ("estimator", "cv", "scoring", "refit"))


class OnRows(ClassifierMixin, BaseEstimator):
    """Stands in for a search's estimator, with the same parameters. Its X is a column of row numbers."""

    def __init__(self, estimator: Any, examples: Examples, fit: Fit, copy: Copy) -> None:
        self.estimator, self.examples, self._fit, self._copy = estimator, examples, fit, copy

    def __sklearn_clone__(self) -> Self:
        return type(self)(self._copy(self.estimator), self.examples, self._fit, self._copy)

    def get_params(self, deep: bool = True) -> Any:
        return self.estimator.get_params(deep)

    def set_params(self, **params: Any) -> Self:
        self.estimator.set_params(**params)
        return self

    def fit(self, X: Any, y: Any) -> Self:
        self.model_ = self._fit(self.estimator, self.examples.take(X[:, 0]))
        return self


def score_rows(stand_in: OnRows, X: Any, y: Any, scoring: Any) -> Any:
    return weighted_score(stand_in.model_, stand_in.examples.take(X[:, 0]), scoring)


def fit_search(search: Any, train: Examples, fit: Fit, copy: Copy) -> Any:
    given = {name: getattr(search, name) for name in ("estimator", "scoring", "cv")}
    scoring, groups = search.scoring, train.design.groups
    if scoring is None:
        warn(
            "The search has no scoring, and accuracy says little of a rare class."
            ' Give it scoring="average_precision" or "neg_log_loss".'
        )
    if isinstance(scoring, list | tuple | set):
        scoring = {name: name for name in scoring}
    search.estimator = OnRows(search.estimator, train, fit, copy)
    if isinstance(scoring, dict):
        search.scoring = {name: partial(score_rows, scoring=own) for name, own in scoring.items()}
    else:
        search.scoring = partial(score_rows, scoring=scoring or "accuracy")
    if groups is not None and isinstance(search.cv, int | None):
        search.cv = StratifiedGroupKFold(search.cv or 5)
    numbers = np.arange(len(train.weight))[:, None]
    search.fit(numbers, train.encoded()[1], **({} if groups is None else {"groups": groups}))

    vars(search).update(given)
    scorer_of = partial(check_scoring, search.estimator)
    is_several = isinstance(scoring, dict)
    search.scorer_ = (
        {name: scorer_of(own) for name, own in scoring.items()}
        if is_several
        else scorer_of(scoring)
    )
    if hasattr(search, "best_estimator_"):
        search.best_estimator_ = search.best_estimator_.model_
        if hasattr(search.best_estimator_, "feature_names_in_"):
            search.feature_names_in_ = search.best_estimator_.feature_names_in_
    return search
