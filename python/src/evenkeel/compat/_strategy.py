"""What each form of `sampling_strategy` asks of each class."""

from collections import OrderedDict
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

from .. import errors
from ._arguments import refused
from ._data import Classes

Kind = Literal["over-sampling", "under-sampling", "clean-sampling"]
Strategy = str | float | Mapping[Any, int] | list[Any] | Callable[[Any], Mapping[Any, int]]

FORMS: dict[Kind, str] = {
    "over-sampling": '"auto", "minority", "not minority", "not majority", "all", a ratio in (0, 1],'
    " a dict of counts or a function that returns one",
    "under-sampling": '"auto", "majority", "not minority", "not majority", "all", a ratio in (0, 1],'
    " a dict of counts or a function that returns one",
    "clean-sampling": '"auto", "majority", "not minority", "not majority", "all" or a list of classes',
}


def counts_for(strategy: Any, classes: Classes, kind: Kind) -> dict[int, int]:
    """By code, the rows that each chosen class is to have. Cleaners read only the codes."""
    if kind == "clean-sampling":
        if isinstance(strategy, list):
            codes = sorted(code_of(label, classes) for label in strategy)
            return dict.fromkeys(codes, min(classes.sizes))
    elif isinstance(strategy, Real) and 0 < float(strategy) <= 1:
        return at_ratio(strategy, classes.sizes, kind)
    elif callable(strategy):
        return as_given(strategy(np.asarray(classes.labels)[classes.codes]), classes, kind)
    elif isinstance(strategy, Mapping):
        return as_given(strategy, classes, kind)
    groups = groups_of(classes.sizes, kind)
    if not isinstance(strategy, str) or strategy not in groups:
        raise refused("sampling_strategy", strategy, f"must be {FORMS[kind]}")
    level = max if kind == "over-sampling" else min
    return dict.fromkeys(groups[strategy], level(classes.sizes))


def as_attribute(counts: dict[int, int], classes: Classes, kind: Kind) -> OrderedDict[Any, int]:
    """`sampling_strategy_`, which for an oversampler holds the rows to add."""
    return OrderedDict(
        (classes.labels[code], count - classes.sizes[code] if kind == "over-sampling" else count)
        for code, count in counts.items()
    )


def groups_of(sizes: list[int], kind: Kind) -> dict[str, list[int]]:
    codes = list(range(len(sizes)))
    smallest, largest = sizes.index(min(sizes)), sizes.index(max(sizes))
    groups = {
        "all": codes,
        "not minority": [code for code in codes if code != smallest],
        "not majority": [code for code in codes if code != largest],
    }
    if kind == "over-sampling":
        return {**groups, "minority": [smallest], "auto": groups["not majority"]}
    return {**groups, "majority": [largest], "auto": groups["not minority"]}


def at_ratio(ratio: Any, sizes: list[int], kind: Kind) -> dict[int, int]:
    if len(sizes) != 2:
        raise refused("sampling_strategy", ratio, "can be a ratio only for two classes. Use a dict")
    [code] = groups_of(sizes, kind)["auto"]
    size, other = sizes[code], sizes[1 - code]
    # Rounded down, as in imbalanced-learn. Resampler's ratio rounds to the nearest.
    if kind == "over-sampling":
        count = size + int(other * ratio - size)
        is_reachable = count > size
    else:
        count = int(other / ratio)
        is_reachable = count <= size
    if not is_reachable:
        raise errors.UnreachableTargetError(
            f"sampling_strategy={ratio} asks for no more balance than the classes have, with"
            f" {min(sizes):,} and {max(sizes):,} rows. Choose a higher ratio."
        )
    return {code: count}


def as_given(given: Any, classes: Classes, kind: Kind) -> dict[int, int]:
    if not isinstance(given, Mapping) or not all(
        isinstance(count, Integral) and int(count) >= 0 for count in given.values()
    ):
        raise refused("sampling_strategy", given, "must give each class a whole number of rows")
    counts = {code_of(label, classes): int(count) for label, count in given.items()}
    adds = kind == "over-sampling"
    for code, count in counts.items():
        size = classes.sizes[code]
        if count < size if adds else count > size:
            raise errors.UnreachableTargetError(
                f"sampling_strategy asks for {count:,} rows of class {classes.labels[code]!r},"
                f" which has {size:,}, and this sampler only {'adds' if adds else 'removes'} rows."
            )
    return dict(sorted(counts.items()))


def code_of(label: Any, classes: Classes) -> int:
    if label not in classes.labels:
        raise errors.UnknownClassError(
            f"sampling_strategy: there is no class {label!r}. The classes are {classes.labels}."
        )
    return classes.labels.index(label)
