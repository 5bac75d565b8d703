"""A sample's rows and columns as a boosted model takes them."""

from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa

from ._failures import warn
from ._tables import Rows, is_from, take


def spelled_alike(y: Any, classes: Rows) -> Any:
    """Gives all rows of a class the label of its first, since a learner would tell "yes" from " yes"."""
    _, firsts, positions = np.unique(classes, return_index=True, return_inverse=True)
    alike = take(y, firsts[positions])
    return alike.set_axis(y.index) if is_from(y, "pandas", "Series") else alike


def sorted_classes(y: Any, classes: Rows) -> list[int]:
    """The engine's classes, in the order that a learner gives their labels."""
    present, firsts = np.unique(classes, return_index=True)
    labels = np.asarray(take(y, firsts))
    return [int(present[at]) for at in np.argsort(labels)]


def warn_of_identifiers(table: pa.Table, identifiers: list[int]) -> None:
    """A key that repeats, such as a user's, may be a good feature."""
    for at in identifiers:
        if len(table.column(at).unique()) == table.num_rows:
            warn(
                f"X keeps {table.column_names[at]!r}, which looks like an identifier."
                " If it is no feature, pass it to ignore."
            )


def split(rows: Any, features: list[int], label: int) -> tuple[Any, Any]:
    """The features as LightGBM and XGBoost take them, unless there is no pandas, and the labels."""
    if isinstance(rows, pa.Table):
        return rows.select(features), rows.column(label)
    X = rows.iloc[:, features].copy(deep=False)
    types = [boosting_type(column) for _, column in X.items()]
    for at, wanted in enumerate(types):
        if wanted is not None:
            X.isetitem(at, X.iloc[:, at].astype(wanted))
    if left_out := [name for name, wanted in zip(X.columns, types, strict=True) if wanted is None]:
        warn(
            f"X leaves out {', '.join(map(repr, left_out))}, since boosted trees take only numbers and"
            " categories. rows has every column. To use one, turn it into numbers first."
        )
    return X.iloc[:, [wanted is not None for wanted in types]], rows.iloc[:, label]


def boosting_type(column: Any) -> Any:
    """None for dates, durations, bytes and nested values."""
    dtype = column.dtype
    if dtype.name == "category" or (isinstance(dtype, np.dtype) and dtype.kind in "biuf"):
        return dtype
    first = next(iter(column.dropna()), 0)
    if dtype.kind in "mM" or not isinstance(first, str | Real | Decimal | np.bool_):
        return None
    return "category" if any(isinstance(own, str) for own in column) else float
