"""Equations that are stated more than once, as one between symmetric matrices states each entry."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, largest
from sdpjordan.linalg.gram import generic_vector
from sdpjordan.model.problem import Matrix, Problem, per_matrix, row_norms_of


class Repeats(NamedTuple):
    """Each equation is its sign times the first that is like it. An empty one has the sign 0."""

    firsts: Ints
    signs: Floats


def repeats_of(problem: Problem) -> Repeats | None:
    """None if no row of A is empty, or another's up to its sign and rounding."""
    if not (rows := _repeated_rows(problem)):
        return None
    b, sizes = problem.b, row_norms_of(problem) + np.abs(problem.b)
    agrees = np.abs(b - rows.signs * b[rows.firsts]) <= tolerances.NOISE * sizes
    firsts = np.where(agrees, rows.firsts, np.arange(len(b)))
    return Repeats(firsts, np.where(agrees, rows.signs, 1.0))


@per_matrix
def _repeated_rows(matrix: Matrix) -> Repeats | None:
    """Two generic sums tell the rows apart. Once sorted by the first, equal rows are neighbours."""
    if (A := matrix.A).shape[1] > 20 * A.nnz:
        used, numbers = np.unique(A.indices, return_inverse=True)
        A = sp.csr_array((A.data, numbers, A.indptr), shape=(A.shape[0], len(used)))
    sums = np.abs(signed := A @ (weights := generic_vector(A.shape[1])))
    # The usual answer needs only a sort, which is several times quicker than its permutation.
    most = largest(A.data) * np.diff(A.indptr).max(initial=0)
    if np.diff(np.sort(sums), prepend=0.0).min(initial=np.inf) > tolerances.NOISE * most:
        return None
    signs, order = np.sign(signed), np.argsort(sums)
    others = signs * (A @ weights**2)
    steps = np.maximum(np.diff(sums[order]), np.abs(np.diff(others[order])))
    sizes = abs(A) @ np.ones(A.shape[1])
    starts = np.flatnonzero(np.append(True, steps > tolerances.NOISE * sizes[order[1:]]))
    if len(starts) == len(sums) and signs.all():
        return None
    firsts = np.empty_like(order)
    firsts[order] = np.minimum.reduceat(order, starts).repeat(np.diff(starts, append=len(sums)))
    return Repeats(firsts, signs * signs[firsts])
