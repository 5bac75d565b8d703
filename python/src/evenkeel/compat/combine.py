"""SMOTE followed by a cleaner, as in `imblearn.combine`."""

from typing import Any, ClassVar

from sklearn.base import clone

from .._failures import warn
from ._arguments import Seed, refused
from ._base import Options, Sampler
from ._cleaning import Cleaner, TomekLinks
from ._editing import EditedNearestNeighbours
from ._smote import SMOTE
from ._strategy import Kind, Strategy

__all__ = ["SMOTEENN", "SMOTETomek"]


class Combination(Sampler):
    _sampling_type: ClassVar[Kind] = "over-sampling"
    _cleaner_name: ClassVar[str]
    _cleaner_type: ClassVar[type[TomekLinks | EditedNearestNeighbours]]
    smote: SMOTE | None
    random_state: Seed
    n_jobs: int | None

    def fit_resample(self, X: Any, y: Any) -> tuple[Any, Any]:
        """Returns the resampled X and y."""
        self._prepare(X, y)
        # imbalanced-learn leaves it as it was given, since the steps have their own.
        self.sampling_strategy_ = self.sampling_strategy
        self.smote_, cleaner = self._smote(), self._cleaner()
        setattr(self, f"{self._cleaner_name}_", cleaner)
        return cleaner.fit_resample(*self.smote_.fit_resample(X, y))

    def _options(self) -> Options:
        for name, kind in (("smote", SMOTE), (self._cleaner_name, self._cleaner_type)):
            step = getattr(self, name)
            if step is not None and not isinstance(step, kind):
                raise refused(name, step, f"must be None or evenkeel.compat's {kind.__name__}")
        return {}

    def _smote(self) -> SMOTE:
        if self.smote is None:
            return SMOTE(sampling_strategy=self.sampling_strategy, random_state=self.random_state)
        smote: SMOTE = clone(self.smote)
        if self.sampling_strategy not in ("auto", smote.sampling_strategy):
            message = "sampling_strategy has no effect beside smote. Give it to that SMOTE."
            warn(message)
        if smote.random_state is None:
            smote.random_state = self.random_state
        return smote

    def _cleaner(self) -> Cleaner:
        given = getattr(self, self._cleaner_name)
        cleaner = self._cleaner_type(sampling_strategy="all") if given is None else clone(given)
        if cleaner.n_jobs is None:
            cleaner.n_jobs = self.n_jobs
        return cleaner


class SMOTEENN(Combination):
    """SMOTE, and then edited nearest neighbours on every class.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import SMOTEENN
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> SMOTEENN(random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'fraud': 2701, 'genuine': 2552}
    """

    _cleaner_name, _cleaner_type = "enn", EditedNearestNeighbours

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        smote: SMOTE | None = None,
        enn: EditedNearestNeighbours | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.smote = smote
        self.enn = enn
        self.n_jobs = n_jobs


class SMOTETomek(Combination):
    """SMOTE, and then the removal of Tomek links from every class.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import SMOTETomek
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.select_dtypes("number").fillna(0), table["class"]
    >>> SMOTETomek(random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2881, 'fraud': 2881}
    """

    _cleaner_name, _cleaner_type = "tomek", TomekLinks

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        smote: SMOTE | None = None,
        tomek: TomekLinks | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.smote = smote
        self.tomek = tomek
        self.n_jobs = n_jobs
