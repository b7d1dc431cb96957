"""Dense Cholesky factors, made in place."""

from contextlib import AbstractContextManager, nullcontext

import numpy as np
from scipy.linalg.lapack import dpftrf, dpotrf, dtpttf

from sdpjordan.base.arrays import Floats
from sdpjordan.base.threads import single_threaded

# Between these orders, SciPy's threads would start, and mostly wait for those of NumPy to go idle.
_UNTHREADED = range(64, 1500)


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
