"""Turns imbalanced-learn's arguments into values for a Resampler, or refuses them by name."""

import math
import sys
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from sklearn.neighbors import NearestNeighbors

from .. import errors

Choice = TypeVar("Choice")
Seed = int | np.random.RandomState | None
Neighbors = int | NearestNeighbors

MAX_NEIGHBORS = 1000
# For the options that must be above 0, where imbalanced-learn takes 0 too.
NEARLY_ZERO = sys.float_info.min


def refused(name: str, value: object, reason: str) -> errors.InvalidOptionError:
    return errors.InvalidOptionError(f"{name} {reason}. Got {value!r}.")


def whole_number(name: str, value: Any, most: float = math.inf) -> int:
    if not isinstance(value, Integral) or not 1 <= int(value) <= most:
        span = "of at least 1" if most == math.inf else f"from 1 to {most}"
        raise refused(name, value, f"must be a whole number {span}")
    return int(value)


def number(name: str, value: Any, most: float = math.inf) -> float:
    if not isinstance(value, Real) or not math.isfinite(value) or not 0 <= float(value) <= most:
        span = "of at least 0" if most == math.inf else f"from 0 to {most}"
        raise refused(name, value, f"must be a number {span}")
    return float(value)


def one_of(name: str, value: Any, choices: Sequence[Choice]) -> Choice:
    if not np.isscalar(value) or value not in choices:
        raise refused(name, value, f"must be {' or '.join(map(repr, choices))}")
    return choices[choices.index(value)]


def require_none(name: str, value: object, instead: str) -> None:
    if value is not None:
        raise refused(name, value, f"cannot be honoured, since {instead}. Leave it at None")


def neighbors(name: str, value: Any, *, counts_itself: bool = True) -> int:
    """A NearestNeighbors that searches a row's own table has that row among its `n_neighbors`."""
    if type(value) is NearestNeighbors:
        require_euclidean(name, value)
        count = whole_number(f"{name}.n_neighbors", value.n_neighbors) - counts_itself
        return whole_number(f"The number of other rows that {name} finds", count, MAX_NEIGHBORS)
    if not isinstance(value, Integral):
        raise refused(name, value, "must be a whole number or scikit-learn's NearestNeighbors")
    return whole_number(name, value, MAX_NEIGHBORS)


def require_euclidean(name: str, search: Any) -> None:
    is_euclidean = search.metric in ("euclidean", "l2") or (
        search.metric == "minkowski" and search.p == 2
    )
    if not is_euclidean or search.metric_params:
        raise refused(name, search, "must keep the default metric, since distances are Euclidean")


def seed(value: Any) -> Seed:
    if isinstance(value, Integral) and int(value) >= 0:
        return int(value)
    if value is None or isinstance(value, np.random.RandomState):
        return value
    raise refused("random_state", value, "must be None, a RandomState or a whole number from 0")


def workers(value: Any) -> int | None:
    if value is not None and (not isinstance(value, Integral) or value == 0):
        raise refused("n_jobs", value, "must be None or a whole number other than 0")
    return None if value is None else int(value)
