"""A sample's rows and columns as a boosted model takes them."""

import sys
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ._failures import warn
from ._tables import Rows, is_from, names_of, take


def spelled_alike(y: Any, classes: Rows) -> Any:
    """Gives all rows of a class the label of its first, since a learner would tell "yes" from " yes"."""
    _, firsts, positions = np.unique(classes, return_index=True, return_inverse=True)
    alike = take(y, firsts[positions])
    return alike.set_axis(y.index) if is_from(y, "pandas", "Series") else alike


def ones_and_zeros(y: Any, is_positive: Any) -> Any:
    labels = is_positive.astype(np.int64)
    if is_from(y, "pandas", "Series"):
        return sys.modules["pandas"].Series(labels, y.index, name=y.name)
    return pa.chunked_array([labels])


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


def warn_of_dates(X: Any, dates: list[Any]) -> None:
    """Real dates are left out, but those that are text, as in key=value folders, pass for categories."""
    for name in dates:
        if is_from(X, "pandas", "DataFrame") and name in X.columns:
            warn(
                f"X keeps {name!r}, whose dates are text, as categories that later rows will not have."
                " If it is no feature, pass it to ignore."
            )


def features_of(
    rows: Any, table: pa.Table, features: list[int], vectors: dict[int, int]
) -> tuple[Any, dict[int, list[str]]]:
    """X, and the names in it that each of the table's columns has. A vector has a column for each element."""
    names = {at: [names_of(rows)[at]] for at in features}
    plain = [at for at in features if at not in vectors]
    elements = {}
    for at in set(features) & vectors.keys():
        names[at] = [f"{names[at][0]}_{place}" for place in range(vectors[at])]
        elements[at] = [
            pc.list_element(table.column(at), place).cast(pa.float32(), safe=False)
            for place in range(vectors[at])
        ]
    added = pa.table(
        [own for at in sorted(elements) for own in elements[at]],
        [name for at in sorted(elements) for name in names[at]],
    )
    if isinstance(rows, pa.Table):
        X = rows.select(plain)
        return pa.table([*X.columns, *added.columns], X.column_names + added.column_names), names
    X = for_boosting(rows.iloc[:, plain])
    if elements:
        X = sys.modules["pandas"].concat([X, added.to_pandas().set_axis(X.index)], axis=1)
    return X, names


def for_boosting(frame: Any) -> Any:
    """The columns as LightGBM and XGBoost take them."""
    X = frame.copy(deep=False)
    types = [boosting_type(column) for _, column in X.items()]
    for at, wanted in enumerate(types):
        if wanted is not None:
            X.isetitem(at, X.iloc[:, at].astype(wanted))
    if left_out := [name for name, wanted in zip(X.columns, types, strict=True) if wanted is None]:
        warn(
            f"X leaves out {', '.join(map(repr, left_out))}, since boosted trees take only numbers and"
            " categories. rows has every column. To use one, turn it into numbers first."
        )
    return X.iloc[:, [wanted is not None for wanted in types]]


def boosting_type(column: Any) -> Any:
    """None for dates, durations, bytes and nested values."""
    dtype = column.dtype
    if dtype.name == "category" or (isinstance(dtype, np.dtype) and dtype.kind in "biuf"):
        return dtype
    first = next(iter(column.dropna()), 0)
    if dtype.kind in "mM" or not isinstance(first, str | Real | Decimal | np.bool_):
        return None
    return "category" if any(isinstance(own, str) for own in column) else float
