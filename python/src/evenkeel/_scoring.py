"""Judges a model on a sample as on the whole table."""

import weakref
from inspect import signature
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import get_scorer
from sklearn.pipeline import Pipeline
from sklearn.utils.metaestimators import available_if

from . import errors
from ._design import Examples
from ._failures import warn
from ._learners import booster_of
from ._tables import Rows

# The rows that each live model learned from, by the model's id, since some models cannot be hashed.
_learned_from: dict[int, Rows] = {}


def remember_training(model: Any, train: Examples) -> None:
    _learned_from[id(model)] = train.design.ids
    weakref.finalize(model, _learned_from.pop, id(model), None)


def warn_if_learned_from(model: Any, examples: Examples) -> None:
    if np.isin(examples.design.ids, _learned_from.get(id(model), [])).any():
        warn(
            "The model learned from these rows, so they flatter it. Hold some out with split, and"
            " ask those."
        )


def positive_class(examples: Examples) -> int:
    """Of two sorted classes: 1 or True, as in scikit-learn, or else the rarer."""
    if examples.encoded()[0].tolist() in ([0, 1], [-1, 1]):
        return 1
    return int(examples.totals().argmin())


class Relabelled(ClassifierMixin, BaseEstimator):
    """A fitted model whose classes have other names, which may sort in another order."""

    def __init__(self, model: Any, names: Any) -> None:
        self.model, self.names = model, names
        self.classes_ = np.sort(names)

    def predict(self, X: Any) -> Any:
        known = np.asarray(self.model.classes_)
        predicted = np.ravel(self.model.predict(X)).astype(known.dtype)
        return self.names[(predicted[:, None] == known).argmax(axis=1)]

    @available_if(lambda self: hasattr(self.model, "predict_proba"))
    def predict_proba(self, X: Any) -> Any:
        return self.model.predict_proba(X)[:, np.argsort(self.names)]

    @available_if(lambda self: not hasattr(self.model, "predict_proba"))
    def decision_function(self, X: Any) -> Any:
        scores, order = self.model.decision_function(X), np.argsort(self.names)
        return scores[:, order] if scores.ndim > 1 else scores * (order[1] - order[0])


def names_in(model: Any, examples: Examples) -> Any:
    """The sample's name for each of the model's classes. XGBoost knows only their numbers."""
    if not hasattr(model, "classes_"):
        raise errors.InvalidOptionError(
            f"The model must be a fitted classifier, as fit returns, and is a {type(model).__name__}"
            " without classes_."
        )
    classes, known = examples.encoded()[0], np.asarray(model.classes_)
    if set(classes.tolist()) <= set(known.tolist()):
        return known
    if known.tolist() == list(range(len(classes))):
        return classes
    raise errors.BadLabelError(
        f"The model has the classes {known.tolist()}, and the sample {classes.tolist()}."
    )


def inputs_of(model: Any, X: Any) -> Any:
    if isinstance(model, Pipeline):
        return inputs_of(model[-1], X) if len(model) == 1 else X
    if hasattr(model, "best_estimator_"):
        return inputs_of(model.best_estimator_, X)
    booster = booster_of(model)
    return booster.inputs(X) if booster else X


def weighted_score(model: Any, examples: Examples, scoring: Any) -> Any:
    names, y = names_in(model, examples), np.asarray(examples.y)
    warn_if_learned_from(model, examples)
    # A scorer of the user's own may name its positive class.
    if isinstance(scoring, str) and len(names) == 2 == len(examples.totals()):
        positive = examples.encoded()[0][positive_class(examples)]
        names, y = (names == positive).astype(int), (y == positive).astype(int)
    scorer = get_scorer(scoring)
    if not callable(scorer) or not any(
        own.name == "sample_weight" or own.kind is own.VAR_KEYWORD
        for own in signature(scorer).parameters.values()
    ):
        raise errors.InvalidOptionError(
            'scoring must be a name such as "average_precision", or a scorer that takes a'
            " sample_weight. Without weights it would describe the sample, and not the table."
        )
    is_as_named = np.array_equal(names, model.classes_) and not isinstance(scoring, str)
    judged = model if is_as_named else Relabelled(model, names)
    with config_context(enable_metadata_routing=False):
        return scorer(judged, inputs_of(model, examples.X), y, sample_weight=examples.weight)


def weighted_threshold(model: Any, examples: Examples, rate: float) -> float:
    if not 0 < rate < 1:
        raise errors.InvalidOptionError(f"rate must be a share between 0 and 1, and is {rate!r}.")
    names, classes = names_in(model, examples).tolist(), examples.encoded()[0].tolist()
    warn_if_learned_from(model, examples)
    probabilities = model.predict_proba(inputs_of(model, examples.X))
    if len(names) == 2 == len(classes):
        scores = probabilities[:, names.index(classes[positive_class(examples)])]
    else:
        scores = 1 - probabilities[:, names.index(classes[examples.totals().argmax()])]
    values, places = np.unique(scores, return_inverse=True)
    above = 1 - np.cumsum(np.bincount(places, examples.weight)) / examples.weight.sum()
    return float(values[np.abs(above - rate).argmin()])
