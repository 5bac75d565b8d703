import sys
import traceback
import warnings
from itertools import takewhile
from typing import ClassVar


class EvenkeelError(Exception):
    """Any failure. `code` is stable, and `details` holds the engine's causes and stacks.

    Examples
    --------
    >>> from evenkeel import EvenkeelError, resample_file
    >>> try:
    ...     resample_file("absent.csv", "balanced.csv")
    ... except EvenkeelError as error:
    ...     print(error.code)
    INPUT_NOT_FOUND
    """

    code: ClassVar[str]
    details: str = ""


class InputError(EvenkeelError, ValueError):
    """A fault in the data or the options, which a retry cannot fix.

    Examples
    --------
    >>> from evenkeel import InputError, resample_file
    >>> try:
    ...     resample_file("payments.csv", "balanced.csv", label="absent")
    ... except InputError as error:
    ...     print(error.code)
    UNKNOWN_COLUMN
    """


class EvenkeelWarning(UserWarning):
    """Something about the data or the result that deserves a look.

    Examples
    --------
    >>> import warnings
    >>> from evenkeel import EvenkeelWarning
    >>> warnings.simplefilter("error", EvenkeelWarning)  # raise them as exceptions
    """


def warn(message: str) -> None:
    """At the caller's own line, since Python shows a message only once for each line."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    inside = takewhile(
        lambda frame: frame.f_globals.get("__name__", "").startswith("evenkeel."), frames
    )
    warnings.warn(message, EvenkeelWarning, stacklevel=1 + sum(1 for _ in inside))
