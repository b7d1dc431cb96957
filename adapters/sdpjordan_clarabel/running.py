"""Running Clarabel so that Ctrl-C stops it."""

from collections.abc import Callable, Generator
from typing import Any

Callback = Callable[[Any], bool]


def run(solver: Any, callback: Callback | None = None) -> Any:
    """`solver.solve()`, ended after the current step by an interrupt or by a true `callback`."""
    raised: list[BaseException] = []
    watcher = _watch(callback, raised)
    next(watcher)
    solver.set_termination_callback(watcher.send)
    solution = solver.solve()
    solver.unset_termination_callback()
    if raised:
        raise raised[0]
    return solution


def _watch(callback: Callback | None, raised: list[BaseException]) -> Generator[bool, Any, None]:
    # Clarabel swallows what a callback raises, and Python delivers a pending interrupt on entry to
    # a function, before any `try`. A generator is resumed inside its `try`.
    try:
        info = yield False
        while True:
            info = yield bool(callback and callback(info))
    except (KeyboardInterrupt, SystemExit, Exception) as error:
        raised.append(error)
        yield True
