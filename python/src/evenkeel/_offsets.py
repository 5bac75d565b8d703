import json
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._result import Result

Numbers = NDArray[np.float64]
ADVICE = re.compile(r"(?<=, from the starting score ).*?and target encoding\.")


@dataclass
class Offsets:
    """With a column, and a base, for each of the engine's classes."""

    by_row: Numbers
    base: Numbers

    def for_learner(self, classes: list[int]) -> tuple[Numbers, Numbers | float]:
        """Those of these classes, in this order. Of two, a learner takes the later's less the earlier's."""
        by_row, base = self.by_row[:, classes], self.base[classes]
        if len(classes) == 2:
            return by_row[:, 1] - by_row[:, 0], float(base[1] - base[0])
        return by_row, base


def advise(summary: Result, wanted: list[str], offset: str, base: str, weight: str) -> None:
    """The engine's advice is for a file's columns and the rare class. This names the attributes instead."""
    predicted = (
        f"log-odds of {json.dumps(wanted[1], ensure_ascii=False)} are its raw score"
        if len(wanted) == 2
        else "logits are its raw scores"
    )
    summary._reword(
        ADVICE,
        f"{offset} + {base}. A new row's {predicted} + {base}."
        f" Use {weight} only for validation scores, sums and target encoding.",
    )
