import numpy as np
from numpy.typing import NDArray

from ._result import Result

Numbers = NDArray[np.float64]


def in_sorted_order(
    offsets: Numbers, summary: Result, wanted: list[str]
) -> tuple[Numbers, Numbers | float]:
    """The offsets and their base. The engine orders classes by size, and learners as in `wanted`."""
    names = [each["name"] for each in summary["classes"]]
    if len(names) == 2:
        sign = 1 if summary["offsetClass"] == wanted[1] else -1
        return sign * offsets[:, 0], float(sign * summary["baseLogit"])
    base = np.array([summary["baseLogit"][name] for name in wanted])
    return offsets[:, [names.index(name) for name in wanted]], base
