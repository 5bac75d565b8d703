"""The samplers that remove rows from some classes, and aim at no count."""

from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from sklearn.neighbors import KNeighborsClassifier

from .._failures import warn
from .._tables import Rows, take
from ._arguments import (
    Neighbors,
    Seed,
    neighbors,
    number,
    refused,
    require_euclidean,
    require_none,
    whole_number,
)
from ._base import Counts, MethodSampler, Options
from ._data import Classes, Resampled
from ._run import draw, select
from ._strategy import Kind, Strategy


class Cleaner(MethodSampler):
    _sampling_type: ClassVar[Kind] = "clean-sampling"
    _has_indices: ClassVar[bool] = True


def cleaned(
    X: Any, classes: Classes, counts: Counts, options: Options, minority: int | None = None
) -> Rows:
    """The rows that stay, in their order. `minority` is for the methods that work against one."""
    if not counts:
        return np.arange(X.shape[0])
    options = {**options, "classes": list(counts)}
    is_tied = minority is not None and classes.sizes.count(classes.sizes[minority]) > 1
    if not is_tied and not sparse.issparse(X):
        return select(X, classes, options)
    # The order in which classes first appear settles ties: the last of the smallest is the minority,
    # and in a wide sparse table the first wins a vote. So one row of each is moved to the top.
    firsts = np.unique(classes.codes, return_index=True)[1]
    if is_tied and minority is not None:
        firsts = np.append(np.delete(firsts, minority), firsts[minority])
    rows = np.append(firsts, np.delete(np.arange(X.shape[0]), firsts))
    return np.sort(rows[select(take(X, rows), classes.among(rows), options)])


class TomekLinks(Cleaner):
    """Removes the rows that are mutual nearest neighbours with a row of another class.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import TomekLinks
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> TomekLinks().fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2874, 'fraud': 96}
    """

    def __init__(self, *, sampling_strategy: Strategy = "auto", n_jobs: int | None = None) -> None:
        self.sampling_strategy = sampling_strategy
        self.n_jobs = n_jobs

    def _options(self) -> Options:
        return {"method": "tomek"}

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        return Resampled(cleaned(X, classes, counts, options))


class NeighbourhoodCleaningRule(Cleaner):
    """Removes the rows that are outvoted, or that outvote a row of the smallest class.

    `edited_nearest_neighbours` is refused.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import NeighbourhoodCleaningRule
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> NeighbourhoodCleaningRule().fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2715, 'fraud': 96}
    """

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        edited_nearest_neighbours: None = None,
        n_neighbors: Neighbors = 3,
        threshold_cleaning: float = 0.5,
        n_jobs: int | None = None,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.edited_nearest_neighbours = edited_nearest_neighbours
        self.n_neighbors = n_neighbors
        self.threshold_cleaning = threshold_cleaning
        self.n_jobs = n_jobs

    def _options(self) -> Options:
        require_none(
            "edited_nearest_neighbours",
            self.edited_nearest_neighbours,
            "the rule edits by n_neighbors",
        )
        if number("threshold_cleaning", self.threshold_cleaning) == 0:
            raise refused("threshold_cleaning", self.threshold_cleaning, "must be above 0")
        k = neighbors("n_neighbors", self.n_neighbors)
        return {"method": "ncr", "k": k, "threshold": float(self.threshold_cleaning)}

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        least = min(classes.sizes) * self.threshold_cleaning
        large = [code for code in counts if classes.sizes[code] > least]
        large.sort(key=lambda code: int(np.argmax(classes.codes == code)))
        self.classes_to_clean_ = [classes.labels[code] for code in large]
        return Resampled(cleaned(X, classes, counts, options, classes.minority))


class Condenser(Cleaner):
    _method: ClassVar[str]

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        n_neighbors: int | KNeighborsClassifier | None = None,
        n_seeds_S: int = 1,
        n_jobs: int | None = None,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.n_neighbors = n_neighbors
        self.n_seeds_S = n_seeds_S
        self.n_jobs = n_jobs

    def _options(self) -> Options:
        count: Any = self.n_neighbors
        if type(count) is KNeighborsClassifier:
            require_euclidean("n_neighbors", count)
            count = count.n_neighbors
        if count not in (None, 1):
            raise refused(
                "n_neighbors",
                self.n_neighbors,
                "must be None or 1, since only the nearest row votes",
            )
        return {"method": self._method, "seeds": whole_number("n_seeds_S", self.n_seeds_S)}

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        least = min(classes.sizes)
        spared = [
            code for code, size in enumerate(classes.sizes) if size == least and code not in counts
        ]
        minority = spared[0] if spared else classes.minority
        others = {code: count for code, count in counts.items() if code != minority}
        kept = cleaned(X, classes, others, options, minority)
        if not spared:
            # Condensed against itself, no row of it is misclassified, so only the seeds stay.
            message = f"sampling_strategy includes the smallest class, {classes.labels[minority]!r}, which keeps only its seeds."
            warn(message)
            drawing = {
                "method": "rus",
                "random_state": options["random_state"],
                "target": {minority: min(self.n_seeds_S, least)},
            }
            kept = np.intersect1d(kept, draw(classes, drawing))
        return Resampled(kept, by_class=True)


class CondensedNearestNeighbour(Condenser):
    """Keeps only the rows that the nearest kept row would get wrong. `n_neighbors` must be 1.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import CondensedNearestNeighbour
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> CondensedNearestNeighbour(random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 226, 'fraud': 96}
    """

    _method = "cnn"


class OneSidedSelection(Condenser):
    """Keeps the rows that a few seeds would get wrong, less Tomek links. `n_neighbors` must be 1.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import OneSidedSelection
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> OneSidedSelection(random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2651, 'fraud': 96}
    """

    _method = "oss"
