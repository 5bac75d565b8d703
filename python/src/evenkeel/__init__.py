"""Rebalances imbalanced classification data. The work is done by a Node process that comes with it."""

from importlib import import_module
from typing import TYPE_CHECKING

from . import errors
from ._failures import EvenkeelError, EvenkeelWarning, InputError
from ._files import evaluate, resample_file, shrink_file
from ._result import Result
from ._sample import Sample
from ._shrink import load, shrink

if TYPE_CHECKING:
    from ._classifier import ResampledClassifier
    from ._resampler import Resampler
else:
    # These need scikit-learn, whose import costs a second and 100 MB that `shrink` has no use for.
    _ESTIMATORS = {"ResampledClassifier": "._classifier", "Resampler": "._resampler"}

    def __getattr__(name: str) -> object:
        if name not in _ESTIMATORS:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_ESTIMATORS[name], __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_ESTIMATORS})


__all__ = [
    "EvenkeelError",
    "EvenkeelWarning",
    "InputError",
    "ResampledClassifier",
    "Resampler",
    "Result",
    "Sample",
    "errors",
    "evaluate",
    "load",
    "resample_file",
    "shrink",
    "shrink_file",
]
