"""`prove`: solve, move the answer inside the cones, and have it verified."""

import math
import time
from functools import partial
from typing import Any

import numpy as np

from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.model import tolerances
from sdpjordan.model.arrays import Floats
from sdpjordan.model.budget import AbandonedError, Budget, OutOfBudgetError
from sdpjordan.model.errors import TooLargeError
from sdpjordan.model.problem import Problem, derive, layout_of, quadratic_of, snapshot
from sdpjordan.model.solution import CERTIFICATES, Status
from sdpjordan.proving.search import Search
from sdpjordan.result import Reduction, Result
from sdpjordan.solve import solve
from sdpjordan.verification.points import proved_value
from sdpjordan.verification.proof import Proof
from sdpjordan.verification.rounding import UnprovedError
from sdpjordan.verification.systems import System, statement_of, system_for
from sdpjordan.verification.verify import concluded


def prove(
    problem: Problem,
    *,
    solver: str | Backend = "auto",
    time_limit: float | None = None,
    reuse: Result | Reduction | None = None,
    noise: float = tolerances.ROUNDING,
) -> Proof:
    """Enclose the optimal value, or prove that there is none, in spite of all rounding errors.

    `solver` and `reuse` are as in `solve`. `time_limit`, in seconds, covers the search but not the
    final check. `noise` is as in `solve`, but may not be raised.
    """
    given, limit = snapshot(problem), Options(time_limit=time_limit).time_limit
    statement = statement_of(given, noise)
    primal = statement.primal
    budget = Budget(deadline=math.inf if limit is None else time.monotonic() + limit)
    solves = _Solves(given, primal, solver, noise, budget)
    first = solves.run(given, reuse=reuse, tolerance=tolerances.FOR_PROOFS)
    witnesses, values, reasons, rng = [], {}, {}, np.random.default_rng(0)
    for claim in (claims := _claims(first)):
        try:
            budget.foresee(0.0)
            if (start := solves.point(claim, first)) is None:
                raise UnprovedError(f"the solve ended as {first.status}, without a point")
            shifted = partial(solves.shifted, claim, first) if len(claims) > 1 else None
            with np.errstate(all="ignore"):
                system = system_for(claim, primal)
                witness = Search(system, start, solves.run, shifted, rng, budget).witness()
                values[claim] = proved_value(system, witness)
            witnesses.append(witness)
        except OutOfBudgetError:
            reasons[claim] = "the time limit was reached"
        except (UnprovedError, AbandonedError, TooLargeError) as error:
            reasons[claim] = str(error)
    return concluded(statement, tuple(witnesses), values, reasons)


def _claims(result: Result) -> tuple[str, ...]:
    """The vectors of one side alone are a certificate, even if the judge has its doubts."""
    if (result.x is None) == (result.y is None):
        return "primal", "dual"
    return ("primal_infeasible",) if result.x is None else ("dual_infeasible",)


class _Solves:
    """Calls of `solve`, and their answers as points of the verifier's systems."""

    def __init__(
        self, given: Problem, primal: System, solver: str | Backend, noise: float, budget: Budget
    ) -> None:
        self._given, self._primal = given, primal
        self._solver, self._noise, self._budget = solver, noise, budget
        self._sense = -1.0 if given.maximize else 1.0
        self._conic = layout_of(primal.problem).conic

    def run(self, problem: Problem, **options: Any) -> Result:
        left = max(self._budget.deadline - time.monotonic(), 0.0)
        return solve(problem, self._solver, time_limit=left, noise=self._noise, **options)

    def point(self, claim: str, result: Result, shift: Floats | float = 0.0) -> Floats | None:
        """The answer as a point of a system. `shift` is what the cones were moved by."""
        (m, n), count = self._primal.problem.A.shape, self._primal.P.shape[0]
        x, y, s = result.x, result.y, result.s
        if claim in ("primal", Status.DUAL_INFEASIBLE):
            return None if x is None else x[:n] + shift
        if y is None or s is None:
            return None
        if x is None and claim == "dual":
            return None
        w = x[:count] if x is not None else np.zeros(0)
        return np.concatenate([w, self._sense * y[:m], s[self._conic]]) + shift

    def shifted(self, claim: str, first: Result, shift: Floats) -> Floats | None:
        """Only b or c changes, and by a multiple of the identity, so the reduction is kept."""
        given, moved = self._given, np.zeros(len(self._given.c))
        if claim == "primal":
            moved[: len(shift)] = shift
            data = {"b": given.b - given.A @ moved}
        else:
            moved[self._conic] = shift[len(shift) - len(self._conic) :]
            data = {"c": given.c - self._sense * moved}
        result = self.run(derive(given, **data, _quadratic=quadratic_of(given)), reuse=first)
        return None if result.status in CERTIFICATES else self.point(claim, result, shift)
