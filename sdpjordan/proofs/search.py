"""The search for a witness of one system.

The solver's own point often passes. If not, a point further inside the cones is sought, and the
witness is the first point that passes on the way from the one to the other. Where there is no such
point, the same is done on ever smaller faces.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Sparse, largest
from sdpjordan.proofs.faces import Face, searches, smallest_face
from sdpjordan.proofs.relations import dependencies
from sdpjordan.proofs.scales import identity_of, sizes_of
from sdpjordan.proofs.solves import Solves
from sdpjordan.proofs.traces import with_identity
from sdpjordan.proofs.trials import Trial
from sdpjordan.proofs.verifier.points import require_convexity
from sdpjordan.proofs.verifier.proof import Witness
from sdpjordan.proofs.verifier.rounding import UnprovedError
from sdpjordan.proofs.verifier.systems import system_for

_NO_INTERIOR = (
    "no point was found strictly inside the cone, nor inside a face that can be stated exactly"
)


class Search:
    def __init__(self, claim: str, solves: Solves) -> None:
        self._claim, self._solves, self._budget = claim, solves, solves.budget
        self._rng, self._had_solution = np.random.default_rng(0), False
        self.attempts = self._attempts()

    def _attempts(self) -> Iterator[Witness | None]:
        """The outcome of ever dearer attempts. After the last, `UnprovedError` gives the reason."""
        start = self._solves.start(self._claim)
        self.system = system_for(self._claim, self._solves.primal)
        flats = self._null_vectors()
        self._sizes = sizes_of(self.system, self._solves.primal, start)
        self._identity = identity_of(self.system.problem, self._sizes)
        trial, tried, failure = None, None, UnprovedError(_NO_INTERIOR)
        for face, may_solve in self._faces():
            if face is not tried:
                try:
                    tried = face
                    trial = Trial(self.system, face, self._sizes, flats, self._rng, self._budget)
                    yield self._without_solver(trial, near := trial.corrected(start))
                except UnprovedError as error:
                    # A guessed face may be wrong, which says nothing of the problem.
                    failure = error if face.is_whole else failure
            if may_solve and trial and trial.face is face:
                yield self._by_shift(trial, near, tolerances.SHIFT)
        if trial:
            length = tolerances.LONG_SHIFT if self._had_solution else tolerances.SHORT_SHIFT
            yield self._by_shift(trial, near, length)
        raise failure

    def _faces(self) -> Iterator[tuple[Face, bool]]:
        """Ever smaller faces, and whether to solve again on each."""
        cheap, *dear = searches(self._solves.auxiliary, self._solves.seconds, self._budget)
        face = Face.whole(len(self._sizes))
        if not (self.system.problem.b.any() or self.system.P.nnz):
            # The feasible points form a cone, and its tip is optimal if any of them is.
            yield face._replace(zero=~face.zero), False
        yield face, False
        yield (face := smallest_face(self.system, face, cheap)), True
        for search in dear:
            if face is not (face := smallest_face(self.system, face, search)):
                yield face, True

    def _without_solver(self, trial: Trial, near: Floats) -> Witness | None:
        if trial.passes(near):
            return trial.witness(near)
        shift = tolerances.SHIFT * self._identity * trial.movable
        inner = trial.corrected(with_identity(self.system.problem, near, shift, self._sizes))
        return self._tightened(trial, near, inner)

    def _by_shift(self, trial: Trial, near: Floats, length: float) -> Witness | None:
        """Too long a shift has no solution, and too short a one drowns in the solver's errors."""
        tolerance = tolerances.FOR_SHIFTS * min(length, tolerances.SHIFT)
        shift = length * self._identity * trial.movable
        inner = self._solves.shifted(self.system, trial.face, shift, tolerance)
        self._had_solution = inner is not None
        return None if inner is None else self._tightened(trial, near, trial.corrected(inner))

    def _tightened(self, trial: Trial, near: Floats, inner: Floats) -> Witness | None:
        """For a loose bound, a finer solve may replace `near`."""
        if not trial.passes(inner):
            return self._along_rays(trial, near, inner)
        best = self._between(trial, near, inner)
        loss, size = self._loss(near, best)
        is_loose = loss > tolerances.LOOSE * size
        if is_loose and (nearer := self._solves.finer(self.system, trial.face)) is not None:
            other = self._between(trial, trial.corrected(nearer), inner)
            best = min(best, other, key=self._gradient(best).dot)
        return trial.witness(best)

    def _along_rays(self, trial: Trial, near: Floats, inner: Floats) -> Witness | None:
        """Where the solve used a face of the other side, the point is feasible on that face alone.

        A long step along the ray that exposed the face completes it, and costs nothing but rounding
        errors. The middle one of the steps that pass leaves the most room on both sides.
        """
        rays = self._solves.rays(self._claim)
        rays = [ray / largest(ray / self._sizes) for ray in rays]
        # The ray of a deeper face must itself be completed by those before it.
        steps = (
            sum(length ** (0.5**depth) * ray for depth, ray in enumerate(rays))
            for length in (tolerances.ALONG_RAYS if rays else ())
        )
        if not (good := [s for s in steps if trial.passes(trial.corrected(inner + s))]):
            return None
        near, inner = (trial.corrected(point + good[len(good) // 2]) for point in (near, inner))
        return trial.witness(self._between(trial, near, inner))

    def _between(self, trial: Trial, near: Floats, inner: Floats) -> Floats:
        """Bisects the logarithm of the share of `inner`, while that can gain something."""
        loss, size = self._loss(near, inner)
        low, high = tolerances.TIGHT * max(size / loss, 1.0) if loss else 1.0, 1.0
        best = inner
        while high > 6 * low and trial.has_time:
            share = math.sqrt(low * high)
            if trial.passes(point := near + share * (inner - near)):
                best, high = point, share
            else:
                low = share
        return best

    def _gradient(self, point: Floats) -> Floats:
        gradient, count = self.system.problem.c.copy(), self.system.P.shape[0]
        gradient[:count] += self.system.P @ point[:count]
        return gradient

    def _loss(self, near: Floats, inner: Floats) -> tuple[float, float]:
        """To first order, how much the objective differs between two points, and its size."""
        gradient = self._gradient(inner)
        return abs(float(gradient @ (inner - near))), abs(float(gradient @ near))

    def _null_vectors(self) -> Sparse:
        """Those of a quadratic objective, if its convexity cannot be proved without them."""
        P = self.system.P
        flats = sp.csr_array((0, P.shape[0]))
        if self._claim == "dual" and P.nnz:
            with suppress(UnprovedError):
                require_convexity(P, flats)
                return flats
            weights = np.where(P.diagonal() > 0, P.diagonal(), 1.0) ** -0.5
            require_convexity(P, flats := dependencies(P, weights, self._rng, self._budget))
        return flats
