"""SMOTE for tables with categories."""

from typing import Any, ClassVar

import numpy as np
from sklearn.utils import check_array

from .._tables import Rows, factorized
from ._arguments import Neighbors, Seed, refused, require_none
from ._base import Counts, Options
from ._data import Classes, Resampled, dense, is_pandas_frame
from ._smote import SMOTE
from ._strategy import Strategy


class CategoricalSMOTE(SMOTE):
    _takes_text: ClassVar[bool] = True
    categorical_encoder: None

    def _options(self) -> Options:
        require_none("categorical_encoder", self.categorical_encoder, "categories are not encoded")
        return super()._options()

    def _with_categories(
        self, X: Any, columns: Rows, classes: Classes, counts: Counts, options: Options
    ) -> Resampled:
        """Each category is sent as the number of a row that holds it, and read back from there."""
        table: Any = X if is_pandas_frame(X) else dense(X)
        cells = table.iloc if is_pandas_frame(X) else table
        sent = np.empty(X.shape)
        numeric = np.setdiff1d(np.arange(X.shape[1]), columns)
        if len(numeric) > 0:
            sent[:, numeric] = dense(
                check_array(cells[:, numeric], accept_sparse=True, estimator=self, input_name="X")
            )
        for at in columns:
            firsts, codes = factorized(np.asarray(cells[:, at]))
            sent[:, at] = firsts[codes]
        options = {**options, "categorical_features": columns.tolist()}
        resampled = super()._resample(sent, classes, counts, options)
        if resampled.new is not None:
            new = resampled.new.astype(object)
            for at in columns:
                new[:, at] = np.asarray(cells[resampled.new[:, at].astype(np.int64), at], object)
            resampled.new = new if is_pandas_frame(X) else new.astype(table.dtype)
        return resampled


class SMOTENC(CategoricalSMOTE):
    """SMOTE for numbers and categories. A new row has the categories of the nearer of its two rows.

    `categorical_features` holds names, positions from 0 or a mask, or is "auto" for a frame's columns
    of the category type. `categorical_encoder` is refused.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import SMOTENC
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table[["amount", "channel"]], table["class"]
    >>> SMOTENC([1], random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2904, 'fraud': 2904}
    """

    def __init__(
        self,
        categorical_features: Any,
        *,
        categorical_encoder: None = None,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        k_neighbors: Neighbors = 5,
    ) -> None:
        self.categorical_features = categorical_features
        self.categorical_encoder = categorical_encoder
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.k_neighbors = k_neighbors

    def _checked(self, X: Any) -> Any:
        checked = super()._checked(X)
        self.n_features_ = checked.shape[1]
        columns = positions_of(self.categorical_features, checked)
        others = np.setdiff1d(np.arange(self.n_features_), columns)
        if len(columns) == 0 or len(others) == 0:
            reason = "must choose some columns and leave some. Else use SMOTE or SMOTEN"
            raise refused("categorical_features", self.categorical_features, reason)
        self.categorical_features_, self.continuous_features_ = columns, others
        return checked

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        return self._with_categories(
            X, np.unique(self.categorical_features_), classes, counts, options
        )


class SMOTEN(CategoricalSMOTE):
    """SMOTE for categories alone, so each new row copies a row or one of its neighbours.

    `categorical_encoder` is refused.

    Examples
    --------
    >>> import pandas as pd
    >>> from evenkeel.compat import SMOTEN
    >>> table = pd.read_csv("payments.csv")
    >>> X, y = table[["channel"]], table["class"]
    >>> SMOTEN(random_state=0).fit_resample(X, y)[1].value_counts().to_dict()
    {'genuine': 2904, 'fraud': 2904}
    """

    def __init__(
        self,
        categorical_encoder: None = None,
        *,
        sampling_strategy: Strategy = "auto",
        random_state: Seed = None,
        k_neighbors: Neighbors = 5,
    ) -> None:
        self.categorical_encoder = categorical_encoder
        self.sampling_strategy = sampling_strategy
        self.random_state = random_state
        self.k_neighbors = k_neighbors

    def _resample(self, X: Any, classes: Classes, counts: Counts, options: Options) -> Resampled:
        return self._with_categories(X, np.arange(X.shape[1]), classes, counts, options)


def positions_of(features: Any, X: Any) -> Rows:
    width = X.shape[1]
    names = list(X.columns) if is_pandas_frame(X) else []
    if isinstance(features, str) and features == "auto" and is_pandas_frame(X):
        return np.flatnonzero([dtype.name == "category" for dtype in X.dtypes])
    given = np.asarray(list(features) if np.ndim(features) == 1 else None)
    if given.dtype.kind == "b" and len(given) == width:
        return np.flatnonzero(given)
    if given.dtype.kind in "iu" and all(-width <= at < width for at in given):
        return np.asarray(given.astype(np.int64) % width)
    if given.ndim == 1 and all(isinstance(name, str) and name in names for name in given):
        return np.array([names.index(name) for name in given], np.int64)
    reason = (
        f"must list positions from 0 to {width - 1}, or be a mask of {width} columns."
        ' For a pandas frame it may also list names, or be "auto"'
    )
    raise refused("categorical_features", features, reason)
