"""Facial reduction: restricting x to a face of the cone that holds every feasible point."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from sdpjordan.algebra import jordan
from sdpjordan.algebra.faces import expose
from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Sparse, keep_entries, largest, row_indices, row_norms
from sdpjordan.base.budget import CALL, SWEEP, AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.checking.cones import cone_violation
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, derive, layout_of
from sdpjordan.model.solution import CERTIFICATES, Solution, Status
from sdpjordan.presolve.chain import Chain, Data, Step

_MOST_ITERATIONS = 40


@dataclass(frozen=True, eq=False)
class Face(Step):
    """x = Psi x̂, on the face of `problem` that -Aᵀy exposes. `rows` is A · Psi.

    The multipliers come back complete if a moderate multiple of y makes them so. Otherwise they
    hold on the face alone, for the judge to verify by that y.
    """

    full_rank = False

    problem: Problem
    y: Floats
    psi: Isomorphism
    rows: Sparse

    def lift(self, solution: Solution) -> Solution:
        lifted = self.lift_exposing(solution)
        if lifted.y is None or solution.s is None or lifted.s is None:
            return lifted
        size = largest(lifted.s) or 1.0
        own = cone_violation(self.psi.layout, self.psi.adjoint(lifted.s) / size, 0.0, dual=True)
        allowed = max(tolerances.DEFAULT, 2 * own)
        if completed := self._completed(lifted, allowed):
            return completed
        with suppress(AbandonedError, TooLargeError):
            return (
                lifted.x is not None and self._completed(self._aligned(lifted), allowed)
            ) or lifted
        return lifted

    def lift_exposing(self, ray: Solution) -> Solution:
        x = None if ray.x is None else self.psi.embed(ray.x)
        return replace(ray, x=x) if ray.y is None else self._with(replace(ray, x=x), ray.y)

    def again(self, data: Data) -> tuple[Self, Data] | None:
        problem = derive(self.problem, **data._asdict())
        if _gain(problem, self.y) > tolerances.EXPOSING:
            return None
        return replace(self, problem=problem), data._replace(c=_cost(problem, self.psi))

    def exposing(self) -> Solution:
        return self._with(Solution(Status.PRIMAL_INFEASIBLE), self.y)

    def title(self) -> str:
        return "face"

    def new_cones(self) -> Layout:
        return self.psi.layout

    def embed(self, z: Floats) -> Floats:
        return self.psi.embed(self.psi.layout.padded(z))[layout_of(self.problem).conic]

    def project(self, x: Floats) -> Floats:
        psi, whole = self.psi, layout_of(self.problem).padded(x)
        operator = LinearOperator(psi.direct.shape, psi.embed, psi.adjoint, dtype=float)
        accuracy = tolerances.CONVERGED
        return lsqr(operator, whole, atol=accuracy, btol=accuracy)[0][psi.layout.conic]

    def _with(self, solution: Solution, y: Floats) -> Solution:
        c = (solution.status not in CERTIFICATES) * self.problem.c
        return replace(solution, y=y, s=c - y @ self.problem.A)

    def _completed(self, solution: Solution, allowed: float) -> Solution | None:
        """The solution plus the least multiple of the exposing ray that puts s in the dual cone."""
        assert solution.y is not None and solution.s is not None
        layout, size, s = layout_of(self.problem), largest(solution.s) or 1.0, solution.s
        ray = -(self.y @ self.problem.A)
        unit, found = size / largest(ray), None
        for factor in reversed(tolerances.COMPLETIONS):
            if (
                cone_violation(layout, (s + factor * unit * ray) / size, allowed, dual=True)
                > allowed
            ):
                break
            found = factor
        return None if found is None else self._with(solution, solution.y + found * unit * self.y)

    def _aligned(self, solution: Solution) -> Solution:
        """The multipliers that are the same on the face, and have x∘s nearest to 0.

        Rows that vanish or repeat on the face leave that choice open, and it decides whether s can
        be completed.
        """
        assert solution.x is not None and solution.y is not None and solution.s is not None
        A, layout, space = self.problem.A, layout_of(self.problem), RowSpace(self.rows, Budget())
        x, norms = solution.x / layout.weights, row_norms(A)

        def times_x(z: Floats) -> Floats:
            return jordan.product(layout, x, z / layout.weights) * layout.weights

        def unseen(y: Floats) -> Floats:
            return y / norms - space.coefficients(y / norms @ self.rows)

        def adjoint(z: Floats) -> Floats:
            y = A @ times_x(z)
            return (y - self.rows @ space.least_norm(y)[0]) / norms

        operator = LinearOperator(
            A.shape[::-1], lambda y: times_x(unseen(y) @ A), adjoint, dtype=float
        )
        damping = tolerances.DEFAULT * largest(x)
        step = lsqr(
            operator,
            times_x(solution.s),
            damping,
            *[tolerances.AUXILIARY] * 2,
            iter_lim=_MOST_ITERATIONS,
        )
        return self._with(solution, solution.y + unseen(step[0]))


def restrict_to_face(chain: Chain, y: Floats, budget: Budget) -> Chain | None:
    """The problem on the face that y exposes, or None unless y is exact and cuts something off."""
    problem, layout, norms = chain.problem, layout_of(chain.problem), row_norms(chain.problem.A)
    budget.charge(10 * (layout.dimension + problem.A.nnz) * SWEEP + 20 * CALL)
    y = y / (largest(y * norms) or 1.0)
    psi, error, *_ = expose(layout, -(y @ problem.A), tolerances.EXPOSED)
    if max(error, _gain(problem, y)) > tolerances.EXPOSING or psi.dimension == layout.dimension:
        return None
    A = psi.pull_back(problem.A, budget)
    if psi.rotations or layout.spins:
        A = keep_entries(A, np.abs(A.data) > tolerances.NOISE * norms[row_indices(A)])
    smaller = derive(problem, A=A, c=_cost(problem, psi), cones=psi.cones)
    return chain.then(smaller, Face(problem, y, psi, A))


def _gain(problem: Problem, y: Floats) -> float:
    """|b·y| beside the right sides that y weighs."""
    return abs(float(problem.b @ y)) / (largest((problem.b / row_norms(problem.A))[y != 0]) or 1.0)


def _cost(problem: Problem, psi: Isomorphism) -> Floats:
    c = psi.adjoint(problem.c)
    if psi.rotations or layout_of(problem).spins:
        return np.where(np.abs(c) > tolerances.ROUNDING * largest(problem.c), c, 0.0)
    return c
