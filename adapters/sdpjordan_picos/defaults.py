"""Reaching the solver through a package that names none."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any
from weakref import WeakSet

import picos

import sdpjordan as sj
from sdpjordan_picos.options import known_keywords

_NAME = "sdpjordan"
# The code of PICOS's failure when no reformulation leads to the solver.
_NO_STRATEGY = 1

_lock = threading.Lock()
# The keywords of the open blocks, innermost last. Threads may close theirs in any order.
_open: dict[object, dict[str, Any]] = {}
# A model keeps its last solver for later solves that name none, so these must forget ours.
_solved: WeakSet[picos.Problem] = WeakSet()


@contextmanager
def as_default(**keywords: Any) -> Iterator[None]:
    """Within the block, a solve that names no solver uses ours, and ours gets these keywords.

    This holds in every thread. A model that ours does not take still gets PICOS's own choice.
    """
    keywords, block = known_keywords(keywords), object()
    if _NAME not in picos.available_solvers():
        raise sj.UnavailableError(
            f"PICOS's SOLVER_WHITELIST or SOLVER_BLACKLIST rules out {_NAME!r}."
        )
    with _lock:
        if not _open:
            picos.Problem.solve = _with_default(picos.Problem.solve)
        _open[block] = keywords
    try:
        yield
    finally:
        with _lock:
            del _open[block]
            if not _open:
                picos.Problem.solve = picos.Problem.solve.__wrapped__
                while _solved:
                    del _solved.pop().strategy


def default_keywords() -> dict[str, Any]:
    with _lock:
        return next(reversed(_open.values()), {})


def _with_default(solve: Any) -> Any:
    @wraps(solve)
    def solve_with_default(model: picos.Problem, **options: Any) -> Any:
        choices = (options.get(name, model.options[name]) for name in ("solver", "ad_hoc_solver"))
        if _open and not any(choices):
            _solved.add(model)
            try:
                return solve(model, **options | {"solver": _NAME})
            except picos.SolutionFailure as failure:
                if failure.code != _NO_STRATEGY:
                    raise
        return solve(model, **options)

    return solve_with_default
