"""The engine's messages name flags. Here they come to name Python's arguments."""

import re
import shlex
from collections.abc import Mapping
from typing import Any, Literal, get_args, get_origin, get_type_hints

from ._options import EvaluateOptions, ResampleOptions

TYPES: dict[str, Any] = {
    **get_type_hints(EvaluateOptions),
    **get_type_hints(ResampleOptions),
    "cloud": bool,
}
# What stands in quotes is the user's own text, and a flag never follows a letter or a slash.
QUOTE_OR_FLAG = re.compile(
    r'"(?:[^"\\\n]|\\.)*"|(?<![\w/\\-])--(?P<flag>[a-z]+(?:-[a-z]+)*)\b(?P<next> (?P<word>\w+(?:[.-]\w+)*))?'
)
# Its value is quoted for a shell.
ONLY = re.compile(r"(?<=pass )--only ((?:'[^']*'|\\.|[^\s'\"\\])+)\.$")


def choices_of(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in choices_of(part)]


def in_python_terms(message: str, renamed: Mapping[str, str] | None = None) -> str:
    def argument(match: re.Match[str]) -> str:
        option = (match["flag"] or "").replace("-", "_")
        word, rest = match["word"], match["next"] or ""
        if TYPES.get(option.removeprefix("no_")) is bool:
            return f"{option.removeprefix('no_')}={not option.startswith('no_')}{rest}"
        if option not in TYPES:
            return match[0]
        name = (renamed or {}).get(option, option)
        if word and re.fullmatch(r"[\d.]+", word):
            return f"{name}={word}"
        return f'{name}="{word}"' if word in choices_of(TYPES[option]) else f"{name}{rest}"

    if message.startswith("There is no option "):
        message = re.sub(r"(?<=[a-z])[A-Z]", lambda capital: f"_{capital[0].lower()}", message)
        return message + " The seed is set by seed." * ('"random_state"' in message)
    if only := ONLY.search(message):
        return (
            f"{in_python_terms(message[: only.start()], renamed)}only={shlex.split(only[1])[0]!r}."
        )
    return QUOTE_OR_FLAG.sub(argument, message)
