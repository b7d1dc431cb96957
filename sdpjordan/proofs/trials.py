"""Trying points of one system on one face. What does not depend on the point is done once."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Sparse,
    keep_entries,
)
from sdpjordan.base.budget import Budget
from sdpjordan.linalg.gram import invert_gram
from sdpjordan.proofs.faces import Face
from sdpjordan.proofs.relations import dependencies, repeats
from sdpjordan.proofs.scales import check_seconds
from sdpjordan.proofs.verifier.equations import Equations
from sdpjordan.proofs.verifier.exact import implied_rows
from sdpjordan.proofs.verifier.points import equations_on_face, feasible_ball
from sdpjordan.proofs.verifier.proof import Witness
from sdpjordan.proofs.verifier.rounding import UnprovedError
from sdpjordan.proofs.verifier.systems import System

_INVERSE_ITERATIONS, _REFINEMENTS, _ZERO_ROUNDS = 6, 3, 10


class Trial:
    """Finds the hints of a witness, or raises `UnprovedError` if the equations cannot be proved."""

    def __init__(
        self,
        system: System,
        face: Face,
        sizes: Floats,
        flats: Sparse,
        rng: np.random.Generator,
        budget: Budget,
    ) -> None:
        self.face, self._system, self._rng, self._budget = face, system, rng, budget
        self._seconds = check_seconds(system.problem)
        budget.foresee(3 * self._seconds)
        weights = np.where(face.zero, 0.0, sizes)
        weights[_forced_to_zero(*equations_on_face(system, weights, face.kernel))] = 0.0
        #: The coordinates that neither the face nor the equations hold at 0.
        self.movable = weights > 0
        A, b = equations_on_face(system, weights, face.kernel)
        rows = np.flatnonzero((np.diff(A.indptr) > 0) | (b != 0))
        if not np.diff(A.indptr)[rows].all():
            raise UnprovedError("the equations have no solution")
        relations, M = sp.csr_array((0, len(b))), None
        searches = [
            lambda M: repeats(M, rng),
            lambda M: dependencies(M, np.append(weights, 0.0), rng, budget),
        ]
        needed = rows
        while True:
            self._equations = Equations(A[needed], b[needed], weights)
            with suppress(UnprovedError):
                floor = self._floor()
                break
            M = sp.hstack([A, b[:, None]], format="csr") if M is None else M
            core, count = needed[self._equations.core_rows], relations.shape[0]
            while relations.shape[0] == count:
                if not searches:
                    raise UnprovedError(
                        "some equations are dependent or nearly so, but not exactly"
                    )
                found = searches.pop(0)(M[core])
                parts = found.data, core[found.indices], found.indptr
                relations = sp.vstack(
                    [relations, sp.csr_array(parts, (found.shape[0], len(b)))], "csr"
                )
            needed = np.setdiff1d(rows, implied_rows(relations, M))
        self._hints = Witness(
            system.claim, np.zeros(0), weights, floor, face.kernel, relations, flats
        )

    def _floor(self) -> float:
        """A proved bound on the least eigenvalue of the Gram matrix, from inverse iteration."""
        B = self._equations.scaled
        if not B.shape[0]:
            return 1.0
        self._gram, vector = invert_gram(B, self._budget), self._rng.standard_normal(B.shape[0])
        for _ in range(_INVERSE_ITERATIONS):
            vector = self._gram.solve(vector / np.linalg.norm(vector))
        estimate = float(np.linalg.norm(vector @ B) / np.linalg.norm(vector)) ** 2
        if not estimate > tolerances.GRAM_SHIFT:
            raise UnprovedError
        with suppress(UnprovedError):
            self._equations.require_independence(estimate / 2)
            return estimate / 2
        self._equations.require_independence(estimate / 100)
        return estimate / 100

    def corrected(self, point: Floats) -> Floats:
        """The point moved onto the equations, in the way that the verifier will enclose it."""
        equations, z = self._equations, np.where(self.movable, point, 0.0)
        for _ in range(_REFINEMENTS * bool(len(equations.sides))):
            misses = equations.scales * (equations.sides - equations.core @ z)
            z += equations.weights * (self._gram.solve(misses) @ equations.scaled)
        for A, b, own in reversed(equations.rounds):
            distances = (b - A @ z) / (abs(own) @ equations.weights)
            z += equations.weights * (distances @ own.sign())
        return z

    def witness(self, point: Floats) -> Witness:
        return replace(self._hints, point=point)

    @property
    def has_time(self) -> bool:
        """Whether one more point can be tried, with time left for the final check."""
        return self._budget.ends_in_time(3 * self._seconds)

    def passes(self, point: Floats) -> bool:
        self._budget.foresee(self._seconds)
        with suppress(UnprovedError):
            feasible_ball(self._system, self._equations, self.witness(point))
            return True
        return False


def _forced_to_zero(A: Sparse, b: Floats) -> Ints:
    """The variables that are left alone in a row with right side 0, one after another."""
    A, zero = A[b == 0], np.zeros(A.shape[1], dtype=bool)
    for _ in range(_ZERO_ROUNDS):
        if not len(alone := A.indices[A.indptr[:-1][np.diff(A.indptr) == 1]]):
            break
        zero[alone] = True
        A = keep_entries(A, ~zero[A.indices])
    return np.flatnonzero(zero)
