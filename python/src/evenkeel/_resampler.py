from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin
from sklearn.utils import InputTags, Tags, TargetTags, check_random_state
from sklearn.utils.validation import validate_data

from . import errors
from ._engine import Caller
from ._inputs import is_lazy
from ._labels import labels_of
from ._options import RESAMPLER_HELP, ResamplerParameters
from ._positions import with_columns_named
from ._tables import renumbered, take
from ._transfer import resample

NAMES = {
    "seed": "random_state",
    "offset": "offset_",
    "base_logit": "base_logit_",
    "weight": "sample_weight_",
}


# imbalanced-learn reads these tags beside scikit-learn's own.
@dataclass
class TableTags(InputTags):
    dataframe: bool = True


@dataclass
class SamplerTags:
    sample_indices: bool = True


@dataclass
class ResamplerTags(Tags):
    sampler_tags: SamplerTags = field(default_factory=SamplerTags)


class Resampler(ResamplerParameters, OneToOneFeatureMixin, BaseEstimator):
    """Rebalances a table in memory, as a sampler of imbalanced-learn does.

    It takes pandas, Polars, Arrow, NumPy and SciPy sparse tables, and gives the same kind back.

    Attributes
    ----------
    sample_indices_ : ndarray
        For each row of the result, its position in the input, or its parent's.
    sample_weight_ : ndarray
        Weights that give each class its former total. `guided` needs them.
    offset_, base_logit_ : ndarray
        With `offsets`: train without weights from their sum, and add `base_logit_` to a raw score.
        For two classes they are log-odds of the later in sorted order; for more, one for each.
    sampling_strategy_ : dict
        Each class's count afterwards.
    summary_ : Result
        What was read, guessed and done.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel import Resampler
    >>> X = pd.read_csv("payments.csv")
    >>> y = X.pop("class")
    >>> X_new, y_new = Resampler("smote", ratio=0.5, random_state=0).fit_resample(X, y)
    >>> y_new.value_counts().to_dict()
    {'genuine': 2904, 'fraud': 1452}

    Parameters
    ----------
    """

    # imbalanced-learn's ensembles read this, and then set no sampling_strategy.
    _sampling_type = "bypass"
    _unrounded = False
    _caller = Caller(names=NAMES, copied=True, inArrays=True)

    def fit(self, X: Any, y: Any) -> Self:
        """Sets the attributes. That takes as long as `fit_resample`."""
        self.fit_resample(X, y)
        return self

    def fit_resample(self, X: Any, y: Any) -> tuple[Any, Any]:
        """Returns the rebalanced X and y. A data frame keeps its index unless it gains rows."""
        if is_lazy(X):
            raise errors.InvalidOptionError(
                f"A Resampler needs X in memory. Give a {type(X).__name__} to evenkeel.shrink."
            )
        labels = labels_of(y)
        if not hasattr(X, "shape") and hasattr(X, "__array__"):
            X, y = np.asarray(X), np.asarray(y)
        rows, *width = X.shape if hasattr(X, "shape") else np.shape(X)
        if rows != len(labels.codes):
            raise errors.InvalidOptionError(f"X has {rows} rows, and y has {len(labels.codes)}.")
        if len(width) != 1:
            raise errors.NoFeaturesError("X must be a table with at least one column.")
        if width[0] == 0:
            raise errors.NoFeaturesError(
                f"X has 0 feature(s) (shape=({rows}, 0)) while a minimum of 1 is required."
            )
        validate_data(self, X, skip_check_array=True)
        options = with_columns_named(self.get_params(deep=False), X, width[0])
        state = options.pop("random_state")
        options["seed"] = (
            state if isinstance(state, Integral) else check_random_state(state).randint(2**31 - 1)
        )
        result = resample(X, labels, options, self._caller, unrounded=self._unrounded)

        origins = result.origins
        self.summary_ = result.summary
        self.sample_indices_ = origins.sources
        self.sample_weight_ = origins.weights
        codes = labels.codes[origins.sources]
        if origins.offsets and origins.classes is not None:
            trained = origins.classes >= 0
            class_of = np.full(len(labels.classes), -1)
            class_of[codes[trained]] = origins.classes[trained]
            wanted = [code for code in np.argsort(labels.classes) if class_of[code] >= 0]
            self.offset_, self.base_logit_ = origins.offsets.for_learner(class_of[wanted].tolist())
            result.summary._name_later_class(class_of[wanted[-1]])
        elif hasattr(self, "offset_"):
            del self.offset_, self.base_logit_
        counts = np.bincount(codes, minlength=len(labels.classes))
        self.sampling_strategy_ = dict(zip(labels.classes, counts.tolist(), strict=True))
        y_resampled = take(y, origins.sources)
        if result.new_table is None:
            return take(X, origins.sources), y_resampled
        return result.new_table, renumbered(y_resampled)

    def __sklearn_tags__(self) -> ResamplerTags:
        return ResamplerTags(
            estimator_type="sampler",
            target_tags=TargetTags(required=True),
            input_tags=TableTags(sparse=True, categorical=True, string=True, allow_nan=True),
        )


Resampler.__doc__ = (Resampler.__doc__ or "").replace("\n    ", "\n") + RESAMPLER_HELP
