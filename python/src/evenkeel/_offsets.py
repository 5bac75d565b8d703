import json
import re

import numpy as np
from numpy.typing import NDArray

from ._result import Result

Numbers = NDArray[np.float64]
ADVICE = re.compile(r"(?<=, from the starting score ).*?and target encoding\.")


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
