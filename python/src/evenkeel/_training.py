"""A sample's rows and columns as a boosted model takes them."""

from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ._failures import warn
from ._spelling import class_name
from ._tables import Rows


def training_rows(table: pa.Table, label: int, only: tuple[int, str] | None) -> Rows:
    """Those that have a label and, given `only`, that value in that column."""
    wanted = ~np.asarray(pc.is_null(table.column(label), nan_is_null=True))
    if only:
        cells = table.column(only[0]).to_pylist()
        matches = {cell: is_same(cell, only[1]) for cell in set(cells)}
        wanted &= np.array([matches.get(cell, False) for cell in cells], bool)
    return np.flatnonzero(wanted)


def is_same(cell: object, value: str) -> bool:
    """As the engine matches a cell with the value of `only`."""
    text = class_name(cell).strip()
    with suppress(ValueError):
        return float(text) == float(value)
    is_flag = value.lower() in ("true", "false")
    return cell is not None and (text.lower() == value.lower() if is_flag else text == value)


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
