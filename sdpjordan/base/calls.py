"""Calling a function of ours in a supervised interpreter.

The child is a new interpreter that imports only that function's module, never the user's script.
So it needs no main guard, and can be started from a notebook, a thread or a daemon process.
"""

import logging
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sdpjordan.base.errors import Error
from sdpjordan.base.supervisor import Ending, Listener, watch

_log = logging.getLogger("sdpjordan")
# Marks a line of the child's output as a record for our logger.
_RECORD = "\x1e"
_START = "import pickle,sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {0}; {0}._serve()"
_supervised = False


class NoReturnError(Exception):
    """The child crashed, or was stopped at a limit."""

    def __init__(self, ending: Ending) -> None:
        self.ending = ending


def is_supervised() -> bool:
    """Whether this process is itself such a child."""
    return _supervised


def call(
    task: Callable[[], Any],
    module: str,
    folder: Path,
    is_late: Callable[[], bool],
    memory_limit: float | None = None,
    listen: Listener | None = None,
) -> tuple[Any, Ending]:
    """What the task returns, or raises, in a child. `module` labels it in the process table."""
    with open(folder / "request", "wb") as request:
        pickle.dump(sys.path, request)
        pickle.dump((_log.getEffectiveLevel(), task), request, protocol=5)

    def route(line: str) -> None:
        if line.startswith(_RECORD):
            _log.info("%s", line[1:])
        elif listen:
            listen(line)

    command = [sys.executable, "-P", "-u", "-c", _START.format(__name__), module, str(folder)]
    ending = watch(command, folder, is_late, memory_limit, route)
    if ending.code or not ending.output:
        raise NoReturnError(ending)
    value, error = pickle.loads(ending.output)
    if error is not None:
        raise error
    return value, ending


def _serve() -> None:
    global _supervised
    _supervised = True
    # Whatever the task prints goes to the log, and the answer keeps standard output to itself.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    level, task = pickle.load(sys.stdin.buffer)
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter(f"{_RECORD}%(message)s"))
    _log.addHandler(handler)
    _log.setLevel(level)
    answer: tuple[Any, Exception | None]
    try:
        answer = task(), None
    except (Error, ImportError) as error:
        answer = None, error
    except MemoryError as error:
        answer = None, MemoryError(str(error))
    with channel:
        pickle.dump(answer, channel, protocol=5)
    # Tearing down a large solver's memory and threads would only keep the parent waiting.
    os._exit(0)
