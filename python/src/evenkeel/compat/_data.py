"""Reads X and y as imbalanced-learn does, and gives rows back in the kinds that it would."""

import sys
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .. import errors
from .._labels import labels_of
from .._tables import Rows, is_from, take


@dataclass
class Classes:
    labels: list[Any]
    """In sorted order."""
    codes: Rows
    """Each row's position in `labels`."""

    @classmethod
    def of(cls, y: Any) -> Self:
        found = labels_of(y)
        if len(found.classes) < 2:
            raise errors.OneClassError(
                f"y needs at least two classes, and has {len(found.classes)}."
            )
        labels = sorted(found.classes)
        places = {label: place for place, label in enumerate(labels)}
        return cls(labels, np.array([places[label] for label in found.classes])[found.codes])

    @cached_property
    def sizes(self) -> list[int]:
        return [int(size) for size in np.bincount(self.codes)]

    @property
    def minority(self) -> int:
        """The smallest class. Of equals, the first to appear."""
        return int(self.codes[np.argmin(np.array(self.sizes)[self.codes])])

    def rows_of(self, *codes: int) -> Rows:
        return np.flatnonzero(np.isin(self.codes, codes))

    def grouped(self, rows: Rows) -> Rows:
        return rows[np.argsort(self.codes[rows], kind="stable")]

    def among(self, rows: Rows) -> Self:
        """For rows that include some of every class."""
        return type(self)(self.labels, self.codes[rows])


@dataclass
class Resampled:
    kept: Rows
    """The real rows, which come first."""
    parents: Rows = field(default_factory=lambda: np.empty(0, np.int64))
    new: Any = None
    """A row for each of `parents`."""
    by_class: bool = False
    """Whether real and new rows are then grouped by class."""

    @property
    def sources(self) -> Rows:
        return np.concatenate([self.kept, self.parents])


def is_pandas_frame(X: Any) -> bool:
    return is_from(X, "pandas", "DataFrame")


def dense(X: Any) -> NDArray[Any]:
    return np.asarray(X.toarray() if sparse.issparse(X) else X)


def as_floats(X: Any) -> Any:
    return X if X.dtype in (np.float32, np.float64) else X.astype(np.float64)


def viewed(X: Any, rows: Rows) -> Any:
    """As `take`, for rows that will be copied anyway. Consecutive ones share the table's memory."""
    if len(rows) == 0 or sparse.issparse(X) or np.any(np.diff(rows) != 1):
        return take(X, rows)
    return (X.iloc if is_pandas_frame(X) else X)[rows[0] : rows[-1] + 1]


def stacked(parts: list[Any]) -> Any:
    first = parts[0]
    if sparse.issparse(first):
        return type(first)(sparse.vstack([type(first)(part) for part in parts]), dtype=first.dtype)
    return np.concatenate([dense(part).astype(first.dtype, copy=False) for part in parts])


def joined(rows: int, parts: list[Resampled]) -> Resampled:
    """All of a table's rows, and then what each of several oversamplings has added."""
    grown = [part for part in parts if len(part.parents) > 0]
    if not grown:
        return Resampled(np.arange(rows))
    parents = np.concatenate([part.parents for part in grown])
    return Resampled(np.arange(rows), parents, stacked([part.new for part in grown]))


def rows_like(X: Any, checked: Any, resampled: Resampled) -> Any:
    """`checked` is X as the sampler read it. Only a frame is taken from X itself, for its types."""
    table = X if is_pandas_frame(X) else checked
    if len(resampled.parents) == 0:
        return take(table, resampled.kept)
    real = viewed(table, resampled.kept)
    if not is_pandas_frame(X):
        return stacked([real, resampled.new])
    pandas = sys.modules["pandas"]
    new = pandas.DataFrame(dense(resampled.new), copy=False)
    if list(new.dtypes) != list(X.dtypes):
        # NumPy's integers cut a fraction off, where pandas' own refuse it.
        for at, dtype in enumerate(X.dtypes):
            if dtype.kind in "iu" and not isinstance(dtype, np.dtype):
                new[at] = np.trunc(new[at].astype(np.float64))
        # By position, since names may repeat.
        new = new.astype(dict(enumerate(X.dtypes)))
    return pandas.concat([real, new.set_axis(X.columns, axis=1)])


def labels_like(y: Any, rows: Rows) -> Any:
    if is_from(y, "pandas", "Series", "DataFrame"):
        return take(y, rows).reset_index(drop=True)
    values = np.asarray(y)[rows]
    values = values.ravel() if values.shape[1:] == (1,) else values
    return values.tolist() if isinstance(y, list) else values
