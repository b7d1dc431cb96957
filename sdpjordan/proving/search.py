"""The search for a witness of one system.

The solver's own point often passes. If not, the system is solved once more with its cones moved
inward, and the witness is the first point that passes on the way from the one to the other.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from sdpjordan.checking.units import units_of
from sdpjordan.model import tolerances
from sdpjordan.model.arrays import Floats, Sparse, assemble
from sdpjordan.model.budget import Budget
from sdpjordan.model.problem import Problem, derive, layout_of, magnitudes_of
from sdpjordan.model.solution import CERTIFICATES, Solution
from sdpjordan.proving.faces import (
    Certificates,
    Face,
    by_linear_programs,
    by_solver,
    restricted,
    smallest_face,
)
from sdpjordan.proving.relations import dependencies
from sdpjordan.proving.trials import Trial
from sdpjordan.result import Result
from sdpjordan.verification.points import require_convexity
from sdpjordan.verification.proof import Witness
from sdpjordan.verification.rounding import UnprovedError
from sdpjordan.verification.systems import System

_MOST_SHIFTS = 3
_NO_INTERIOR = (
    "no point was found strictly inside the cone, nor inside a face that can be stated exactly"
)


@dataclass
class Search:
    """`solve` takes any problem. `shifted`, if given, is a quicker way to solve the system with its
    point kept above a shift.
    """

    system: System
    start: Floats
    solve: Callable[[Problem], Result]
    shifted: Callable[[Floats], Floats | None] | None
    rng: np.random.Generator
    budget: Budget

    def witness(self) -> Witness:
        """Raises `UnprovedError` with the reason if none is found."""
        self._flats, self._sizes = self._null_vectors(), _sizes(self.system.problem, self.start)
        failure = UnprovedError(_NO_INTERIOR)
        trial, tried = None, None
        for face, may_solve in self._faces():
            try:
                if face is not tried:
                    trial, tried = None, face
                    trial = Trial(
                        self.system, face, self._sizes, self._flats, self.rng, self.budget
                    )
                    failure, near = UnprovedError(_NO_INTERIOR), trial.corrected(self.start)
                    if trial.value(near) is not None:
                        return trial.witness(near)
            except UnprovedError as error:
                failure = error
            if trial and may_solve and (inner := self._inner_point(trial, face)) is not None:
                return trial.witness(_between(trial, near, *inner, self.system.problem))
        raise failure

    def _faces(self) -> Iterator[tuple[Face, bool]]:
        """Ever smaller faces, by ever dearer searches, and whether to solve again on each."""
        problem = self.system.problem
        yield (face := Face.whole(len(problem.c))), False
        limit = self.budget.deadline
        yield (face := self._smaller(face, by_linear_programs(Budget(1.0, limit), False))), True
        for search in (by_linear_programs(Budget(5.0, limit), True), by_solver(self._auxiliary)):
            if face is not (face := self._smaller(face, search)):
                yield face, True

    def _smaller(self, face: Face, search: Certificates) -> Face:
        return smallest_face(self.system, face, search)

    def _auxiliary(self, problem: Problem) -> Solution:
        result = self.solve(problem)
        return Solution(result.status, result.x, result.y, result.s)

    def _inner_point(self, trial: Trial, face: Face) -> tuple[Floats, float] | None:
        """A point that passes, and its bound. Too long a shift has no solution, and too short a one
        drowns in the solver's errors.
        """
        layout = layout_of(self.system.problem)
        identity = np.zeros(layout.dimension)
        identity[layout.diagonal] = self._sizes[layout.diagonal]
        identity[layout.free] = 0.0
        length, factor = tolerances.FIRST_SHIFT, 0.0
        for _ in range(_MOST_SHIFTS):
            shift = length * identity
            point = (
                self.shifted(shift)
                if self.shifted and face.is_whole
                else self._on_face(face, shift)
            )
            if (
                point is not None
                and (value := trial.value(point := trial.corrected(point))) is not None
            ):
                return point, value
            if factor == (change := 1e-2 if point is None else 1e2) ** -1:
                break
            length, factor = length * change, change
        return None

    def _on_face(self, face: Face, shift: Floats) -> Floats | None:
        (problem, columns), P = restricted(self.system, face), self.system.P
        offset, point = shift[columns], np.zeros(len(shift))
        offset[layout_of(problem).free] = 0.0
        problem = derive(problem, b=problem.b - problem.A @ offset)
        if P.nnz:
            problem = _with_quadratic(problem, P)
        result = self.solve(problem)
        if result.x is None or result.status in CERTIFICATES:
            return None
        point[columns] = result.x[: len(columns)] + offset
        return point

    def _null_vectors(self) -> Sparse:
        """Those of a quadratic objective, if its convexity cannot be proved without them."""
        P = self.system.P
        flats = sp.csr_array((0, P.shape[0]))
        if self.system.claim == "dual" and P.nnz:
            with suppress(UnprovedError):
                require_convexity(P, flats)
                return flats
            weights = np.where(P.diagonal() > 0, P.diagonal(), 1.0) ** -0.5
            require_convexity(P, flats := dependencies(P, weights, self.rng, self.budget))
        return flats


def _sizes(problem: Problem, point: Floats) -> Floats:
    """The canonical unit of each coordinate, times the size that the point has in a typical row."""
    units = units_of(problem).columns * np.ones(len(point))
    A = magnitudes_of(problem)
    terms, widths = A @ np.abs(point) + np.abs(problem.b), A @ units
    rows = (widths > 0) & (terms > 0) & ((problem.b != 0) | ~problem.b.any())
    return units * (np.median(terms[rows] / widths[rows]) if rows.any() else 1.0)


def _between(trial: Trial, near: Floats, inner: Floats, value: float, problem: Problem) -> Floats:
    """Bisects the logarithm of the share of `inner`, while that can gain a noticeable amount."""
    loss, best = abs(problem.c @ (inner - near)), inner
    low, high = max(tolerances.TIGHT * abs(value) / loss, tolerances.TIGHT) if loss else 1.0, 1.0
    while high > 3 * low:
        share = math.sqrt(low * high)
        if trial.value(point := near + share * (inner - near)) is None:
            low = share
        else:
            best, high = point, share
    return best


def _with_quadratic(problem: Problem, P: Sparse) -> Problem:
    """The same variables come first. Those of P are free, so no face has moved them."""
    conic, n, entries = layout_of(problem).conic, len(problem.c), P.tocoo()
    G = assemble([(np.arange(len(conic)), conic, -1.0)], (len(conic), n))
    cones = [cone for cone in problem.cones if type(cone).__name__ != "Free"]
    P = assemble([(entries.row, entries.col, entries.data)], (n, n))
    return Problem.from_inequalities(
        problem.c, G, np.zeros(len(conic)), cones, problem.A, problem.b, P=P
    )
