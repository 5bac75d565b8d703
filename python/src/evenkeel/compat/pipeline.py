from typing import NoReturn

from ._absent import refuse


def __getattr__(name: str) -> NoReturn:
    refuse(name, "imblearn.pipeline")
