"""Runs a Resampler on bare floats and class codes, which leave it nothing to guess about."""

import re
import warnings
from typing import Any

import numpy as np

from .._failures import EvenkeelWarning, InputError, warn
from .._messages import in_python_terms
from .._resampler import Resampler
from .._tables import Rows
from ._data import Classes, Resampled, as_floats, viewed


class PlainResampler(Resampler):
    """As in imbalanced-learn, a column of 0.0 and 1.0 gets fractions."""

    _unrounded = True


def run(X: Any, classes: Classes, options: dict[str, Any]) -> tuple[Rows, Any]:
    """Returns each row's source, and the rows. New ones come last."""
    resampler = PlainResampler(**options)
    try:
        with warnings.catch_warnings(action="ignore", category=EvenkeelWarning):
            rows, _ = resampler.fit_resample(as_floats(X), classes.codes)
    except InputError as error:
        error.args = (with_labels(str(error), classes),)
        raise
    for warning in resampler.summary_["warnings"]:
        # Removing nothing is how repeated editing ends. Later sentences advise a Resampler's user.
        if "has removed nothing" not in warning:
            fact = in_python_terms(warning.split(". ")[0].removesuffix("."))
            warn(f"{with_labels(fact, classes)}.")
    return resampler.sample_indices_, rows


def with_labels(message: str, classes: Classes) -> str:
    names = {f'"{code}"': repr(label) for code, label in enumerate(classes.labels)}
    return re.sub(r'"\d+"', lambda quoted: names.get(quoted[0], quoted[0]), message)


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
