"""Checks that new features or labels belong to a sample's rows, since a mix-up would give no error later."""

from typing import Any

import numpy as np

from . import errors
from ._design import Examples
from ._failures import warn
from ._labels import labels_of
from ._tables import is_from, row_count
from ._training import for_boosting


def aligned(name: str, values: Any, old: Examples) -> Any:
    if row_count(values) != len(old.weight):
        raise errors.InvalidOptionError(
            f"{name} has {row_count(values):,} rows, and the sample has {len(old.weight):,}."
            " A join must keep each row once."
        )
    index = getattr(old.y, "index", None)
    if not (
        is_from(values, "pandas", "DataFrame", "Series") and is_from(old.y, "pandas", "Series")
    ):
        return values
    # A join numbers its rows anew, and that index says nothing of the sample's.
    is_renumbered = np.array_equal(values.index, np.arange(len(values)))
    if not is_renumbered and values.index.is_unique and values.index.isin(index).all():
        return values.loc[index]
    return values.set_axis(index)


def aligned_features(X: Any, old: Examples) -> Any:
    X = aligned("X", X, old)
    if not is_from(X, "pandas", "DataFrame"):
        return X
    X = for_boosting(X)
    if is_from(old.X, "pandas", "DataFrame") and X.columns.is_unique:
        for name, before in old.X.items():
            if name in X.columns and is_reordered(before, X[name]):
                raise errors.InvalidOptionError(
                    f"X has the values of {name!r} in another order, so its rows are no longer the sample's."
                    ' Keep the index, or join with how="left".'
                )
    return X


def is_reordered(before: Any, after: Any) -> bool:
    if before.dtype != after.dtype or before.equals(after.set_axis(before.index)):
        return False
    first, second = (own.sort_values(ignore_index=True) for own in (before, after))
    return bool(first.equals(second))


def aligned_labels(y: Any, old: Examples) -> Any:
    y = aligned("y", y, old)
    labels = labels_of(y)
    if np.ndim(y) != 1 or len(labels.classes) < 2:
        raise errors.BadLabelError("y must be one column, with at least two classes.")
    if is_from(old.y, "pandas", "Series") and not is_from(y, "pandas", "Series"):
        y = type(old.y)(np.asarray(y), old.y.index, name=old.y.name)
    # Labels in another order agree with the old ones only by chance.
    observed = np.zeros((len(old.totals()), len(labels.classes)))
    np.add.at(observed, (old.encoded()[1], labels.codes), 1)
    expected = np.outer(observed.sum(axis=1), observed.sum(axis=0)) / observed.sum()
    if (np.abs(observed - expected) < 4 * np.sqrt(expected)).all():
        warn("The new labels have nothing to do with the old ones. Is y in the order of the rows?")
    return y
