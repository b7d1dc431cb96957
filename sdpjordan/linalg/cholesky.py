"""Cholesky factors, dense and sparse. Whether there is one is the test of definiteness."""

from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

import numpy as np
import qdldl
import scipy.sparse as sp
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpftrf, dpotrf, dtpttf

from sdpjordan.base.arrays import Floats, Ints, Sparse, assemble
from sdpjordan.base.threads import single_threaded

# Between these orders, SciPy's threads would start, and mostly wait for those of NumPy to go idle.
_UNTHREADED = range(64, 1500)


class SparseFactor(NamedTuple):
    """L D Lᵀ of a matrix in the `order` of approximate minimum degree. `lower` is L - I."""

    lower: sp.csc_array
    pivots: Floats
    order: Ints
    solver: qdldl.Solver


def sparse_factor(matrix: Sparse, shift: Floats | float = 0.0) -> SparseFactor | None:
    """The factor of a symmetric matrix plus a diagonal, or None if that is not positive definite.

    Only the upper triangle is read. Stored zeros count for the order and the factor's pattern.
    """
    index, upper = np.arange(matrix.shape[0]), sp.triu(matrix, format="coo")
    shifted = assemble([(upper.row, upper.col, upper.data), (index, index, shift)], matrix.shape)
    if not (shifted.diagonal() > 0).all():
        return None
    try:
        solver = qdldl.Solver(sp.csc_matrix(shifted), upper=True)
    except RuntimeError:  # A pivot is zero.
        return None
    lower, pivots, order = solver.factors()
    return SparseFactor(sp.csc_array(lower), pivots, order, solver) if (pivots > 0).all() else None


def solve_with(factor: Floats, side: Floats) -> Floats:
    """Solve with an `upper_factor`. Unlike LAPACK's solver, this starts no threads."""
    return dtrsv(factor, dtrsv(factor, side, trans=1))


def upper_factor(matrix: Floats, shift: Floats | float = 0.0) -> Floats | None:
    """R with RᵀR the matrix plus a diagonal, or None if there is none. Overwrites the matrix.

    Only the upper triangle of R is meaningful. NumPy's own takes twice as long, for its copies.
    """
    np.einsum("ii->i", matrix)[:] += shift
    with _threads_for(len(matrix)):
        factor, failure = dpotrf(np.asfortranarray(matrix.T), overwrite_a=True, clean=False)
    return None if failure or not np.isfinite(factor.diagonal()).all() else factor


def is_packed_definite(triangle: Floats, diagonal: Floats) -> bool:
    """Whether an upper triangle by columns, with this diagonal for its own, has a Cholesky factor.

    LAPACK's rectangular full packed format takes half the room of the matrix, and no more time.
    """
    order, half = len(diagonal), len(diagonal) // 2
    packed, height, index = dtpttf(order, triangle)[0], order + 1 - order % 2, np.arange(order)
    places = np.where(index < half, half + 1, -half * height) + (height + 1) * index
    packed[places] = diagonal
    with _threads_for(order):
        factor, failure = dpftrf(order, packed, overwrite_a=True)
    return not failure and bool(np.isfinite(factor[places]).all())


def _threads_for(order: int) -> AbstractContextManager[None]:
    return single_threaded() if order in _UNTHREADED else nullcontext()
