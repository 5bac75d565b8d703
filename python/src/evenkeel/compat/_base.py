"""What all samplers share: checking the input, working out the counts, and shaping the result."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import validate_data

from .. import errors
from .._resampler import Resampler
from .._tables import is_from, take
from . import _arguments
from ._data import Classes, Resampled, is_pandas_frame, labels_like, rows_like
from ._strategy import Kind, Strategy, as_attribute, counts_for

Options = dict[str, Any]
Counts = dict[int, int]
SPARSE_FORMATS = ["csr", "csc"]


class Sampler(OneToOneFeatureMixin, BaseEstimator, ABC):
    # imbalanced-learn's pipelines and ensembles read these two.
    _estimator_type = "sampler"
    _sampling_type: ClassVar[Kind]

    _has_indices: ClassVar[bool] = False
    _keeps_index: ClassVar[bool] = False
    _takes_text: ClassVar[bool] = False
    _takes_missing: ClassVar[bool] = False

    sampling_strategy: Strategy
    sampling_strategy_: Any

    def fit(self, X: Any, y: Any) -> Self:
        """Checks the arguments and the data, and sets `sampling_strategy_`. It resamples nothing."""
        self._prepare(X, y)
        return self

    @abstractmethod
    def fit_resample(self, X: Any, y: Any) -> tuple[Any, Any]:
        """Returns the resampled X and y."""

    @abstractmethod
    def _options(self) -> Options:
        """The Resampler's parameters. It refuses each argument that has none."""

    def _prepare(self, X: Any, y: Any) -> tuple[Any, Classes, Counts, Options]:
        options = self._options()
        if hasattr(self, "random_state"):
            options["random_state"] = _arguments.seed(self.random_state)
        if hasattr(self, "n_jobs"):
            options["workers"] = _arguments.workers(self.n_jobs)
        classes = Classes.of(y)
        checked = self._checked(X)
        validate_data(self, X if hasattr(X, "shape") else checked, skip_check_array=True)
        if checked.shape[0] != len(classes.codes):
            raise errors.InvalidOptionError(
                f"X has {checked.shape[0]} rows, and y has {len(classes.codes)}."
            )
        counts = counts_for(self.sampling_strategy, classes, self._sampling_type)
        self.sampling_strategy_ = as_attribute(counts, classes, self._sampling_type)
        return checked, classes, counts, options

    def _checked(self, X: Any) -> Any:
        if not self._takes_text:
            return check_array(X, accept_sparse=SPARSE_FORMATS, estimator=self, input_name="X")
        if is_pandas_frame(X):
            return X
        # NumPy would turn the numbers beside a list's words into words too.
        if isinstance(X, list | tuple) and np.asarray(X).dtype.kind == "U":
            X = np.asarray(X, object)
        return check_array(X, accept_sparse=SPARSE_FORMATS, dtype=None, ensure_all_finite=False)

    def __sklearn_tags__(self) -> Tags:
        tags = Resampler().__sklearn_tags__()
        tags.sampler_tags.sample_indices = self._has_indices
        tags.input_tags.categorical = False
        tags.input_tags.string = self._takes_text
        tags.input_tags.allow_nan = self._takes_missing
        return tags


class MethodSampler(Sampler):
    """A sampler that is one of Resampler's methods."""

    def fit_resample(self, X: Any, y: Any) -> tuple[Any, Any]:
        """Returns the resampled X and y."""
        checked, classes, counts, options = self._prepare(X, y)
        resampled = self._resample(checked, classes, counts, options)
        rows, sources = rows_like(X, checked, resampled), resampled.sources
        if resampled.by_class:
            order = np.argsort(classes.codes[sources], kind="stable")
            rows, sources = take(rows, order), sources[order]
        if self._has_indices:
            self.sample_indices_ = sources
        labels = labels_like(y, sources)
        if is_pandas_frame(rows) and not self._keeps_index:
            rows = rows.reset_index(drop=True)
        if is_pandas_frame(rows) and is_from(labels, "pandas", "Series", "DataFrame"):
            labels.index = rows.index
        return rows.tolist() if isinstance(X, list) else rows, labels

    @abstractmethod
    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        """`counts` has the rows that each chosen class is to have, by its code."""


def changed(counts: Counts, classes: Classes) -> Counts:
    return {code: count for code, count in counts.items() if count != classes.sizes[code]}
