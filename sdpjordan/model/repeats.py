"""Equations that are stated more than once, as one between symmetric matrices states each entry."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, Sparse, submatrix, with_values
from sdpjordan.linalg.gram import generic_vector
from sdpjordan.model.problem import Matrix, Problem, column_counts_of, per_matrix, row_norms_of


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
    """A row that ends in a column of its own, as one with a slack does, repeats none."""
    A = _narrow(matrix.A)
    counts = column_counts_of(matrix) if A is matrix.A else np.bincount(A.indices)
    is_suspect = A.indptr[1:] == A.indptr[:-1]
    if A.nnz:
        is_suspect |= counts.take(A.indices.take(A.indptr[1:] - 1)) > 1
    rows = np.flatnonzero(is_suspect)
    if not len(rows) or not (found := _by_sums(_narrow(submatrix(A, rows)))):
        return None
    firsts, signs = np.arange(A.shape[0]), np.ones(A.shape[0])
    firsts[rows], signs[rows] = rows[found.firsts], found.signs
    return Repeats(firsts, signs)


def _narrow(A: Sparse) -> Sparse:
    """Without the empty columns, if a vector as long as a row would be dearer than a sort."""
    if A.shape[1] <= 20 * A.nnz:
        return A
    used, numbers = np.unique(A.indices, return_inverse=True)
    return sp.csr_array((A.data, numbers, A.indptr), shape=(A.shape[0], len(used)))


def _by_sums(A: Sparse) -> Repeats | None:
    """Two generic sums tell the rows apart. Sorted by their total, equal rows are neighbours."""
    signed = A @ (weights := generic_vector(A.shape[1]))
    # Nothing cancels in this one, so it is the measure of its own rounding errors.
    sums = with_values(A, np.abs(A.data)) @ (weights**2 + 1) + np.abs(signed)
    ordered = np.sort(sums)
    if (is_new := np.diff(ordered, prepend=0.0) > tolerances.NOISE * ordered).all():
        return None
    signs, order = np.sign(signed), np.argsort(sums)
    is_new[1:] |= np.abs(np.diff(np.abs(signed[order]))) > tolerances.NOISE * ordered[1:]
    starts = np.flatnonzero(np.append(True, is_new[1:]))
    firsts = np.empty_like(order)
    firsts[order] = np.minimum.reduceat(order, starts).repeat(np.diff(starts, append=len(sums)))
    return Repeats(firsts, signs * signs[firsts])
