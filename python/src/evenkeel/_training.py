"""A sample's rows and columns as a boosted model takes them."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ._spelling import class_name
from ._tables import Rows, is_from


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


def split(rows: Any, features: list[int], label: int) -> tuple[Any, Any]:
    if isinstance(rows, pa.Table | pa.RecordBatch):
        return rows.select(features), rows.column(label)
    if is_from(rows, "pandas", "DataFrame"):
        return rows.iloc[:, features], rows.iloc[:, label]
    return rows[:, features], rows[:, label]


def for_boosting(X: Any) -> Any:
    """In a pandas frame, LightGBM and XGBoost take text only as categories, and no decimals."""
    if not is_from(X, "pandas", "DataFrame"):
        return X
    X = X.copy(deep=False)
    for at, (_, column) in enumerate(list(X.items())):
        if column.dtype.kind in "OU" and column.dtype.name != "category":
            first = next(iter(column.dropna()), None)
            if isinstance(first, str | Decimal):
                X.isetitem(at, column.astype("category" if isinstance(first, str) else float))
    return X
