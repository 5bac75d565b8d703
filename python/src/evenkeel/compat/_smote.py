"""SMOTE and its variants for numbers."""

from typing import Any, ClassVar

import numpy as np

from .. import errors
from .._failures import warn
from ._arguments import (
    NEARLY_ZERO,
    Neighbors,
    Seed,
    neighbors,
    number,
    one_of,
    refused,
    require_none,
    whole_number,
)
from ._base import Counts, MethodSampler, Options, changed
from ._data import Classes, Resampled
from ._run import synthesize
from ._strategy import Kind, Strategy

MAX_CLUSTERS = 1000


class Interpolator(MethodSampler):
    _sampling_type: ClassVar[Kind] = "over-sampling"

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        target = changed(counts, classes)
        if not target:
            return Resampled(np.arange(X.shape[0]))
        plain = {**options, "target": target, "scale": "none", "synthesis": "plain"}
        return synthesize(X, classes, plain, kept=X.shape[0])


class SMOTE(Interpolator):
    """Adds rows between each row of a class and its nearest neighbours in that class.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import SMOTE
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> SMOTE(sampling_strategy=0.5, random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2904, 'fraud': 1452}
    """

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        k_neighbors: Neighbors = 5,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.k_neighbors = k_neighbors

    def _options(self) -> Options:
        return {"method": "smote", "k": neighbors("k_neighbors", self.k_neighbors)}


class ADASYN(Interpolator):
    """SMOTE that gives more new rows to the parents that lie among other classes.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import ADASYN
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> ADASYN(random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2904, 'fraud': 2904}
    """

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        n_neighbors: Neighbors = 5,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.n_neighbors = n_neighbors

    def _options(self) -> Options:
        return {"method": "adasyn", "k": neighbors("n_neighbors", self.n_neighbors)}


class BorderlineSMOTE(Interpolator):
    """SMOTE from the rows that lie on the border with other classes.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import BorderlineSMOTE
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> BorderlineSMOTE(kind="borderline-2", random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2904, 'fraud': 2904}
    """

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        k_neighbors: Neighbors = 5,
        m_neighbors: Neighbors = 10,
        kind: str = "borderline-1",
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.k_neighbors = k_neighbors
        self.m_neighbors = m_neighbors
        self.kind = kind

    def _options(self) -> Options:
        return {
            "method": "borderline-smote",
            "k": neighbors("k_neighbors", self.k_neighbors),
            "m": neighbors("m_neighbors", self.m_neighbors),
            "kind": int(one_of("kind", self.kind, ("borderline-1", "borderline-2"))[-1]),
        }

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        try:
            return super()._resample(X, classes, counts, options)
        except errors.NothingToWorkOnError:
            # imbalanced-learn goes on even where no class has a border.
            for code in changed(counts, classes):
                warn(f"Class {classes.labels[code]!r} has no borderline rows, so it gains none.")
            return Resampled(np.arange(X.shape[0]))


class SVMSMOTE(Interpolator):
    """SMOTE from a class's support vectors, inwards and outwards. `svm_estimator` is refused.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import SVMSMOTE
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> SVMSMOTE(random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2904, 'fraud': 2904}
    """

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        k_neighbors: Neighbors = 5,
        m_neighbors: Neighbors = 10,
        svm_estimator: None = None,
        out_step: float = 0.5,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.k_neighbors = k_neighbors
        self.m_neighbors = m_neighbors
        self.svm_estimator = svm_estimator
        self.out_step = out_step

    def _options(self) -> Options:
        require_none("svm_estimator", self.svm_estimator, "evenkeel trains its own SVM")
        return {
            "method": "svm-smote",
            "k": neighbors("k_neighbors", self.k_neighbors),
            "m": neighbors("m_neighbors", self.m_neighbors),
            "out_step": number("out_step", self.out_step, most=1) or NEARLY_ZERO,
        }


class KMeansSMOTE(Interpolator):
    """SMOTE within the clusters in which a class is strong. `kmeans_estimator` is their number.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import KMeansSMOTE
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> KMeansSMOTE(cluster_balance_threshold=0.02, random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2904, 'fraud': 2904}
    """

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        k_neighbors: Neighbors = 2,
        n_jobs: int | None = None,
        kmeans_estimator: int | None = None,
        cluster_balance_threshold: float | str = "auto",
        density_exponent: float | str = "auto",
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.k_neighbors = k_neighbors
        self.n_jobs = n_jobs
        self.kmeans_estimator = kmeans_estimator
        self.cluster_balance_threshold = cluster_balance_threshold
        self.density_exponent = density_exponent

    def _options(self) -> Options:
        options = {"method": "kmeans-smote", "k": neighbors("k_neighbors", self.k_neighbors)}
        if hasattr(self.kmeans_estimator, "fit"):
            reason = "must be a number of clusters, since evenkeel runs its own k-means"
            raise refused("kmeans_estimator", self.kmeans_estimator, reason)
        if self.kmeans_estimator is not None:
            options["clusters"] = whole_number(
                "kmeans_estimator", self.kmeans_estimator, MAX_CLUSTERS
            )
        if self.cluster_balance_threshold != "auto":
            share = number("cluster_balance_threshold", self.cluster_balance_threshold, most=1)
            options["cluster_share"] = share or NEARLY_ZERO
        if self.density_exponent != "auto":
            exponent = number("density_exponent", self.density_exponent)
            options["density_exponent"] = exponent or NEARLY_ZERO
        return options

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        self.cluster_balance_threshold_ = self.cluster_balance_threshold
        # A single cluster is used whatever the class's share of it.
        if self.kmeans_estimator == 1:
            self.cluster_balance_threshold_ = -np.inf
            options = {**options, "cluster_share": NEARLY_ZERO}
        return super()._resample(X, classes, counts, options)
