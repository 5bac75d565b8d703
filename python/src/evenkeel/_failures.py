from typing import ClassVar


class EvenkeelError(Exception):
    """Any failure. `code` is stable, and `details` holds the engine's causes and stacks."""

    code: ClassVar[str]
    details: str = ""


class InputError(EvenkeelError, ValueError):
    """A fault in the data or the options, which running again cannot cure."""


class EvenkeelWarning(UserWarning):
    """Something about the data or the result that deserves a look."""
