"""Letting Ctrl-C stop a compiled solver, which swallows whatever its callback raises."""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import Any

Callback = Callable[[Any], bool]


@contextmanager
def interruptible(callback: Callback | None = None) -> Iterator[Callback]:
    """The callback for the solver. It is true after an exception, which is raised on leaving."""
    raised: list[BaseException] = []
    watcher = _watch(callback, raised)
    next(watcher)
    yield watcher.send
    if raised:
        raise raised[0]


def _watch(callback: Callback | None, raised: list[BaseException]) -> Generator[bool, Any, None]:
    # Python delivers a pending interrupt on entry to a function, before any `try`. A generator is
    # resumed inside its `try`. A solver may call again while it stops.
    while True:
        try:
            info = yield bool(raised)
            while True:
                info = yield bool(raised or (callback and callback(info)))
        except (KeyboardInterrupt, SystemExit, Exception) as error:
            raised.append(error)
