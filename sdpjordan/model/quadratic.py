"""A convex quadratic objective, and the square root with which it becomes a rotated cone."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import (
    Floats,
    Sparse,
    assemble,
    largest,
    reduce_rows,
    row_indices,
    scale_columns,
    scale_rows,
)
from sdpjordan.base.errors import InputError
from sdpjordan.linalg.cholesky import sparse_factor, upper_factor
from sdpjordan.linalg.fill import gram_fill

# From this share of nonzeros on, or up to this order, the factorisation is dense.
_DENSE, _SMALL_ORDER = 0.1, 200


@dataclass(frozen=True, eq=False)
class Quadratic:
    """P as it was given, signed to be convex, and the F with FᵀF ≈ P that the last rows hold."""

    P: Sparse
    F: Sparse

    def is_written_in(self, A: Sparse) -> bool:
        """Whether A still ends in the rows u - t, u′ and w - F v, but for dropped noise."""
        rows, columns = self.F.shape
        if A.shape[0] < rows + 2 or A.shape[1] < columns:
            return False
        last = A[A.shape[0] - rows - 2 :]
        slacks = np.insert(np.ones(rows + 2), 1, -1.0)
        if not np.array_equal(last.data[last.indices >= columns], slacks):
            return False
        held = last[2:, :columns]
        return not (held + self.F).multiply(held != 0).count_nonzero()

    def weight(self, A: Sparse, b: Floats, c: Floats) -> float:
        """How often v·Pv/2 counts in the objective: the cost of t over σ."""
        row = len(b) - self.F.shape[0] - 2
        return abs(float(c[A.indices[A.indptr[row + 1] - 1]] / b[row + 1]))

    def gradient_error(self, x: Floats) -> tuple[Floats, Floats]:
        """P v - FᵀF v for the free variables v of x, and the size of its terms."""
        v = x[: self.P.shape[0]]
        return self.P @ v - self.F.T @ (self.F @ v), abs(self.P) @ np.abs(v)


def square_root(P: Sparse) -> Sparse:
    """An F with FᵀF = P up to noise. Raises `InputError` unless P is symmetric and convex."""
    diagonal, order = P.diagonal(), P.shape[0]
    if P.nnz == len(used := np.flatnonzero(diagonal > 0)):
        return assemble([(np.arange(P.nnz), used, np.sqrt(diagonal[used]))], (P.nnz, order))
    if largest((P - P.T).data) > tolerances.EQUAL * largest(P.data):
        raise InputError("P must be symmetric, with both of its triangles given.")
    P = (P + P.T) / 2
    used = np.flatnonzero(np.diff(P.indptr))
    P, top = P[used][:, used], min(largest(P.data), tolerances.LARGEST_NEIGHBOUR)
    is_dense = len(used) <= _SMALL_ORDER or P.nnz > _DENSE * len(used) ** 2
    size = 40 * len(used) ** 2 if is_dense else 60 * gram_fill(P).entries
    memory.require(size, "Factoring the quadratic objective")
    own = _row_sizes(P)
    for relative, absolute in tolerances.CURVATURES:
        # In these units, a curvature of 1 is noise in every direction.
        roots = np.sqrt(relative * own + absolute * top)
        if roots.all():
            scaled = scale_rows(scale_columns(P, 1 / roots), 1 / roots)
            if (F := (_dense_root if is_dense else _sparse_root)(scaled)) is not None:
                back = assemble([(np.arange(len(used)), used, roots)], (len(used), order))
                return (F @ back).sorted_indices()
    raise InputError(
        "The quadratic objective is not convex: P must be positive semidefinite, "
        "or negative semidefinite in a maximisation."
    )


def _row_sizes(P: Sparse) -> Floats:
    """The absolute row sums of P with a unit diagonal, brought back to its own units."""
    diagonal = np.maximum(P.diagonal(), 0.0)
    bounds = np.sqrt(diagonal[row_indices(P)] * diagonal[P.indices])
    return diagonal * reduce_rows(np.add, P, np.abs(P.data) / np.maximum(bounds, np.abs(P.data)))


def _dense_root(P: Sparse) -> Sparse | None:
    """The factor without pivots below 1, or None if an eigenvalue is below -1."""
    if upper_factor(P.toarray(), 1.0) is None:
        return None
    factor, order, rank, _ = scipy.linalg.lapack.dpstrf(P.toarray(), tol=1.0)
    return sp.csr_array(np.triu(factor[:rank])[:, np.argsort(order)])


def _sparse_root(P: Sparse) -> Sparse | None:
    """`_dense_root` without pivoting, where a zero pivot shows by growing with a shift.

    Its column of the Schur complement is zero too, so it can be raised without moving the others.
    """
    if not (shifted := sparse_factor(P, 1.0)) or not (further := sparse_factor(P, 2.0)):
        return None
    is_real = further.pivots < 1.5 * shifted.pivots
    raised = ~is_real[np.argsort(shifted.order)] * np.maximum(P.diagonal(), 1.0)
    lower, pivots, order, _ = sparse_factor(P, raised) or shifted
    upper = sp.csr_array((lower + sp.eye_array(len(pivots))).T)
    return scale_rows(upper[is_real], np.sqrt(pivots[is_real]))[:, np.argsort(order)]
