"""Runs a Resampler on bare floats and class codes, which leave it nothing to guess about."""

from typing import Any

import numpy as np

from .._resampler import Resampler
from .._tables import Rows
from ._data import Classes, Resampled, as_floats, viewed


class PlainResampler(Resampler):
    """As in imbalanced-learn, a column of 0.0 and 1.0 gets fractions."""

    _unrounded = True


def run(X: Any, classes: Classes, options: dict[str, Any]) -> tuple[Rows, Any]:
    """Returns each row's source, and the rows. New ones come last."""
    resampler = PlainResampler(**options)
    labels = {str(code): repr(label) for code, label in enumerate(classes.labels)}
    resampler._caller = {**resampler._caller, "classes": labels, "compat": True}
    rows, _ = resampler.fit_resample(as_floats(X), classes.codes)
    return resampler.sample_indices_, rows


def draw(classes: Classes, options: dict[str, Any]) -> Rows:
    """For the methods that look at no feature, so that X may hold anything."""
    return run(np.zeros((len(classes.codes), 1)), classes, options)[0]


def select(X: Any, classes: Classes, options: dict[str, Any]) -> Rows:
    return run(X, classes, {**options, "scale": "none"})[0]


def synthesize(X: Any, classes: Classes, options: dict[str, Any], kept: int) -> Resampled:
    """`kept` is how many real rows the method leaves."""
    sources, rows = run(X, classes, options)
    order = kept + np.argsort(classes.codes[sources[kept:]], kind="stable")
    return Resampled(sources[:kept], sources[order], viewed(rows, order))
