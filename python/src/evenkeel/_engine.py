"""The Node process that does the work. Each interpreter keeps one, which ends when its input closes."""

import atexit
import contextlib
import json
import os
import subprocess
import threading
from collections.abc import Mapping
from io import BufferedReader, BufferedWriter
from typing import Any, TypedDict, cast

from _evenkeel_command import node_command

from . import errors
from ._failures import EvenkeelError, warn
from ._progress import ProgressBar
from ._spelling import from_home, plain, spelled

STOPPING_SECONDS = 10
# Node gives little back to the system. After a large job on files, the caller's training needs it more.
MAX_IDLE_BYTES = 2**28
# V8 counts buffers against its heap, and would collect all of it after every 15 MB of them.
HEAP_FLAG = "--initial-old-space-size=96"
ERRORS = {own.code: own for own in vars(errors).values() if hasattr(own, "code")}


class Caller(TypedDict, total=False):
    """How the caller's names differ from the engine's. lib/cli/python-wording.ts explains each field."""

    names: dict[str, str]
    classes: dict[str, str]
    copied: bool
    inArrays: bool
    compat: bool


def settings() -> dict[str, str]:
    """What the engine reads of the environment."""
    return {
        name: value
        for name, value in os.environ.items()
        if name.startswith(("AWS_", "TMP", "TEMP"))
    }


class Engine:
    def __init__(self) -> None:
        self.settings = settings()
        node, script = node_command("serve.js")
        # In a session of its own, so that Ctrl-C reaches it only through us.
        self.process = subprocess.Popen(
            [node, HEAP_FLAG, script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self.requests = cast(BufferedWriter, self.process.stdin)
        self.replies = cast(BufferedReader, self.process.stdout)

    def ask(self, request: bytes) -> dict[str, Any]:
        with contextlib.closing(ProgressBar()) as bar:
            self.requests.write(request + b"\n")
            self.requests.flush()
            for line in self.replies:
                reply: dict[str, Any] = json.loads(line)
                if "progress" not in reply:
                    return reply
                bar.update(reply["progress"])
        raise errors.InternalError(
            f"The engine ended with status {self.process.wait()}. It may have run out of memory."
        )

    def close(self) -> None:
        """Stops its job, and gives it time to remove its scratch files."""
        try:
            self.process.communicate(timeout=STOPPING_SECONDS)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            self.process.kill()
            self.process.wait()


_engine: Engine | None = None
_turn = threading.Lock()


@atexit.register
def close() -> None:
    global _engine
    engine, _engine = _engine, None
    if engine:
        engine.close()


def _forget() -> None:
    """A forked child must neither use its parent's engine nor keep that engine's input open."""
    global _engine, _turn
    if _engine:
        # Beneath the buffers, whose locks a thread that is now gone may hold.
        _engine.requests.raw.close()
        _engine.replies.raw.close()
    _engine, _turn = None, threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)


def ask(
    command: str, options: Mapping[str, Any], caller: Caller, **fields: object
) -> dict[str, Any]:
    """Sends one request. Its failure becomes an exception."""
    global _engine
    request = {
        "command": command,
        "options": spelled(options),
        "cwd": os.getcwd(),
        "caller": caller,
        **fields,
    }
    try:
        line = json.dumps(request, default=plain, allow_nan=False).encode()
    except ValueError as error:
        raise errors.InvalidOptionError(f"The options cannot be sent: {error}") from error
    with _turn:
        if _engine and (_engine.process.poll() is not None or _engine.settings != settings()):
            close()
        _engine = _engine or Engine()
        try:
            reply = _engine.ask(line)
        except BaseException:
            close()
            raise
        if command != "table" and reply.get("residentBytes", 0) > MAX_IDLE_BYTES:
            # Left to end by itself, it would remove the folder that holds the result.
            _engine.process.kill()
            close()
    if "failure" in reply:
        told = reply["failure"]
        failure: EvenkeelError = ERRORS[told["code"]](told["message"])
        failure.details = told["details"]
        raise failure
    return reply


def run(
    command: str, options: Mapping[str, Any], caller: Caller, **places: object
) -> dict[str, Any]:
    """Runs one job. Its warnings become Python's."""
    reply = ask(
        command, options, caller, **{name: from_home(place) for name, place in places.items()}
    )
    for warning in reply["warnings"]:
        warn(warning)
    return reply
