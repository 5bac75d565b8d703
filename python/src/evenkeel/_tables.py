"""Each kind of table as Arrow, and back. pandas and Polars are used only where the caller has passed their tables."""

import sys
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse

from . import errors

Rows = NDArray[np.int64]
Restore = Callable[[pa.ChunkedArray], Any]
# pyarrow cannot take rows of a view.
WITHOUT_VIEWS = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}


class Table(Protocol):
    arrow: pa.Table

    def restore(self, rows: pa.Table) -> Any:
        """The engine's rows, as the caller's kind of table and with its types."""


def is_from(value: object, module: str, *kinds: str) -> bool:
    return module in sys.modules and isinstance(
        value, tuple(getattr(sys.modules[module], kind) for kind in kinds)
    )


def names_of(X: Any) -> list[str]:
    """The columns' names as the engine gets them."""
    if isinstance(X, pa.Table | pa.RecordBatch):
        return list(X.column_names)
    if is_from(X, "pandas", "DataFrame") or is_from(X, "polars", "DataFrame"):
        return [str(name) for name in X.columns]
    return [f"x{at}" for at in range(X.shape[1] if hasattr(X, "shape") else len(X[0]))]


def row_count(X: Any) -> int:
    return int(X.shape[0]) if hasattr(X, "shape") else len(X)


def take(values: Any, rows: Rows) -> Any:
    """Some rows of a table or of labels, of the same kind."""
    if is_from(values, "pandas", "DataFrame", "Series"):
        return values.iloc[rows]
    if isinstance(values, pa.Table | pa.RecordBatch):
        return type(values).from_arrays(
            [take(own, rows) for own in values.columns], schema=values.schema
        )
    if isinstance(values, pa.Array | pa.ChunkedArray):
        if values.type in WITHOUT_VIEWS:
            return values.cast(WITHOUT_VIEWS[values.type]).take(rows).cast(values.type)
        return values.take(rows)
    if sparse.issparse(values):
        return values.tocsr()[rows].asformat(values.format)
    return [values[row] for row in rows] if isinstance(values, list | tuple) else values[rows]


def renumbered(values: Any) -> Any:
    """Rows that are copies or new would repeat their parents' places in a pandas index."""
    if is_from(values, "pandas", "DataFrame", "Series"):
        values.index = range(len(values))
    return values


def as_categories(codes: NDArray[Any], values: list[Any]) -> tuple[pa.Array, Restore]:
    """A column of any values, each sent as a name. What restores it gives the codes again, with -1 for missing."""
    texts = [str(value) for value in values]
    names = pa.array(
        texts if len(set(texts)) == len(texts) else map(str, range(len(texts))), pa.string()
    )
    column = pa.DictionaryArray.from_arrays(pa.array(codes.astype(np.int32), mask=codes < 0), names)
    return column, lambda rows: pc.index_in(rows.cast(pa.string()), names).fill_null(-1).to_numpy()


def from_numpy(values: NDArray[Any]) -> tuple[pa.Array, Restore]:
    try:
        column = pa.array(values, from_pandas=values.dtype == object)
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError):
        return from_objects(values)
    if values.dtype == object:
        return column, lambda rows: np.fromiter(rows.to_pylist(), object, len(rows))
    return column, lambda rows: to_numpy(rows, values.dtype)


def to_numpy(rows: pa.ChunkedArray, dtype: np.dtype[Any]) -> NDArray[Any]:
    if dtype.kind in "iu" and rows.null_count > 0:
        raise errors.InvalidOptionError(
            'An array of integers cannot hold what new_ids="blank" makes. Use "fresh", or floats.'
        )
    return np.require(rows.to_numpy(), dtype, "W")


def float_matrix(rows: pa.Table, dtype: np.dtype[Any]) -> NDArray[Any]:
    """One array from Arrow's pool, which reuses memory. Fresh pages can cost more than the copying."""
    memory = pa.allocate_buffer(rows.num_rows * rows.num_columns * dtype.itemsize)
    matrix: NDArray[Any] = np.ndarray(rows.shape, dtype, memory, order="F")
    for at, column in enumerate(rows.columns):
        np.concatenate([own.to_numpy(False) for own in column.chunks], out=matrix[:, at])
    return matrix


def factorized(values: NDArray[Any]) -> tuple[Rows, Rows]:
    """Each value's first row, and each row's code. Objects go by their repr, as they may not sort."""
    keys = np.array([repr(value) for value in values]) if values.dtype == object else values
    _, firsts, codes = np.unique(keys, return_index=True, return_inverse=True)
    return firsts, codes


