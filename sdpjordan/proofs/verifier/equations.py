"""How far from a given point an exact solution of A z = b can be."""

import numpy as np

from sdpjordan.base import memory
from sdpjordan.base.arrays import (
    Floats,
    Sparse,
    keep_entries,
    reduce_rows,
    row_indices,
    with_values,
)
from sdpjordan.proofs.verifier.cones import exceeds
from sdpjordan.proofs.verifier.rounding import (
    DATA,
    HUGE,
    UNIT,
    Ball,
    UnprovedError,
    reach,
    residual,
    size,
    up,
)

_ROUNDS = 4


class Equations:
    """Rows that have variables to themselves are set aside, in `rounds`. The rest is the `core`.

    A round is its rows, their right sides and their own entries. `scaled` is the core as D A W,
    with W the weights and D the `scales` that give it unit rows.
    """

    def __init__(self, A: Sparse, b: Floats, weights: Floats) -> None:
        self.weights = size(weights)
        self.rounds: list[tuple[Sparse, Floats, Sparse]] = []
        self.core_rows = np.arange(len(b))
        while len(b) and len(self.rounds) < _ROUNDS:
            own = keep_entries(A, np.bincount(A.indices)[A.indices] == 1)
            if not (aside := abs(own) @ self.weights > 0).any():
                break
            self.rounds.append((A, b, own) if aside.all() else (A[aside], b[aside], own[aside]))
            A, b, self.core_rows = A[~aside], b[~aside], self.core_rows[~aside]
        self.core, self.sides = A, b
        weighted = A.data * self.weights[A.indices]
        lengths = np.sqrt(reduce_rows(np.add, A, size(weighted) ** 2))
        self.scales = size(1 / np.where(lengths > 0, lengths, 1.0))
        self.scaled = with_values(A, weighted * self.scales[row_indices(A)])

    def require_independence(self, floor: float) -> None:
        """Prove that B Bᵀ ≻ floor · I for B = D A W, whichever A within DATA of the core is meant.

        An entry of B is off by DATA + 2 UNIT of itself, and one of B Bᵀ by twice that and γₖ of the
        same entry of |B| |B|ᵀ. Their row sums bound the error, by Gershgorin's theorem. Underflow
        adds less than 2⁻⁶⁰⁰, which `lowered` has to spare.
        """
        B, sizes = self.scaled, abs(self.scaled)
        if not B.shape[0]:
            return
        counts = np.bincount(B.indices).astype(float)
        memory.require(32 * min(counts @ counts, B.shape[0] ** 2), "Proving the equations")
        relative = 2 * DATA + UNIT * (np.diff(B.indptr) + 4)
        margin = floor + relative * (sizes @ sizes.sum(axis=0))
        if not (floor > 0 and exceeds(B @ B.T, margin)):
            raise UnprovedError("some equations are dependent or nearly so, and not exactly")

    def enclose(self, point: Floats, floor: float) -> Ball:
        """A ball around the point that holds a solution, once independence has been proved.

        With r the core's residual, δ = W Bᵀ (B Bᵀ)⁻¹ D r solves A δ = r, and so
        |δⱼ| ≤ wⱼ ‖D r‖ / √floor. Then each round, from the last to the first, is solved for its own
        variables, which occur in no row that was solved before: δⱼ = ± wⱼ r / Σ |aₖ| wₖ.
        """
        ball = Ball(point, np.zeros(len(point)))
        if len(self.sides):
            misses = size(self.scales * reach(residual(self.core, ball, self.sides)))
            distance = size(np.sqrt(misses @ misses) / np.sqrt(floor))
            ball.radius[self.core.indices] = up(distance * self.weights[self.core.indices])
        for A, b, own in reversed(self.rounds):
            # A total that underflowed makes its distance too large for `size`.
            totals = np.minimum(abs(own) @ self.weights, HUGE)
            distances = size(reach(residual(A, ball, b)) / totals)[row_indices(own)]
            ball.radius[own.indices] = up(distances * self.weights[own.indices])
        return ball
