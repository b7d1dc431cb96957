"""Calls of `solve`, and their answers as points of the verifier's systems."""

from functools import cached_property
from typing import Any

import numpy as np

from sdpjordan.backends.protocol import Backend
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Sparse, assemble
from sdpjordan.base.budget import Budget
from sdpjordan.model.cones import Free
from sdpjordan.model.problem import Problem, derive, layout_of
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.chain import Chain
from sdpjordan.proofs.faces import Face, restricted
from sdpjordan.proofs.scales import check_seconds
from sdpjordan.proofs.verifier.rounding import UnprovedError
from sdpjordan.proofs.verifier.systems import CLAIMS, Statement, System
from sdpjordan.solving.digits.precise import Precise
from sdpjordan.solving.result import Reduction, Result, held
from sdpjordan.solving.solve import solve

# Later solves may have no answer to find. They keep to the solver that gave the first one, and stop
# at this many iterations, or this multiple of its own.
_ITERATIONS, _GROWTH = 100, 10
# To state a system, find its hints and try one point takes as long as this many checks.
_LEAST_CHECKS = 5

OUT_OF_TIME = "the time limit was reached"


class Solves:
    """The problem itself is solved at once."""

    def __init__(
        self,
        given: Problem,
        statement: Statement,
        solver: str | Backend,
        budget: Budget,
        reuse: Result | Reduction | None,
    ) -> None:
        self.primal, self.budget = statement.primal, budget
        self._given, self._solver, self._noise = given, solver, statement.noise
        self._asked, self._others = solver, dict[int, Solution]()
        self._sense = -1.0 if given.maximize else 1.0
        self._conic = layout_of(self.primal.problem).conic
        self._most_iterations: int | None = None
        self._result = result = self._run(given, reuse=reuse)
        if solver == "auto" and result.solver:
            self._solver = result.solver
        self._most_iterations = max(_ITERATIONS, _GROWTH * (result.iterations or 0))
        self._chain, self._check = result.reduction._chain, check_seconds(self.primal.problem)
        solving = sum(event.estimate for event in result.trace if event.name == result.solver)
        #: What a solve costs, by the planner's model and so on any machine.
        self.seconds = solving + self._check
        #: The computed optimal value, as that of a minimisation.
        self.value = result.objective and self._sense * result.objective
        self._is_cheap = self._is_reduced and result.objective is not None and solving < self._check

    @property
    def claims(self) -> tuple[str, ...]:
        """The vectors of one side alone are a certificate, even if the judge has its doubts."""
        x, y = held(self._result, "x"), self._result.y
        if (x is None) == (y is None):
            return CLAIMS[:2]
        return ("primal_infeasible",) if x is None else ("dual_infeasible",)

    @cached_property
    def _first(self) -> Solution:
        """Whole vectors are formed only if there is time to use them."""
        self.budget.foresee(_LEAST_CHECKS * self._check)
        return self._finer if self._is_cheap else self._plain

    @cached_property
    def _plain(self) -> Solution:
        return _solution(self._result)

    def start(self, claim: str) -> Floats:
        if (point := self._point(claim, self._first)) is None:
            self.budget.foresee(0.0)
            raise UnprovedError(f"the solve ended as {self._first.status}, without a point")
        return point

    def rays(self, claim: str) -> list[Floats]:
        """The rays that exposed faces for the solver, as directions in a system."""
        points = (self._point(claim, ray) for ray in self._chain.exposing())
        return [point for point in points if point is not None and point.any()]

    def finer(self, system: System, face: Face) -> Floats | None:
        """Without an interior, the first solve is only good to the square root of its accuracy."""
        if not face.is_whole:
            return self._on_face(system, face, np.zeros(len(face.zero)), tolerances.FINER)
        return self.finest(system.claim)

    def finest(self, claim: str) -> Floats | None:
        return None if self._finer is self._first else self._point(claim, self._finer)

    def in_other_basis(self, claim: str, seed: int) -> Floats | None:
        """How near a solver comes to a degenerate optimum varies with the subspace's basis."""
        if not self._is_reduced:
            return None
        if seed not in self._others:
            chain = self._run(self._given, seed=seed).reduction._chain
            self._others[seed] = self._through(chain, tolerances.FOR_FRACTIONS)
        return self._point(claim, self._others[seed])

    def shifted(self, system: System, face: Face, shift: Floats, tolerance: float) -> Floats | None:
        """A good point of the system that stays in the face when `shift` is taken from it."""
        self.budget.foresee(_LEAST_CHECKS * self._check)
        if not face.is_whole or system.claim not in CLAIMS[:2]:
            return self._on_face(system, face, shift, tolerance)
        # Only b or c changes, and by a multiple of the identity, so the reduction is kept.
        given, moved = self._given, np.zeros(self._given.A.shape[1])
        if system.claim == "primal":
            moved[: len(shift)] = shift
            data = {"b": given.b - given.A @ moved}
        else:
            moved[self._conic] = shift[len(shift) - len(self._conic) :]
            data = {"c": given.c - self._sense * moved}
        problem = derive(given, **data)
        if self._is_reduced and (chain := self._chain.again(problem)):
            found = self._through(chain, tolerance)
        else:
            found = self._again(problem, tolerance)
        point = None if found.x is None or found.y is None else self._point(system.claim, found)
        return None if point is None else point + shift

    def auxiliary(self, problem: Problem) -> Solution:
        return _solution(self._run(problem))

    def precise(self, problem: Problem, digits: int) -> Precise | None:
        """The rounds need an interior-point method, which the first solver may not be."""
        return self._run(problem, self._asked, digits=digits).precise

    @property
    def _is_reduced(self) -> bool:
        return self._result.reduction.subspace != "none"

    @cached_property
    def _finer(self) -> Solution:
        """A more accurate answer, or else the first."""
        if self._is_reduced:
            found = self._through(self._chain, tolerances.FINEST)
        else:
            found = self._again(self._given, tolerances.FINER)
        return found if found.status is Status.OPTIMAL else self._plain

    def _through(self, chain: Chain, tolerance: float) -> Solution:
        """Solving the small problem alone keeps every fall-back small."""
        return chain.lift(_solution(self._run(chain.problem, subspace="none", tolerance=tolerance)))

    def _again(self, problem: Problem, tolerance: float) -> Solution:
        return _solution(self._run(problem, reuse=self._result, tolerance=tolerance))

    def _on_face(
        self, system: System, face: Face, shift: Floats, tolerance: float
    ) -> Floats | None:
        problem, columns = restricted(system, face)
        offset, point = shift[columns], np.zeros(len(shift))
        offset[layout_of(problem).free] = 0.0
        problem = derive(problem, b=problem.b - problem.A @ offset)
        if system.P.nnz:
            problem = _with_quadratic(problem, system.P)
        result = self._run(problem, tolerance=tolerance, facial=False)
        if result.x is None or result.y is None:
            return None
        point[columns] = result.x[: len(columns)] + offset
        return point

    def _run(self, problem: Problem, solver: str | Backend | None = None, **options: Any) -> Result:
        left = max(self.budget.time_left, 0.0)
        options |= {"time_limit": left, "max_iterations": self._most_iterations}
        return solve(problem, solver or self._solver, noise=self._noise, **options)

    def _point(self, claim: str, found: Solution) -> Floats | None:
        (m, n), count = self.primal.problem.A.shape, self.primal.P.shape[0]
        x, y, s = found.x, found.y, found.s
        if claim in ("primal", "dual_infeasible"):
            return None if x is None else x[:n]
        if y is None or s is None:
            return None
        w = np.zeros(count * (claim == "dual")) if x is None else x[:count]
        return np.concatenate([w, self._sense * y[:m], s[self._conic]])


def _solution(result: Result) -> Solution:
    return Solution(result.status, result.x, result.y, result.s)


def _with_quadratic(problem: Problem, P: Sparse) -> Problem:
    """The same variables come first. Those of P are free, so no face has moved them."""
    conic, n, entries = layout_of(problem).conic, len(problem.c), P.tocoo()
    G = assemble([(np.arange(len(conic)), conic, -1.0)], (len(conic), n))
    cones = [cone for cone in problem.cones if not isinstance(cone, Free)]
    P = assemble([(entries.row, entries.col, entries.data)], (n, n))
    return Problem.from_inequalities(
        problem.c, G, np.zeros(len(conic)), cones, problem.A, problem.b, P=P
    )
