"""Python counts columns from 0, and the engine's options from 1."""

from numbers import Integral
from typing import Any

import numpy as np

from . import errors
from ._failures import warn

COLUMN_OPTIONS = (
    "categorical",
    "numeric",
    "ignore",
    "weight_column",
    "group",
    "strata",
    "key",
    "scores",
)


def listed(columns: Any) -> list[Any]:
    return [] if columns is None else np.atleast_1d(np.asarray(columns, object)).tolist()


def with_columns_named(options: dict[str, Any], X: Any, width: int) -> dict[str, Any]:
    """Adds `categorical_features` to `categorical`, and warns of the positions that count from 1."""
    names = [str(name) for name in getattr(X, "column_names", getattr(X, "columns", []))]
    for option in COLUMN_OPTIONS:
        if any(
            isinstance(own, Integral) and str(own) not in names for own in listed(options[option])
        ):
            instead = (
                "categorical_features counts from 0"
                if option == "categorical"
                else "Names are safer"
            )
            message = f"{option} counts columns from 1, as the command does. {instead}."
            warn(message)
    options = dict(options)
    if chosen := columns_of(listed(options.pop("categorical_features")), names, width):
        options["categorical"] = [*listed(options["categorical"]), *chosen]
    return options


def columns_of(features: list[Any], names: list[str], width: int) -> list[str | int]:
    if features and all(isinstance(own, bool | np.bool_) for own in features):
        if len(features) != width:
            raise errors.InvalidOptionError(
                f"categorical_features is a mask of {len(features)} columns, and X has {width}."
            )
        features = np.flatnonzero(features).tolist()

    def column(feature: Any) -> str | int:
        if isinstance(feature, str):
            return feature
        if not isinstance(feature, int | np.integer) or not -width <= feature < width:
            raise errors.UnknownColumnError(
                f"categorical_features: {feature!r} is no name, and no position from 0 to {width - 1}."
            )
        # By name where there is one, since a column may be named as another's position.
        return names[feature] if names else int(feature) % width + 1

    return [column(feature) for feature in features]
