"""Options and labels as the engine spells them."""

import os
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from joblib import effective_n_jobs

from . import errors

PATH_OPTIONS = ("report", "model", "test", "workDir")
LIST_OPTIONS = ("classes", "ignore", "categorical", "numeric", "strata", "key", "missing")


def camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.capitalize() for word in rest)


def class_name(label: object) -> str:
    """As the engine spells a label that it reads from a file."""
    label = label.item() if hasattr(label, "item") else label
    if isinstance(label, bool):
        return str(label).lower()
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def from_home(location: Any) -> Any:
    """No shell has expanded the ~ of a path that comes from Python."""
    if isinstance(location, list | tuple):
        return [from_home(each) for each in location]
    return os.path.expanduser(location) if isinstance(location, str | os.PathLike) else location


def spelled(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as the engine names them, without those that are None."""
    given = {camel_case(name): value for name, value in options.items() if value is not None}
    given |= {name: from_home(given[name]) for name in PATH_OPTIONS if name in given}
    if isinstance(given.get("target"), Mapping):
        given["target"] = {class_name(label): count for label, count in given["target"].items()}
    given |= {name: [given[name]] for name in LIST_OPTIONS if isinstance(given.get(name), str)}
    # As in scikit-learn and imbalanced-learn: -1 is every core, -2 all but one, and 0 no noise.
    if isinstance(given.get("workers"), Integral) and given["workers"] < 0:
        given["workers"] = effective_n_jobs(given["workers"])
    if isinstance(given.get("shrinkage"), Real) and given["shrinkage"] == 0:
        del given["shrinkage"]
    if isinstance(given.get("classes"), list | tuple):
        given["classes"] = [class_name(label) for label in given["classes"]]
    if isinstance(given.get("steps"), list | tuple):
        given["steps"] = [
            step if isinstance(step, str) else spelled(step) for step in given["steps"]
        ]
    return given


def plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise errors.InvalidOptionError(f"{value!r} cannot be the value of an option.")
