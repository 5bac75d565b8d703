from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]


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
