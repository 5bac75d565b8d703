"""Lists what programs can rely on in the Python package. The recorder and the guard share it."""

import inspect
import json
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, get_args, get_type_hints

import pandas as pd
from sklearn.linear_model import LogisticRegression

import evenkeel
from evenkeel import compat

COMPAT_MODULES = (compat, compat.combine, compat.over_sampling, compat.under_sampling)


def public(names: Iterable[str]) -> list[str]:
    return [name for name in names if not name.startswith("_")]


def exported() -> dict[str, Any]:
    errors = {f"errors.{name}": value for name, value in vars(evenkeel.errors).items()}
    return {
        **{name: getattr(evenkeel, name) for name in evenkeel.__all__},
        **{name: value for name, value in errors.items() if name.endswith("Error")},
        **{
            f"{module.__name__.removeprefix('evenkeel.')}.{name}": getattr(module, name)
            for module in COMPAT_MODULES
            for name in module.__all__
        },
    }


def members_of(cls: type) -> list[str]:
    """Without those that scikit-learn adds, which come and go with its version."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("evenkeel")]
    members = {name for base in ours for name in vars(base)}
    return public(name for name in members if not name.endswith("_request"))


def names() -> Iterator[str]:
    bases = [*exported().values(), ValueError, UserWarning]
    for name, value in exported().items():
        yield name
        if inspect.isclass(value):
            yield from (f"{name}.{member}" for member in members_of(value))
            ancestors = [base for base in value.__mro__[1:] if base in bases]
            yield from (f"{name} is a {base.__name__}" for base in ancestors)
            if hasattr(value, "code"):
                yield f"{name}.code = {value.code}"


def callables() -> Iterator[tuple[str, Callable[..., Any]]]:
    for name, value in exported().items():
        if inspect.isfunction(value):
            yield name, value
        elif hasattr(value, "fit"):
            yield name, value
            members = {member: getattr(value, member) for member in members_of(value)}
            yield from ((f"{name}.{key}", item) for key, item in members.items() if callable(item))


def parameters_of(function: Callable[..., Any]) -> Iterator[str]:
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind is parameter.VAR_KEYWORD:
            unpacked = get_args(get_type_hints(function)[name])
            yield from get_type_hints(unpacked[0]) if unpacked else ["**"]
            continue
        yield name
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name} at {position}"
        if parameter.default is not parameter.empty:
            yield f"{name} = {parameter.default!r}"


def required_by(function: Callable[..., Any]) -> list[str]:
    return [
        name
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.default is parameter.empty
        and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    ]


def compat_sampler(name: str) -> Any:
    needed: dict[str, dict[str, Any]] = {
        "SMOTENC": {"categorical_features": ["hour"]},
        "KMeansSMOTE": {"cluster_balance_threshold": 0.01},
    }
    sampler = getattr(compat, name)(**needed.get(name, {}))
    return sampler.set_params(random_state=0) if "random_state" in sampler.get_params() else sampler


def attributes(path: str) -> Iterator[str]:
    """What fitting sets, and what a result holds."""
    table = pd.read_csv(path)
    X, y = table[["amount", "hour"]].fillna(0), table["class"]
    resampler = evenkeel.Resampler("rus", random_state=0).fit(X, y)
    classifier = evenkeel.ResampledClassifier(resampler, LogisticRegression()).fit(X, y)
    samplers = [compat_sampler(name).fit(X, y) for name in compat.__all__]
    for sampler in samplers:
        sampler.fit_resample(X, y)
    for fitted in (resampler, classifier, *samplers):
        for name in public(dir(fitted)):
            if name.endswith("_"):
                yield f"{type(fitted).__name__}.{name}: {type(getattr(fitted, name)).__name__}"
    sample = evenkeel.shrink(table, label="class")
    for name in public(vars(sample)):
        yield f"Sample.{name}: {type(getattr(sample, name)).__name__}"
    compared = evenkeel.evaluate(path, methods=["rus"], classifier="tree", folds=2, curve=False)
    for command, result in {"resample": resampler.summary_, "evaluate": compared}.items():
        yield from (f"Result.{name}" for name in public(vars(result)))
        yield from (f"Result.table of {command}: {column}" for column in result.table[0])


def interface(path: str) -> dict[str, Any]:
    """`path` is a release's input.csv."""
    with warnings.catch_warnings(action="ignore", category=evenkeel.EvenkeelWarning):
        return {
            "names": sorted(names()),
            "parameters": sorted(
                f"{name}({line})" for name, call in callables() for line in parameters_of(call)
            ),
            "attributes": sorted(set(attributes(path))),
            "required": {name: required_by(call) for name, call in sorted(callables())},
        }


if __name__ == "__main__":
    json.dump(interface(sys.argv[1]), sys.stdout)
