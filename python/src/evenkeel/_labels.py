from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from . import errors
from ._spelling import class_name


@dataclass
class Labels:
    classes: list[Any]
    codes: NDArray[np.int32]

    @property
    def names(self) -> list[str]:
        return [class_name(label) for label in self.classes]


def labels_of(y: Any) -> Labels:
    """Takes what imbalanced-learn does: a vector, one column, or a column for each class."""
    # These two in scikit-learn's words, which its checks look for.
    if y is None:
        raise errors.BadLabelError("Resampling requires y to be passed, but the target y is None.")
    values = np.asarray(y)
    if values.ndim == 0:
        raise errors.BadLabelError(f"y must hold a label for each row, and is {y!r}.")
    if values.dtype.kind == "c":
        raise errors.BadLabelError("Complex data not supported. y must hold classes.")
    if values.ndim == 2 and values.shape[1] > 1:
        if not (np.isin(values, (0, 1)).all() and (values.sum(axis=1) == 1).all()):
            raise errors.BadLabelError(
                "Multilabel and multioutput targets are not supported. Join each row's labels"
                " into one class, or resample by the rarest and index the rest with sample_indices_."
            )
        values = values.argmax(axis=1)
    try:
        encoded = pa.array(values.ravel(), from_pandas=True).dictionary_encode()
    except pa.ArrowException as error:
        raise errors.BadLabelError(f"y must hold labels of one type: {error}") from error
    classes = encoded.dictionary.to_pylist()
    if encoded.null_count > 0:
        raise errors.BadLabelError("y is missing for some rows. Drop those first.")
    if any(isinstance(label, float) and not label.is_integer() for label in classes):
        raise errors.BadLabelError(
            "Unknown label type: continuous. y must hold classes, so bin it first."
        )
    return Labels(classes, encoded.indices.to_numpy())
