"""The samplers that draw rows at random, whatever the rows hold."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from sklearn.utils import check_array

from .._tables import Rows
from ._arguments import Seed, number, one_of, refused
from ._base import SPARSE_FORMATS, Counts, MethodSampler, Options, changed
from ._data import Classes, Resampled, as_floats, dense, joined
from ._prototypes import UnderSampler
from ._run import draw, synthesize
from ._strategy import Kind, Strategy


class RandomOverSampler(MethodSampler):
    """Copies rows, each about equally often. `shrinkage` adds noise to the copies.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import RandomOverSampler
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.drop(columns="class"), table["class"]
    >>> RandomOverSampler(random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2904, 'fraud': 2904}
    """

    _sampling_type: ClassVar[Kind] = "over-sampling"
    _has_indices = _takes_text = _takes_missing = True

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        shrinkage: float | Mapping[Any, float] | None = None,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.shrinkage = shrinkage

    def _options(self) -> Options:
        if self.shrinkage is not None:
            given = self.shrinkage
            for shrinkage in given.values() if isinstance(given, Mapping) else [given]:
                number("shrinkage", shrinkage)
        return {"method": "ros"}

    def _checked(self, X: Any) -> Any:
        if self.shrinkage is None:
            return super()._checked(X)
        try:
            checked = check_array(X, accept_sparse=SPARSE_FORMATS)
        except ValueError as error:
            reason = "needs X to hold only numbers, and none to be missing"
            raise refused("shrinkage", self.shrinkage, reason) from error
        return as_floats(checked)

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        rows, target = X.shape[0], changed(counts, classes)
        self.shrinkage_ = self._shrinkage_by_class()
        if not target:
            return Resampled(np.arange(rows))
        if self.shrinkage_ is None:
            sources = draw(classes, {**options, "target": target})
            return Resampled(np.concatenate([sources[:rows], classes.grouped(sources[rows:])]))
        # Without `numeric`, a column with few values, or a frequent one, would get no noise.
        options = {**options, "numeric": [f"x{at}" for at in range(X.shape[1])]}
        parts = []
        for code, count in target.items():
            own = {"target": {code: count}, "shrinkage": self.shrinkage_[classes.labels[code]]}
            parts.append(synthesize(dense(X), classes, options | own, kept=rows))
        return joined(rows, parts)

    def _shrinkage_by_class(self) -> Mapping[Any, float] | None:
        if self.shrinkage is None:
            return None
        if not isinstance(self.shrinkage, Mapping):
            return dict.fromkeys(self.sampling_strategy_, self.shrinkage)
        if lacking := [label for label in self.sampling_strategy_ if label not in self.shrinkage]:
            raise refused("shrinkage", self.shrinkage, f"needs a value for the classes {lacking}")
        return self.shrinkage


class RandomUnderSampler(UnderSampler):
    """Keeps a uniform sample of each class's rows.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import RandomUnderSampler
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table.drop(columns="class"), table["class"]
    >>> RandomUnderSampler(sampling_strategy=0.25, random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 384, 'fraud': 96}
    """

    _keeps_index = _takes_text = _takes_missing = True

    def __init__(
        self,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        replacement: bool = False,
    ) -> None:
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.replacement = replacement

    def _options(self) -> Options:
        replacement = one_of("replacement", self.replacement, (False, True))
        return {"method": "rus", "replacement": replacement}

    def _kept(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Rows:
        rows, target = np.arange(X.shape[0]), changed(counts, classes)
        if self.replacement:
            # rus leaves a class alone that has its count. Listed twice, it is drawn at the same odds.
            rows = np.concatenate([rows, classes.rows_of(*counts.keys() - target.keys())])
            target = counts
        return rows[draw(classes.among(rows), {**options, "target": target})] if target else rows