def from_objects(values: NDArray[Any]) -> tuple[pa.Array, Restore]:
    """For what Arrow has no type for, such as words mixed with numbers."""
    firsts, codes = factorized(values.astype(object, copy=False))
    column, codes_of = as_categories(codes, list(values[firsts]))
    return column, lambda rows: values[firsts][codes_of(rows)]


class ArrowTable:
    def __init__(self, table: Any) -> None:
        self._is_batch = isinstance(table, pa.RecordBatch)
        self.arrow = pa.table(table)

    def restore(self, rows: pa.Table) -> Any:
        return rows.combine_chunks().to_batches()[0] if self._is_batch else rows


class PolarsTable:
    def __init__(self, frame: Any) -> None:
        self._schema = frame.schema
        self.arrow = frame.to_arrow()

    def restore(self, rows: pa.Table) -> Any:
        return sys.modules["polars"].from_arrow(rows, rechunk=False).cast(self._schema)


class PandasTable:
    def __init__(self, frame: Any) -> None:
        self._names, self._dtypes = frame.columns, set(frame.dtypes)
        columns, self._restorers = zip(*(from_pandas(own) for _, own in frame.items()), strict=True)
        self.arrow = pa.table(list(columns), names_of(frame))

    def restore(self, rows: pa.Table) -> Any:
        pandas = sys.modules["pandas"]
        dtype, *others = self._dtypes
        if not others and isinstance(dtype, np.dtype) and dtype.kind == "f":
            return pandas.DataFrame(float_matrix(rows, dtype), columns=self._names, copy=False)
        arrays = (restore(own) for restore, own in zip(self._restorers, rows.columns, strict=True))
        # Of a bare array of objects, pandas would guess another type.
        columns = {
            at: pandas.Series(array, dtype=object, copy=False) if array.dtype == object else array
            for at, array in enumerate(arrays)
        }
        return pandas.DataFrame(columns, copy=False).set_axis(self._names, axis=1)


def from_pandas(series: Any) -> tuple[pa.Array, Restore]:
    pandas, dtype = sys.modules["pandas"], series.dtype
    if isinstance(dtype, pandas.CategoricalDtype):
        column, codes_of = as_categories(series.cat.codes.to_numpy(), list(dtype.categories))
        return column, lambda rows: pandas.Categorical.from_codes(codes_of(rows), dtype=dtype)
    if hasattr(dtype, "__from_arrow__"):
        column = pa.array(series)
        if not isinstance(column.type, pa.ExtensionType):
            return column, lambda rows: dtype.__from_arrow__(rows.cast(column.type))
    column, restore = from_numpy(series.to_numpy())
    if isinstance(dtype, np.dtype) and dtype.kind in "iu":
        nullable = pandas.array(np.empty(0, dtype)).dtype
        return (
            column,
            lambda rows: nullable.__from_arrow__(rows) if rows.null_count else restore(rows),
        )
    return column, restore if isinstance(dtype, np.dtype) else lambda rows: pandas.array(
        restore(rows), dtype
    )


class ArrayTable:
    """A NumPy array, a list of rows, or a sparse matrix that is narrow enough to be made dense."""

    def __init__(self, given: Any) -> None:
        self._given = given
        self._array = given.toarray() if sparse.issparse(given) else np.asarray(given)
        if isinstance(given, list) and self._array.dtype.kind == "U":
            self._array = np.asarray(given, object)
        if self._array.ndim != 2:
            raise errors.InvalidOptionError(
                f"X must have two dimensions, and has {self._array.ndim}."
            )
        columns, self._restorers = zip(
            *map(from_numpy, np.ascontiguousarray(self._array.T)), strict=True
        )
        self.arrow = pa.table(list(columns), names_of(self._array))

    def restore(self, rows: pa.Table) -> Any:
        if self._array.dtype.kind == "f":
            array = float_matrix(rows, self._array.dtype)
        else:
            array = np.empty((rows.num_rows, rows.num_columns), self._array.dtype, order="F")
            for at, restore in enumerate(self._restorers):
                array[:, at] = restore(rows.column(at))
        if sparse.issparse(self._given):
            return type(self._given)(array)
        return array.tolist() if isinstance(self._given, list | tuple) else array


def table_of(X: Any) -> Table:
    if is_from(X, "pandas", "DataFrame"):
        return PandasTable(X)
    if is_from(X, "polars", "DataFrame"):
        return PolarsTable(X)
    return ArrowTable(X) if isinstance(X, pa.Table | pa.RecordBatch) else ArrayTable(X)
