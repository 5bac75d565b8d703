"""How a sample's rows were drawn, and the starting scores and weights that correct for it.

Take any log chances o(x) that depend on the model's features alone. A model that starts from them, and weighs
a row of class k by weight * exp(o_k), learns the whole table's probabilities. With the true chances every
such weight is 1, and with o = 0 they are the plain weights.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa

from ._offsets import Numbers
from ._tables import Rows, is_from, take


@dataclass(frozen=True)
class Chances:
    """Each row's chance of being kept, had it been of each class."""

    logs: Numbers
    """With a column for each class that there was at the time."""
    sampled_as: Rows
    """The column of each row's class at the time."""
    pilot_columns: Any
    """A copy of the columns that they depend on, or None if those are not known or not in X."""

    def take(self, rows: Rows) -> Self:
        columns = None if self.pilot_columns is None else take(self.pilot_columns, rows)
        return type(self)(self.logs[rows], self.sampled_as[rows], columns)

    def by_class(self, codes: Rows) -> Numbers:
        """A column for each of today's classes: that of the former class which most of its rows had."""
        former = [np.bincount(self.sampled_as[codes == own]).argmax() for own in np.unique(codes)]
        return self.logs[:, former]

    def follow_from(self, X: Any) -> bool:
        """Whether a model that learns from X sees all that they depend on."""
        if not np.ptp(self.logs, axis=0).any():
            return True
        if self.pilot_columns is None or type(X) is not type(self.pilot_columns):
            return False
        if isinstance(X, pa.Table):
            names = self.pilot_columns.column_names
            return set(names) <= set(X.column_names) and X.select(names).equals(self.pilot_columns)
        return all(
            name in X.columns and own.equals(X[name].set_axis(own.index))
            for name, own in self.pilot_columns.items()
        )


@dataclass(frozen=True)
class Design:
    """What a sample knows of its rows, besides their features, labels and weights."""

    ids: Rows
    """They tell its rows from each other, and from those of other samples."""
    positions: Rows
    """Where each row is in the sample's `rows`."""
    groups: Rows | None
    chances: Chances | None

    def take(self, rows: Rows) -> Self:
        return type(self)(
            self.ids[rows],
            self.positions[rows],
            None if self.groups is None else self.groups[rows],
            self.chances and self.chances.take(rows),
        )


@dataclass(frozen=True)
class Examples:
    """A sample's rows on their way to a learner."""

    X: Any
    y: Any
    weight: Numbers
    design: Design

    def take(self, rows: Rows) -> Self:
        return type(self)(
            take(self.X, rows), take(self.y, rows), self.weight[rows], self.design.take(rows)
        )

    def with_features(self, X: Any) -> Self:
        return replace(self, X=X)

    def encoded(self) -> tuple[Any, Rows]:
        """The classes in sorted order, and each row's position among them."""
        return np.unique(np.asarray(self.y), return_inverse=True)

    def units(self) -> Rows:
        """Numbers from 0 for what was drawn: the groups, or else the rows."""
        groups = self.design.groups
        if groups is None:
            return np.arange(len(self.weight))
        return np.unique(groups, return_inverse=True)[1]

    def totals(self) -> Numbers:
        """How many of the table's rows each class stands for."""
        return np.bincount(self.encoded()[1], self.weight).astype(np.float64)


def new_ids(rows: int) -> Rows:
    return np.random.default_rng().integers(2**62) + np.arange(rows)


def copy_of_columns(X: Any, positions: list[int]) -> Any:
    """A frame can be changed in place."""
    return X.iloc[:, positions].copy() if is_from(X, "pandas", "DataFrame") else X.select(positions)


def as_scores(by_class: Numbers) -> Numbers:
    """Of two classes, a learner takes the later's score less the earlier's."""
    return by_class[..., 1] - by_class[..., 0] if by_class.shape[-1] == 2 else by_class
