"""Reaching the solver through a package that names none."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakSet

import picos

import sdpjordan as sj
from sdpjordan_common.overriding import Override
from sdpjordan_picos.options import known_keywords

_NAME = "sdpjordan"
# The code of PICOS's failure when no reformulation leads to the solver.
_NO_STRATEGY = 1

# A model keeps its last solver for later solves that name none, so these must forget ours.
_solved: WeakSet[picos.Problem] = WeakSet()


@contextmanager
def as_default(**keywords: Any) -> Iterator[None]:
    """Within the block, a solve that names no solver uses ours, and ours gets these keywords.

    This holds in every thread. A model that ours does not take still gets PICOS's own choice.
    """
    known_keywords(keywords)
    if _NAME not in picos.available_solvers():
        raise sj.UnavailableError(
            f"PICOS's SOLVER_WHITELIST or SOLVER_BLACKLIST rules out {_NAME!r}."
        )
    try:
        with _OVERRIDE.block(keywords):
            yield
    finally:
        while _OVERRIDE.value is None and _solved:
            del _solved.pop().strategy


def default_keywords() -> dict[str, Any]:
    return _OVERRIDE.value or {}


def _solve(_: dict[str, Any], solve: Any, model: picos.Problem, /, **options: Any) -> Any:
    if not any(options.get(name, model.options[name]) for name in ("solver", "ad_hoc_solver")):
        _solved.add(model)
        try:
            return solve(model, **options | {"solver": _NAME})
        except picos.SolutionFailure as failure:
            if failure.code != _NO_STRATEGY:
                raise
    return solve(model, **options)


_OVERRIDE = Override(picos.Problem, "solve", _solve)
