"""What a solver says of a CVXPY or PICOS model, in the same words for both."""

import warnings
from typing import Any, NamedTuple, TypeAlias, cast

import cvxpy as cp
import picos

import sdpjordan_picos
from benchmarks.claims import clarabel_alone
from sdpjordan_cvxpy import SDPJordan

Model: TypeAlias = cp.Problem | picos.Problem

#: Two values agree within this share of 1 + |value|.
AGREEMENT = 1e-4
CLAIMS = ("optimal", "infeasible", "unbounded")
_CERTIFIED = {"primal_infeasible": "infeasible", "dual_infeasible": "unbounded"}


class Answer(NamedTuple):
    """The status is one of `CLAIMS`, "unknown", or the exception that ended the solve."""

    status: str
    value: float = 0.0

    def agrees_with(self, other: "Answer") -> bool:
        close = abs(self.value - other.value) <= AGREEMENT * (1 + abs(other.value))
        return self.status in CLAIMS and self.status == other.status and close

    def __str__(self) -> str:
        return f"{self.value:.7g}" if self.status == "optimal" else self.status


def our_answer(model: Model, keywords: dict[str, Any]) -> Answer:
    """Every model is valid, so any exception but CVXPY's `SolverError` is a wrong answer."""
    try:
        if isinstance(model, cp.Problem):
            return _cvxpy_answer(model, SDPJordan(**keywords))
        sdpjordan_picos.configure(model, **keywords)
        return _picos_answer(model, "sdpjordan")
    except Exception as error:
        return Answer(repr(error))


def reference_answers(model: Model) -> tuple[Answer, Answer]:
    """The data are of order 1, so Clarabel's equilibration could only magnify their noise.

    SCS's default accuracy is too near `AGREEMENT`, so it is asked for more.
    """
    if isinstance(model, cp.Problem):
        clarabel = _cvxpy_answer(model, "CLARABEL", equilibrate_enable=False)
        return clarabel, _cvxpy_answer(model, "SCS", eps=1e-7)
    return _cvxopt_answer(model), _clarabel_answer(model)


def _cvxpy_answer(model: cp.Problem, solver: str | SDPJordan, **options: Any) -> Answer:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            model.solve(solver=solver, **options)
    except cp.SolverError:
        return Answer("unknown")
    if model.status == "optimal":
        return Answer("optimal", float(cast(float, model.value)))
    return Answer(model.status if model.status in CLAIMS else "unknown")


def _picos_answer(model: picos.Problem, solver: str, **options: Any) -> Answer:
    solution = model.solve(solver=solver, primals=None, **options)
    if solution.claimedStatus == "optimal":
        return Answer("optimal", float(model.value))
    return Answer(solution.problemStatus if solution.problemStatus in CLAIMS else "unknown")


def _cvxopt_answer(model: picos.Problem) -> Answer:
    """Only the regularised LDL factorisation reads a row of noise as 0. A breakdown raises."""
    options = {"cvxopt_kktsolver": "ldl", "max_iterations": 100, "*_tol": 1e-6}
    try:
        return _picos_answer(model.copy(), "cvxopt", **options)
    except (ArithmeticError, ValueError, picos.SolutionFailure):
        return Answer("unknown")


def _clarabel_answer(model: picos.Problem) -> Answer:
    """PICOS cannot call Clarabel, so it gets our translation, which CVXOPT's agreement checks.

    QICS, which PICOS can call, is no reference: it too takes rows of noise for constraints.
    """
    problem = sdpjordan_picos.from_picos(model)
    found = clarabel_alone(problem)
    if found.status == "optimal":
        return Answer("optimal", float(found.objective + problem.offset))
    return Answer(_CERTIFIED.get(found.status, "unknown"))
