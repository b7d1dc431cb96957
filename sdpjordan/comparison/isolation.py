"""One timed solve in a process of its own, under limits on time and memory."""

import math
import os
import time
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from sdpjordan.backends import discovery
from sdpjordan.base import memory
from sdpjordan.base.calls import NoReturnError, call
from sdpjordan.base.supervisor import Ending, workplace
from sdpjordan.comparison import child, outcome
from sdpjordan.comparison.outcome import Outcome, unanswered
from sdpjordan.formats.streams import FilePath
from sdpjordan.model.solution import Status

# A solver is told the time limit, and gets this much longer to stop by itself.
_GRACE_FACTOR, _GRACE_SECONDS = 1.05, 1.0
# Reading, warming up and checking are not timed, but must not hang.
_UNTIMED_SECONDS = 900.0


def run_isolated(
    file: FilePath,
    *,
    direct: bool = False,
    installed: bool = False,
    relax: bool = False,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    **keywords: Any,
) -> Outcome:
    """Solve a file with the `keywords` of `solve`. However the process ends, this returns.

    With `direct`, the back end named by `solver` gets the problem with no presolve at all, and with
    `installed` without our settings either. Its answer is then checked outside the timing.
    `memory_limit` is in bytes, by default what is available.
    """
    size = memory_limit or memory.available()
    with workplace() as folder:
        way = "installed" if installed else "direct" if direct else "presolved"
        arguments = folder, os.fspath(file), way, relax
        task = partial(child.run, *arguments, time_limit=time_limit, **keywords)
        clock = _Clock(folder, time_limit)
        try:
            found, ending = call(task, child.__name__, folder, clock.is_late, size)
        except NoReturnError as error:
            found, ending = clock.stopped(error.ending, size), error.ending
    found["peak_bytes"] = max(found["peak_bytes"], ending.peak_bytes)
    return found


def run_repeatedly(file: FilePath, repeats: int = 1, **keywords: Any) -> Outcome:
    """The run of median time, with all the `times`. One that breaks off is not repeated."""
    runs = [run_isolated(file, **keywords)]
    while len(runs) < repeats and runs[-1]["claim"] not in (None, Status.LIMIT_REACHED):
        runs.append(run_isolated(file, **keywords))
    found = sorted(runs, key=lambda run: run["seconds"] or math.inf)[len(runs) // 2]
    found["times"] = [run["seconds"] for run in runs if run["seconds"] is not None]
    if keywords["solver"] != "auto":
        version = getattr(discovery.load(keywords["solver"]).backend, "version", None)
        found["solver_version"] = version and version()
    found["version"] = metadata.version("sdpjordan")
    return found


class _Clock:
    """Follows the child into and out of the part that is timed."""

    def __init__(self, folder: Path, limit: float | None) -> None:
        self._folder, self._limit = folder, math.inf if limit is None else limit
        self._timed, self._since, self._elapsed = False, time.monotonic(), 0.0

    def is_late(self) -> bool:
        started, stopped = ((self._folder / f).exists() for f in (outcome.STARTED, outcome.STOPPED))
        if self._timed != (started and not stopped):
            self._timed, self._since = not self._timed, time.monotonic()
        self._elapsed = time.monotonic() - self._since
        allowed = _GRACE_FACTOR * self._limit + _GRACE_SECONDS
        return self._elapsed > (allowed if self._timed else _UNTIMED_SECONDS)

    def stopped(self, ending: Ending, size: float) -> Outcome:
        seconds = self._elapsed if self._timed else None
        if ending.limit == "memory":
            message = f"It was stopped at the memory limit of {memory.in_words(size)}."
            return unanswered(outcome.OUT_OF_MEMORY, message, seconds)
        if ending.limit and self._timed:
            message = f"It was stopped at the time limit of {self._limit:g} s."
            return unanswered(Status.LIMIT_REACHED, message, seconds)
        if ending.limit:
            return unanswered(outcome.CRASHED, "It hung before or after the solve.")
        return unanswered(outcome.CRASHED, f"The process ended without an answer ({ending.cause}).")
