"""Reaching the solver through a package that passes on only a solver's name, or none."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import cvxpy as cp
from cvxpy.reductions.solvers import defines

from sdpjordan_cvxpy.solver import SDPJordan

# CVXPY has no public way to give a solver a name. Packages read these lists too.
_BY_NAME = "SOLVER_MAP_CONIC"
_LISTS = ("CONIC_SOLVERS", "INSTALLED_SOLVERS", "INSTALLED_CONIC_SOLVERS")
# With one of these keywords, a solve has chosen its solver already.
_CHOICES = ("solver_path", "method", "requires_grad", "nlp")

_lock = threading.Lock()
# The solvers of the open blocks, innermost last. Threads may close theirs in any order.
_open: dict[object, SDPJordan] = {}


def register() -> None:
    """List the solver last, where CVXPY prefers it to no other."""
    solver = SDPJordan()
    getattr(defines, _BY_NAME, {})[solver.name()] = solver
    for names in (getattr(defines, title, []) for title in _LISTS):
        if solver.name() not in names:
            names.append(solver.name())
    if _BY_NAME not in vars(defines):
        warnings.warn(
            f"CVXPY {cp.__version__} cannot be taught the name {solver.name()!r}. "
            "Pass solver=SDPJordan(), or use as_default().",
            RuntimeWarning,
            stacklevel=3,
        )


@contextmanager
def as_default(**options: Any) -> Iterator[None]:
    """Within the block, a solve that names no solver, or names ours, uses `SDPJordan(**options)`.

    This holds in every thread. A model with integer variables still gets CVXPY's own choice.
    """
    solver, block = SDPJordan(**options), object()
    models: Any = cp.Problem
    with _lock:
        if not _open:
            models.solve = _with_default(models.solve)
        _open[block] = solver
    try:
        yield
    finally:
        with _lock:
            del _open[block]
            if not _open:
                models.solve = models.solve.__wrapped__


def _with_default(solve: Any) -> Any:
    """Naming the solver in the call, where CVXPY's cache sees it, leaves no trace in a model."""

    @wraps(solve)
    def solve_with_default(model: cp.Problem, *arguments: Any, **keywords: Any) -> Any:
        with _lock:
            ours = next(reversed(_open.values()), None)
        named = arguments[0] if arguments else keywords.get("solver")
        if ours and _is_ours(model, named, ours.name()) and not any(map(keywords.get, _CHOICES)):
            if arguments:
                return solve(model, ours, *arguments[1:], **keywords)
            keywords["solver"] = ours
        return solve(model, *arguments, **keywords)

    return solve_with_default


def _is_ours(model: cp.Problem, named: object, name: str) -> bool:
    if named is None:
        is_finite = (isinstance(constraint, cp.FiniteSet) for constraint in model.constraints)
        return not (model.is_mixed_integer() or any(is_finite))
    return isinstance(named, str) and named.upper() == name
