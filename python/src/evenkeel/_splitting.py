"""Chooses the rows of a sample to hold out."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from . import errors
from ._design import Examples
from ._tables import is_from, names_of, take

Mask = NDArray[np.bool_]


def random_rows(examples: Examples, share: float) -> Mask:
    """A group counts as of its rarest class."""
    codes, units = examples.encoded()[1], examples.units()
    strata = np.full(units.max() + 1, np.inf)
    np.minimum.at(strata, units, examples.totals().argsort().argsort()[codes])
    random, is_held = np.random.default_rng(0), np.zeros(len(strata), bool)
    for stratum in np.unique(strata):
        own = random.permutation(np.flatnonzero(strata == stratum))
        is_held[own[: round(share * len(own))]] = True
    return with_every_class(examples, is_held[units])


def latest_rows(examples: Examples, rows: Any, time: str, share: float) -> Mask:
    """Rows of one time stay together. The share is of the table's rows, which the weights count."""
    moments = np.unique(times_in(examples, rows, time), return_inverse=True)[1]
    if moments.max() == 0:
        raise errors.InvalidOptionError(f"Every row has the same {time!r}, so none is later.")
    later = 1 - np.cumsum(np.bincount(moments, examples.weight))[:-1] / examples.weight.sum()
    return with_every_class(examples, moments > np.abs(later - share).argmin())


def times_in(examples: Examples, rows: Any, name: str) -> Any:
    if name not in names_of(rows):
        raise errors.UnknownColumnError(
            f"time: there is no column {name!r}. Give one of: {', '.join(map(repr, names_of(rows)))}."
        )
    column = take(rows[name], examples.design.positions)
    if is_from(column, "polars", "Series"):
        column = column.to_arrow()
    times = column if isinstance(column, pa.Array | pa.ChunkedArray) else pa.array(column)
    if pa.types.is_dictionary(times.type):
        times = times.cast(times.type.value_type)
    if times.null_count > 0:
        raise errors.InvalidOptionError(
            f"{times.null_count:,} rows have no {name!r}, so they cannot be split by time."
        )
    if times.type not in (pa.string(), pa.large_string(), pa.string_view()):
        return np.asarray(times)
    try:
        return np.asarray(times.cast(pa.string()).cast(pa.timestamp("ns")))
    except pa.ArrowInvalid as error:
        raise errors.InvalidOptionError(
            f"{name!r} holds text that is not a time such as 2026-09-16 08:30: {error}"
        ) from error


def with_every_class(examples: Examples, is_held: Mask) -> Mask:
    classes, codes = examples.encoded()
    for side, rows in (("training", ~is_held), ("held-out", is_held)):
        if absent := np.delete(classes, np.unique(codes[rows])).tolist():
            raise errors.InvalidOptionError(
                f"The {side} rows would have none of class {absent[0]!r}. Choose another test_size."
            )
    return is_held
