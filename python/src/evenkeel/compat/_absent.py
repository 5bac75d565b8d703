"""What is no sampler stays imbalanced-learn's own."""

from typing import NoReturn


def refuse(name: str, home: str) -> NoReturn:
    if name.startswith("_"):
        raise AttributeError(name)
    raise ImportError(
        f"evenkeel.compat has only the samplers. Import {name} from {home}: it works with them."
    )
