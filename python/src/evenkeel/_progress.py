import sys
import time
from typing import Any

QUIET_SECONDS = 2


def in_notebook() -> bool:
    return "ipykernel" in sys.modules


class ProgressBar:
    """Shows each stage in turn, once a job has taken a while and if anyone can see it."""

    def __init__(self) -> None:
        self._shown_from = time.monotonic() + QUIET_SECONDS
        self._bar: Any = None

    def update(self, progress: dict[str, Any]) -> None:
        if time.monotonic() < self._shown_from or not (in_notebook() or sys.stderr.isatty()):
            return
        if self._bar is None:
            # The plain bar needs no widgets.
            from tqdm import tqdm

            self._bar = tqdm(leave=False, unit="")
        if self._bar.desc != progress["stage"] or self._bar.total != progress["total"]:
            self._bar.set_description_str(progress["stage"], refresh=False)
            self._bar.reset(progress["total"])
        self._bar.update(progress["done"] - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
