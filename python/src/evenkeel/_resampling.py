from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._result import Result
from ._tables import Rows


@dataclass
class Resampling:
    summary: Result
    sources: Rows
    weights: NDArray[np.float64]
    new_table: Any
    """None where every row is a real one, so that the caller's own can be taken."""
    offsets: NDArray[np.float64] | None
    """With more than two classes, a column for each, in the summary's order."""
