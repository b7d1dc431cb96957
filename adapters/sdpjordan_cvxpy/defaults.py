"""Reaching the solver through a package that passes on only a solver's name, or none."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import cvxpy as cp
from cvxpy.reductions.solvers import defines

from sdpjordan_common.overriding import Override
from sdpjordan_cvxpy.solver import SDPJordan

# CVXPY has no public way to give a solver a name. Packages read these lists too.
_BY_NAME = "SOLVER_MAP_CONIC"
_LISTS = ("CONIC_SOLVERS", "INSTALLED_SOLVERS", "INSTALLED_CONIC_SOLVERS")
# With one of these keywords, a solve has chosen its solver already.
_CHOICES = ("requires_grad", "nlp")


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
    with _OVERRIDE.block(SDPJordan(**options)):
        yield


def _solve(
    ours: SDPJordan, solve: Any, model: cp.Problem, solver: Any = None, *rest: Any, **keywords: Any
) -> Any:
    """Naming the solver in the call, where CVXPY's cache sees it, leaves no trace in a model."""
    if _is_ours(model, solver, ours.name()) and not any(map(keywords.get, _CHOICES)):
        solver = ours
    return solve(model, solver, *rest, **keywords)


# `solve` calls this method once, or once for each entry of a `solver_path`.
_OVERRIDE = Override(cp.Problem, "_solve", _solve)


def _is_ours(model: cp.Problem, named: object, name: str) -> bool:
    if named is None:
        is_finite = (isinstance(constraint, cp.FiniteSet) for constraint in model.constraints)
        return not (model.is_mixed_integer() or any(is_finite))
    return isinstance(named, str) and named.upper() == name
