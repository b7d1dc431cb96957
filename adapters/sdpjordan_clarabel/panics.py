"""Turning a panic of Clarabel's into an ordinary error, without a word on standard error.

Clarabel panics when LAPACK fails on a matrix block, as it can once the iterates overflow. Rust
then writes to file descriptor 2, and offers Python no way to stop that. So the descriptor leads to
a file meanwhile, and whatever else arrives there is passed on after each step.
"""

import os
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

_STANDARD_ERROR = 2
# The place, the message, and a hint or a backtrace.
_PANIC = re.compile(
    rb"\n?thread '.*panicked at .*\n.*\n"
    rb"(?:(?:note: |stack backtrace:| *\d+: | +at | +\[\.\.\. ).*\n)*"
)


class PanicError(Exception):
    """Clarabel panicked."""


class _Diversion:
    """Standard error, held back in a file for as long as any thread asks for that."""

    def __init__(self) -> None:
        self._lock, self._holders, self._stack = threading.RLock(), 0, ExitStack()
        self._descriptors: tuple[int, int] | None = None

    def __enter__(self) -> None:
        with self._lock:
            self._holders += 1
            # Without a standard error or a temporary folder, the solve still goes ahead.
            if not self._descriptors:
                with suppress(OSError):
                    self._start()

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._holders -= 1
            if not self._holders:
                self._stack.close()
                self._descriptors = None

    def _start(self) -> None:
        real, later = os.dup(_STANDARD_ERROR), self._stack.callback
        later(os.close, real)
        file = self._stack.enter_context(tempfile.TemporaryFile("a+b", buffering=0))  # noqa: SIM115
        self._descriptors, self._passed = (real, file.fileno()), 0
        later(self.pass_on)
        later(os.dup2, real, _STANDARD_ERROR)
        os.dup2(file.fileno(), _STANDARD_ERROR)

    def pass_on(self) -> None:
        with self._lock, suppress(OSError):
            if not self._descriptors:
                return
            real, file = self._descriptors
            if waiting := os.fstat(file).st_size - self._passed:
                os.lseek(file, self._passed, os.SEEK_SET)
                text, self._passed = os.read(file, waiting), self._passed + waiting
                with open(real, "wb", closefd=False) as stream:
                    stream.write(_PANIC.sub(b"", text))


_DIVERSION = _Diversion()
pass_on = _DIVERSION.pass_on


@contextmanager
def panics_caught(quietly: bool) -> Iterator[None]:
    """Raise `PanicError` for a panic. To do so `quietly`, call `pass_on` from time to time."""
    with ExitStack() as stack:
        if quietly:
            stack.enter_context(_DIVERSION)
        try:
            yield
        except BaseException as error:
            # The class of a Rust panic cannot be imported.
            if type(error).__name__ != "PanicException":
                raise
            raise PanicError(str(error)) from None
