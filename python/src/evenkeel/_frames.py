"""A sample of a frame holds the frame's own rows, with their index and their types."""

import sys
from typing import Any

import numpy as np
import pyarrow as pa

from ._tables import Rows, is_from, names_of, row_count, take

# The engine numbers only the rows that `where` chooses, so the frame's rows bring their own numbers.
ROW_NUMBER = "_evenkeel_row"


def numbered(frame: Any) -> Any:
    numbers = np.arange(row_count(frame))
    if is_from(frame, "pandas", "DataFrame"):
        return frame.assign(**{ROW_NUMBER: numbers})
    if is_from(frame, "polars", "DataFrame"):
        return frame.with_columns(sys.modules["polars"].Series(ROW_NUMBER, numbers))
    return frame.append_column(ROW_NUMBER, pa.array(numbers))


def without_numbers(rows: Any) -> Any:
    names = names_of(rows)
    if ROW_NUMBER not in names:
        return rows
    return select(rows, [at for at, name in enumerate(names) if name != ROW_NUMBER])


def own_rows(frame: Any, table: pa.Table, sources: Rows) -> Any:
    """The rows and columns of the frame that the engine's table holds."""
    names = names_of(frame)
    if ROW_NUMBER not in names:
        return take(frame, sources)
    columns = [names.index(name) for name in table.column_names]
    return take(select(frame, columns), table.column(ROW_NUMBER).to_numpy())


def select(frame: Any, columns: list[int]) -> Any:
    if is_from(frame, "pandas", "DataFrame"):
        return frame.iloc[:, columns]
    return frame[:, columns] if is_from(frame, "polars", "DataFrame") else frame.select(columns)


def with_columns_of(frame: Any, table: pa.Table, columns: list[int]) -> Any:
    """A frame that is shrunk again holds its former weights and offsets."""
    for at in columns:
        values = np.array(table.column(at))
        if is_from(frame, "pandas", "DataFrame"):
            frame = frame.copy(deep=False)
            frame.isetitem(at, values)
        elif is_from(frame, "polars", "DataFrame"):
            frame = frame.with_columns(sys.modules["polars"].Series(frame.columns[at], values))
        else:
            frame = frame.set_column(at, frame.schema.names[at], pa.array(values))
    return frame
