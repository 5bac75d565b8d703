"""Edited nearest neighbours: once, repeated, and with ever more neighbours."""

from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Any

import numpy as np

from .._tables import Rows, take
from ._arguments import Neighbors, neighbors, one_of, whole_number
from ._base import Counts, Options
from ._cleaning import Cleaner, cleaned
from ._data import Classes, Resampled
from ._strategy import Strategy, counts_for


class Editor(Cleaner):
    n_neighbors: Neighbors
    kind_sel: str

    def _options(self) -> Options:
        return {
            "method": "enn",
            "k": neighbors("n_neighbors", self.n_neighbors),
            "vote": one_of("kind_sel", self.kind_sel, ("all", "mode")),
        }

    def _rounds(
        self, X: Any, classes: Classes, options: Options, ks: Iterable[int], *, allow_minority: bool
    ) -> Iterator[Rows]:
        """The rows left after each round.

        repeated-enn and all-knn would do it in one job, but they do not tell their rounds, and of
        two classes that have become equal they may spare the other one.
        """
        rows, minority = np.arange(X.shape[0]), classes.minority
        for k in ks:
            left = classes.among(rows)
            counts = counts_for(self.sampling_strategy, left, self._sampling_type)
            rows = rows[cleaned(take(X, rows), left, counts, {**options, "k": k})]
            yield rows
            sizes = np.bincount(classes.codes[rows], minlength=len(classes.labels))
            is_overtaken = np.delete(sizes, minority).min() < classes.sizes[minority]
            if sizes.min() == 0 or (is_overtaken and not allow_minority):
                return


class EditedNearestNeighbours(Editor):
    """Removes the rows that have another class among their nearest neighbours.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import EditedNearestNeighbours
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> EditedNearestNeighbours().fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2781, 'fraud': 96}
    """

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        n_neighbors: Neighbors = 3,
        kind_sel: str = "all",
        n_jobs: int | None = None,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.n_neighbors = n_neighbors
        self.kind_sel = kind_sel
        self.n_jobs = n_jobs

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        return Resampled(cleaned(X, classes, counts, options), by_class=True)


class RepeatedEditedNearestNeighbours(Editor):
    """Edits again and again, until that removes nothing.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import RepeatedEditedNearestNeighbours
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> RepeatedEditedNearestNeighbours().fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2739, 'fraud': 96}
    """

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        n_neighbors: Neighbors = 3,
        max_iter: int = 100,
        kind_sel: str = "all",
        n_jobs: int | None = None,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.n_neighbors = n_neighbors
        self.max_iter = max_iter
        self.kind_sel = kind_sel
        self.n_jobs = n_jobs

    def _options(self) -> Options:
        whole_number("max_iter", self.max_iter)
        return super()._options()

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        ks = repeat(options["k"], self.max_iter)
        kept, self.n_iter_ = np.arange(X.shape[0]), 0
        for rows in self._rounds(X, classes, options, ks, allow_minority=False):
            self.n_iter_ += 1
            if len(rows) == len(kept):
                break
            kept = rows
        return Resampled(kept, by_class=True)


class AllKNN(Editor):
    """Edits with one neighbour, then two, and so on up to `n_neighbors`.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import AllKNN
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> AllKNN().fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2763, 'fraud': 96}
    """

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        n_neighbors: Neighbors = 3,
        kind_sel: str = "all",
        allow_minority: bool = False,
        n_jobs: int | None = None,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.n_neighbors = n_neighbors
        self.kind_sel = kind_sel
        self.allow_minority = allow_minority
        self.n_jobs = n_jobs

    def _options(self) -> Options:
        one_of("allow_minority", self.allow_minority, (False, True))
        return super()._options()

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        ks = range(1, options["k"] + 1)
        *_, kept = self._rounds(X, classes, options, ks, allow_minority=self.allow_minority)
        return Resampled(kept, by_class=True)
