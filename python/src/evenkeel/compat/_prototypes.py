"""The samplers that leave so many rows to stand for each class."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from sklearn.neighbors import NearestNeighbors

from .._tables import Rows, take
from ._arguments import Neighbors, Seed, neighbors, one_of, refused, require_none
from ._base import Counts, MethodSampler, Options, changed
from ._data import Classes, Resampled, as_floats
from ._run import run, select, synthesize
from ._strategy import Kind, Strategy

FOLDS = 5


class UnderSampler(MethodSampler):
    _sampling_type: ClassVar[Kind] = "under-sampling"
    _has_indices: ClassVar[bool] = True

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        # A Resampler takes no count of 0, so such a class is dropped here.
        kept = self._kept(X, classes, {code: n for code, n in counts.items() if n > 0}, options)
        emptied = [code for code, count in counts.items() if count == 0]
        return Resampled(classes.grouped(kept[~np.isin(classes.codes[kept], emptied)]))

    @abstractmethod
    def _kept(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Rows:
        """The rows that stay, in any order."""


class NearMiss(UnderSampler):
    """Keeps the rows that are nearest to the smallest class.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import NearMiss
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> NearMiss(version=2).fit_resample(X, y)[1].value_counts().to_dict()
    {'fraud': 96, 'genuine': 96}
    """

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        version: int = 1,
        n_neighbors: Neighbors = 3,
        n_neighbors_ver3: Neighbors = 3,
        n_jobs: int | None = None,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.version = version
        self.n_neighbors = n_neighbors
        self.n_neighbors_ver3 = n_neighbors_ver3
        self.n_jobs = n_jobs

    def _options(self) -> Options:
        version = one_of("version", self.version, (1, 2, 3))
        k = neighbors("n_neighbors", self.n_neighbors, counts_itself=False)
        m = neighbors("n_neighbors_ver3", self.n_neighbors_ver3, counts_itself=False)
        return {"method": "nearmiss", "version": version, "k": k, "m": m if version == 3 else None}

    def _kept(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Rows:
        target, minority = changed(counts, classes), classes.rows_of(classes.minority)
        kept = []
        for code in set(range(len(classes.labels))) - target.keys():
            rows = classes.rows_of(code)
            # Version 3 keeps only candidates even of a class that has its count, which nearmiss skips.
            if self.version == 3 and code in counts:
                search = NearestNeighbors(n_neighbors=min(options["m"], len(rows)))
                found = search.fit(take(X, rows)).kneighbors(take(X, minority))[1]
                rows = rows[np.unique(found)]
            kept.append(rows)
        if target:
            # The minority goes last, as a class of its own. So it wins a tie, and can be cut too.
            cut = classes.rows_of(*target)
            codes = np.append(classes.codes[cut], np.full(len(minority), len(classes.labels)))
            sent = Classes([*classes.labels, classes.labels[classes.minority]], codes)
            chosen = select(take(X, np.append(cut, minority)), sent, {**options, "target": target})
            kept.append(cut[chosen[chosen < len(cut)]])
        return np.concatenate(kept)


class InstanceHardnessThreshold(UnderSampler):
    """Keeps the rows whose class a classifier is surest of, and all that tie with them.

    `estimator` is refused, and so is a `cv` other than 5.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import InstanceHardnessThreshold
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> InstanceHardnessThreshold(random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2606, 'fraud': 96}
    """

    def __init__(
        self,
        *,
        estimator: None = None,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        cv: int = 5,
        n_jobs: int | None = None,
    ) -> None:
        self.estimator = estimator
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.cv = cv
        self.n_jobs = n_jobs

    def _options(self) -> Options:
        require_none("estimator", self.estimator, "evenkeel trains its own boosted trees")
        if not np.isscalar(self.cv) or self.cv != FOLDS:
            raise refused("cv", self.cv, f"must be {FOLDS}, since the folds are fixed")
        return {"method": "hardness"}

    def _kept(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Rows:
        if target := changed(counts, classes):
            return run(X, classes, {**options, "target": target})[0]
        return np.arange(X.shape[0])


class ClusterCentroids(MethodSampler):
    """Replaces a class by the centres of its k-means clusters. `estimator` is refused.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import ClusterCentroids
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> ClusterCentroids(random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'fraud': 96, 'genuine': 96}
    """

    _sampling_type: ClassVar[Kind] = "under-sampling"

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        estimator: None = None,
        voting: str = "auto",
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.estimator = estimator
        self.voting = voting

    def _options(self) -> Options:
        require_none("estimator", self.estimator, "evenkeel runs its own k-means")
        one_of("voting", self.voting, ("auto", "hard", "soft"))
        return {"method": "centroids"}

    def _checked(self, X: Any) -> Any:
        checked = super()._checked(X)
        automatic = "hard" if sparse.issparse(checked) else "soft"
        self.voting_ = automatic if self.voting == "auto" else self.voting
        return as_floats(checked) if self.voting_ == "soft" else checked

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        target = changed(counts, classes)
        if 0 in target.values():
            raise refused(
                "sampling_strategy", self.sampling_strategy, "must leave each class a row"
            )
        if not target:
            return Resampled(np.arange(X.shape[0]), by_class=True)
        options = {**options, "target": target, "voting": self.voting_}
        if self.voting_ == "hard":
            return Resampled(select(X, classes, options), by_class=True)
        plain = {**options, "scale": "none", "synthesis": "plain"}
        kept = X.shape[0] - sum(classes.sizes[code] for code in target)
        return replace(synthesize(X, classes, plain, kept), by_class=True)
