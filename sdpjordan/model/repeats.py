"""Equations that are stated more than once, as one between symmetric matrices states each entry."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints
from sdpjordan.linalg.gram import generic_vector
from sdpjordan.model.problem import Matrix, Problem, magnitudes_of, per_matrix, row_norms_of


class Repeats(NamedTuple):
    """Each equation is its sign times the first that is like it. An empty one has the sign 0."""

    firsts: Ints
    signs: Floats


def repeats_of(problem: Problem) -> Repeats | None:
    """None if plainly no row of A is empty, or another's up to its sign and rounding."""
    if not (rows := _repeated_rows(problem)):
        return None
    b, sizes = problem.b, row_norms_of(problem) + np.abs(problem.b)
    agrees = np.abs(b - rows.signs * b[rows.firsts]) <= tolerances.NOISE * sizes
    firsts = np.where(agrees, rows.firsts, np.arange(len(b)))
    return Repeats(firsts, np.where(agrees, rows.signs, 1.0))


@per_matrix
def _repeated_rows(matrix: Matrix) -> Repeats | None:
    """Two generic sums tell the rows apart. Sorted by their total, equal rows are neighbours."""
    A, sizes = matrix.A, magnitudes_of(matrix)
    if A.shape[1] > 20 * A.nnz:
        used, numbers = np.unique(A.indices, return_inverse=True)
        A = sp.csr_array((A.data, numbers, A.indptr), shape=(A.shape[0], len(used)))
        sizes = abs(A)
    signed = A @ (weights := generic_vector(A.shape[1]))
    # Nothing cancels in this one, so it is the measure of its own rounding errors.
    sums = sizes @ (weights**2 + 1) + np.abs(signed)
    ordered = np.sort(sums)
    if (is_new := np.diff(ordered, prepend=0.0) > tolerances.NOISE * ordered).all():
        return None
    signs, order = np.sign(signed), np.argsort(sums)
    is_new[1:] |= np.abs(np.diff(np.abs(signed[order]))) > tolerances.NOISE * ordered[1:]
    starts = np.flatnonzero(np.append(True, is_new[1:]))
    firsts = np.empty_like(order)
    firsts[order] = np.minimum.reduceat(order, starts).repeat(np.diff(starts, append=len(sums)))
    return Repeats(firsts, signs * signs[firsts])
