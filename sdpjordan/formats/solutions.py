"""Reading another program's answer to a problem that `write` gave it."""

from dataclasses import replace
from warnings import warn

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, largest, row_norms
from sdpjordan.base.errors import InputError
from sdpjordan.checking.judge import check
from sdpjordan.formats.sdpa.answers import (
    MORE_DIGITS,
    Iterate,
    is_sdpa_result,
    read_csdp_solution,
    read_sdpa_result,
)
from sdpjordan.formats.sdpa.rounding import nearest_ray, unrounded
from sdpjordan.formats.sdpa.writing import SDPA
from sdpjordan.formats.solution_json import parse_solution
from sdpjordan.formats.streams import FilePath, reading
from sdpjordan.formats.text import check_last_line, plain_text
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import ANSWERS, CERTIFICATES, Solution, Status, complete

# Vectors that miss the equations by this part of their terms belong to another problem. Rounding
# to SDPA's four digits misses by 5e-4, and a solver that stalls near the answer by less.
_FOREIGN = 1e-2
# A last iterate is passed on as a ray only if its errors are below this.
_RAY = 1e-4
_PROVEN = tolerances.SLACK * tolerances.DEFAULT


def read_solution(path: FilePath, problem: Problem) -> Solution:
    """The solution of `problem` in a file of CSDP, SDPA or sdpjordan, not yet checked.

    `problem` is what was given to `write`. The files of CSDP and SDPA hold only vectors, so the
    status is the one that the vectors come closest to proving.
    """
    with reading(path) as data, np.errstate(all="ignore"):
        text = plain_text(data)
        if text.lstrip().startswith(b"{"):
            solution = parse_solution(text, problem)
            if solution.status in ANSWERS:
                _require_related(problem, solution)
            return solution
        if obstacle := SDPA.obstacle(problem):
            raise InputError(
                f"it is not the JSON of `solve -o`, and cannot be CSDP's or SDPA's: {obstacle}."
            )
        parse = read_sdpa_result if is_sdpa_result(text) else read_csdp_solution
        if parse is read_csdp_solution:
            check_last_line(text, lambda doubt: warn(f"Reading {path}: {doubt}", stacklevel=4))
        iterate = parse(text, SDPA.fit(problem)[0])
        converted = SDPA.conversion(problem)
        solution = _interpret(converted.problem, iterate)
        if not converted.steps:
            return solution
        # y determines s, which then needs no way back through the change of cones.
        return complete(problem, replace(converted.lift(solution), s=None))


def _interpret(problem: Problem, iterate: Iterate) -> Solution:
    """Drop the padding, undo the change of sense, and choose the status."""
    n, m = len(problem.c), len(problem.b)
    x, y, s = iterate.x[:n], iterate.y[:m] * (1 if problem.maximize else -1), iterate.s[:n]
    point = Solution(Status.OPTIMAL, x, y, s, iterate.message)
    if _error(problem, point) <= _PROVEN:
        return point
    rays = [
        Solution(Status.PRIMAL_INFEASIBLE, y=y, message=iterate.message),
        Solution(Status.DUAL_INFEASIBLE, x=x, message=iterate.message),
    ]
    if not iterate.feasible:
        rays.append(replace(rays[-1], x=nearest_ray(problem, x)))
    errors = [_error(problem, ray) for ray in rays]
    if min(errors) <= _RAY:
        return rays[int(np.argmin(errors))]
    if iterate.feasible:
        _require_related(problem, point)
    if not iterate.rounded:
        return point
    message = f"{iterate.message} It printed few digits"
    if iterate.feasible and (refined := unrounded(problem, x, y)):
        return replace(refined, message=f"{message}, and Newton's method recovered the rest.")
    return replace(point, message=f"{message}; for an accurate answer, {MORE_DIGITS}.")


def _error(problem: Problem, solution: Solution) -> float:
    return check(problem, solution, tolerances.DEFAULT).worst


def _require_related(problem: Problem, solution: Solution) -> None:
    """Refuse vectors of the right lengths that have nothing to do with the problem's data."""
    x, y, s, A = solution.x, solution.y, solution.s, problem.A
    # A ray solves the same equations with b and c set to zero.
    weight = float(solution.status not in CERTIFICATES)
    b, c, misses = weight * problem.b, weight * problem.c, [0.0]
    if x is not None:
        rows = row_norms(A)
        misses.append(_relative((A @ x - b) / rows, b / rows, x))
    if y is not None and s is not None:
        misses.append(_relative(c - y @ A + (s if problem.maximize else -s), c, abs(y) @ abs(A)))
    if not max(misses) <= _FOREIGN:
        raise InputError(
            f"its vectors miss the problem's equations by {max(misses):.0%}, so it is truncated, "
            "the solution of another problem, or from a run that stopped far from the answer."
        )


def _relative(residual: Floats, data: Floats, terms: Floats) -> float:
    """A residual beside its terms. Where the data are zero, a solver works to an absolute error."""
    return largest(residual) / ((largest(data) or 1.0) + largest(terms))
