"""One solve in a process of its own, under limits on time and memory.

Resident memory is watched from outside. A limit on the address space would be simpler, but BLAS
and Numba reserve far more than they touch, and fail under one.
"""

import json
import math
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from sdpjordan.comparison import outcome
from sdpjordan.comparison.outcome import Outcome, unanswered
from sdpjordan.formats.streams import FilePath
from sdpjordan.model import memory
from sdpjordan.model.solution import Status

_POLL_SECONDS = 0.02
# Listing a process's children reads the whole process table, so it is done less often.
_CENSUS_SECONDS = 0.25
# A solver is told the time limit, and gets this much longer to stop by itself.
_GRACE_FACTOR, _GRACE_SECONDS = 1.05, 1.0
# Reading, warming up and checking are not timed, but must not hang.
_UNTIMED_SECONDS = 900.0


def run_isolated(
    file: FilePath,
    *,
    direct: bool = False,
    relax: bool = False,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    **keywords: Any,
) -> Outcome:
    """Solve a file with the `keywords` of `solve`. However the process ends, this returns.

    With `direct`, the back end named by `solver` gets the problem with no presolve at all, and its
    answer is checked outside the timing. `memory_limit` is in bytes, by default what is available.
    """
    request = {"file": os.fspath(file), "direct": direct, "relax": relax}
    with TemporaryDirectory(prefix="sdpjordan-") as name:
        folder = Path(name)
        (folder / outcome.REQUEST).write_text(
            json.dumps(request | keywords | {"time_limit": time_limit})
        )
        with _start(folder) as child:
            watch = _Watch(child, folder)
            try:
                found = watch.until_a_limit(time_limit, memory_limit or memory.available())
            finally:
                watch.kill()
        found = found or _collect(folder, child.returncode)
    found["peak_bytes"] = max(found["peak_bytes"], watch.peak_bytes)
    return found


def _start(folder: Path) -> subprocess.Popen[bytes]:
    """The child imports from where we do, and lives only while its stdin stays open."""
    with open(folder / "log", "wb") as log:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "sdpjordan.comparison.child", folder],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            # Ctrl-C is for us to handle. In the child it would pass for a crash.
            start_new_session=True,
        )


class _Watch:
    """A child process with its descendants, and the most memory that they have held together."""

    def __init__(self, child: subprocess.Popen[bytes], folder: Path) -> None:
        self.child, self.folder, self.peak_bytes = child, folder, 0
        self._root = psutil.Process(child.pid)
        self._family, self._counted = [self._root], -math.inf

    def until_a_limit(self, seconds: float | None, size: float) -> Outcome | None:
        """None when the child has ended, or the outcome of passing a limit."""
        allowed = math.inf if seconds is None else _GRACE_FACTOR * seconds + _GRACE_SECONDS
        timed, since = False, time.monotonic()
        while self.child.poll() is None:
            stopped = (self.folder / outcome.STOPPED).exists()
            if timed != ((self.folder / outcome.STARTED).exists() and not stopped):
                timed, since = not timed, time.monotonic()
            elapsed, resident = time.monotonic() - since, self._resident_bytes()
            if not stopped or resident > size:
                self.peak_bytes = max(self.peak_bytes, resident)
            if resident > size:
                message = f"It was stopped at the memory limit of {memory.in_words(size)}."
                return unanswered(outcome.OUT_OF_MEMORY, message, elapsed if timed else None)
            if timed and elapsed > allowed:
                message = f"It was stopped at the time limit of {seconds:g} s."
                return unanswered(Status.LIMIT_REACHED, message, elapsed)
            if not timed and elapsed > _UNTIMED_SECONDS:
                return unanswered(outcome.CRASHED, "It hung before or after the solve.")
            time.sleep(_POLL_SECONDS)
        return None

    def kill(self) -> None:
        self._take_census()
        for process in self._family:
            with suppress(psutil.Error):
                process.kill()

    def _take_census(self) -> None:
        with suppress(psutil.Error):
            self._family = [self._root, *self._root.children(recursive=True)]
        self._counted = time.monotonic()

    def _resident_bytes(self) -> int:
        if time.monotonic() - self._counted > _CENSUS_SECONDS:
            self._take_census()
        total = 0
        for process in self._family:
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total


def _collect(folder: Path, code: int) -> Outcome:
    with suppress(OSError, ValueError):
        return json.loads((folder / outcome.OUTCOME).read_text())
    cause = (signal.strsignal(-code) if code < 0 else None) or f"exit code {code}"
    last_words = (folder / "log").read_text(errors="replace").strip().rpartition("\n")[2]
    ending = f": {last_words[:200]}" if last_words else "."
    return unanswered(outcome.CRASHED, f"The process ended without an answer ({cause}){ending}")
