"""Settings of a learner that spoil a sample's correction."""

from typing import Any

from ._failures import warn

# Each library's ways to favour a class, with LightGBM's aliases.
CLASS_WEIGHTS = (
    "class_weight",
    "class_weights",
    "auto_class_weights",
    "scale_pos_weight",
    "is_unbalance",
    "unbalance",
    "unbalanced_sets",
    "sampling_strategy",
    "priors",
    "class_prior",
    *(
        f"{side}_{name}"
        for side in ("pos", "neg")
        for name in ("bagging_fraction", "sub_row", "subsample", "bagging")
    ),
)
SWITCHES = ("is_unbalance", "unbalance", "unbalanced_sets")


def favours_a_class(name: str, value: Any) -> bool:
    if name in SWITCHES:
        return str(value).lower() in ("true", "1", "+")
    weights = value.values() if isinstance(value, dict) else value
    if isinstance(value, dict | list | tuple):
        return any(own != 1 for own in weights)
    return str(value) not in ("None", "1", "1.0")


def warn_of_class_weights(learner: Any) -> None:
    for key, value in learner.get_params().items():
        name = key.rpartition("__")[2]
        if name in CLASS_WEIGHTS and favours_a_class(name, value):
            warn(
                f"{key}={value!r} weighs the classes, which undoes the correction: the model will"
                " not predict true probabilities. Remove it, and move the threshold instead."
            )
