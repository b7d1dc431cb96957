"""A program in a child process, watched from outside and never left behind.

Resident memory is polled. A limit on the address space would be simpler, but BLAS and Numba reserve
far more than they touch, and fail under one.
"""

import math
import os
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Literal, NamedTuple

import psutil

from sdpjordan.base import memory
from sdpjordan.base.temporary import warden, workplace

# The pause between looks is this share of the time so far, within these bounds.
_PAUSE_SHARE, _SHORTEST_PAUSE, _LONGEST_PAUSE = 0.02, 0.001, 0.02
# Listing a process's children reads the whole process table, so it is done less often.
_CENSUS_SECONDS = 0.25
# The rest is left to the machine, which might otherwise kill the parent instead.
_MEMORY_SHARE = 0.95
_PROBE_BYTES = 2**16

Listener = Callable[[str], None]


class Ending(NamedTuple):
    """What a program wrote to standard output, or the limit at which it was stopped.

    `cause` names its exit code or its signal, followed by the last line of its standard error.
    """

    output: bytes
    limit: Literal["time", "memory"] | None
    code: int
    cause: str
    peak_bytes: int


def supervise(
    command: Sequence[str],
    request: bytes = b"",
    *,
    time_limit: float | None = None,
    listen: Listener | None = None,
) -> Ending:
    """Run a program with `request` on its standard input, and `listen` to its standard error.

    It is killed, with its descendants, after `time_limit` seconds, when it fills the memory, or
    when this call or this process ends in any other way.
    """
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    with workplace() as folder:
        (folder / "request").write_bytes(request)
        return watch(command, folder, lambda: time.monotonic() >= deadline, listen=listen)


def watch(
    command: Sequence[str],
    folder: Path,
    is_late: Callable[[], bool],
    memory_limit: float | None = None,
    listen: Listener | None = None,
) -> Ending:
    """Run a program on the file `request` of the folder, until it ends or passes a limit.

    Its streams are files there, which never block either side, and so are its temporary files.
    """
    size = memory_limit or _MEMORY_SHARE * memory.available()
    limit: Literal["time", "memory"] | None = None
    with ExitStack() as stack:
        modes = {"request": "rb", "output": "wb", "log": "wb"}
        given, out, err = (stack.enter_context(open(folder / f, modes[f])) for f in modes)
        log = _Log(stack.enter_context(open(folder / "log", "rb")).read, listen)
        # In the warden's process group it is also spared Ctrl-C, which is for us to handle.
        group = stack.enter_context(warden("kill -s KILL 0")) or 0
        variables = os.environ | {"TMPDIR": str(folder)}
        child = subprocess.Popen(
            command, stdin=given, stdout=out, stderr=err, env=variables, process_group=group
        )
        family = _Family(child)
        try:
            while child.poll() is None and not limit:
                log.advance()
                limit = "memory" if family.measure() > size else "time" if is_late() else None
                time.sleep(min(max(_PAUSE_SHARE * family.age, _SHORTEST_PAUSE), _LONGEST_PAUSE))
        finally:
            family.kill()
        log.advance(final=True)
        if child.returncode and not limit:
            # A child that found no room for its output has had none to say so. This raises then.
            for stream in (out, err):
                stream.write(bytes(_PROBE_BYTES))
                stream.flush()
                stream.truncate(stream.tell() - _PROBE_BYTES)
    code = child.returncode
    cause = (signal.strsignal(-code) if code < 0 else None) or f"exit code {code}"
    cause = f"{cause}: {log.last[:200]}" if log.last else cause
    output = b"" if limit else (folder / "output").read_bytes()
    return Ending(output, limit, code, cause, family.peak)


class _Log:
    """A growing file, handed on line by line."""

    def __init__(self, read: Callable[[], bytes], listen: Listener | None) -> None:
        self._read, self._listen, self._rest, self.last = read, listen, b"", ""

    def advance(self, final: bool = False) -> None:
        *lines, self._rest = (self._rest + self._read()).split(b"\n")
        for line in [*lines, self._rest] if final and self._rest else lines:
            text = line.decode(errors="replace").rstrip("\r")
            self.last = text.strip() or self.last
            if self._listen:
                self._listen(text)


class _Family:
    """A child with its descendants, and the most memory that they have held together."""

    def __init__(self, child: "subprocess.Popen[bytes]") -> None:
        self._child, self._born, self.peak = child, time.monotonic(), 0
        self._members: list[psutil.Process] = []
        self._counted = -math.inf

    @property
    def age(self) -> float:
        return time.monotonic() - self._born

    def measure(self) -> int:
        if self.age - self._counted > _CENSUS_SECONDS:
            self._take_census(descendants=self._counted >= 0)
        total = 0
        for process in self._members:
            with suppress(psutil.Error):
                total += process.memory_info().rss
        self.peak = max(self.peak, total)
        return total

    def kill(self) -> None:
        if self._child.poll() is None:
            self._take_census(descendants=True)
            self._child.kill()
        for process in self._members[1:]:
            with suppress(psutil.Error):
                process.kill()
        self._child.wait()

    def _take_census(self, descendants: bool) -> None:
        with suppress(psutil.Error):
            root = psutil.Process(self._child.pid)
            self._members = [root, *(root.children(recursive=True) if descendants else [])]
        self._counted = self.age
