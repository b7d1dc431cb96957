"""Checks of a back end's answers."""

from typing import Any

from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.base import tolerances
from sdpjordan.base.errors import InputError
from sdpjordan.checking.judge import check
from sdpjordan.checking.verdict import Verdict
from sdpjordan.conformance.cases import Case
from sdpjordan.model.cones import Free, Nonnegative
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import ANSWERS, Solution
from sdpjordan.presolve.basic.cone_change import convert
from sdpjordan.solving.solve import solve


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise AssertionError(complaint)


def own_answer(backend: Backend, problem: Problem, options: Options) -> Verdict:
    """Call the back end itself, and require that its answer passes the check unaided."""
    solution = backend.solve(problem, options)
    verdict = check(problem, solution, options.tolerance)
    require(
        verdict.solution.status in ANSWERS,
        f"Its own answer, {solution.status} ({solution.message!r}), fails the check. "
        f"{verdict.reason}",
    )
    return verdict


class _Strict:
    """A back end whose every answer must pass, since a retry or a repair could hide a fault."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.name, self.cones = backend.name, backend.cones

    def __getattr__(self, name: str) -> Any:
        return getattr(self._backend, name)

    def unavailable(self) -> str | None:
        return self._backend.unavailable()

    def solve(self, problem: Problem, options: Options) -> Solution:
        return own_answer(self._backend, problem, options).solution


def solves(backend: Backend, case: Case) -> None:
    """The known answer comes back through `solve`, and from the back end's first attempt."""
    if not _can_hold(backend, case.problem):
        return
    result = solve(case.problem, _Strict(backend), subspace="none")
    require(result.status == case.status, f"The status is {result.status}, not {case.status}.")
    if case.objective is not None and result.objective is not None:
        # The gap and both residuals each move the objective.
        allowed = 3 * tolerances.SLACK * tolerances.DEFAULT * (1 + abs(case.objective))
        require(
            abs(result.objective - case.objective) <= allowed,
            f"The objective is {result.objective}, not {case.objective}.",
        )


def _can_hold(backend: Backend, problem: Problem) -> bool:
    """Whether the problem embeds in the back end's cones. Every back end must take an LP."""
    try:
        convert(problem, backend.cones)
    except InputError:
        return all(isinstance(cone, Free | Nonnegative) for cone in problem.cones)
    return True
