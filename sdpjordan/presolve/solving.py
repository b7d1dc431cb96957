"""The whole solve."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.model import tolerances
from sdpjordan.model.checks import check
from sdpjordan.model.problem import Problem
from sdpjordan.presolve.conversion import change_cones
from sdpjordan.presolve.result import Result
from sdpjordan.presolve.sense import minimizing
from sdpjordan.presolve.step import Chain


def solve(
    problem: Problem,
    solver: str | Backend = "auto",
    *,
    subspace: str = "auto",
    form: str = "auto",
    seed: int = 0,
    tolerance: float = tolerances.DEFAULT,
    time_limit: float | None = None,
    verbose: bool = False,
    solver_options: Mapping[str, Any] | None = None,
) -> Result:
    """Solve a problem and check the answer."""
    backend = discovery.resolve(solver)[0]
    chain = change_cones(minimizing(Chain(problem)), backend.cones, smallest=True)
    options = Options(tolerance, time_limit, verbose, solver_options or {})
    found, errors, objective = check(
        problem, chain.lift(backend.solve(chain.problem, options)), tolerance
    )
    reduction: Any = SimpleNamespace(
        subspace="none", dimension=len(problem.c), problem=chain.problem
    )
    return Result(
        found.status, objective, found.x, found.y, found.s, errors, backend.name, {}, reduction
    )
