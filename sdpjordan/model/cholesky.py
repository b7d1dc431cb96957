"""Dense Cholesky factors, made in place."""

from contextlib import nullcontext

import numpy as np
from scipy.linalg.lapack import dpotrf

from sdpjordan.model.arrays import Floats
from sdpjordan.model.threads import single_threaded

# Between these orders, SciPy's threads would start, and mostly wait for those of NumPy to go idle.
_UNTHREADED = range(64, 1500)


def upper_factor(matrix: Floats, shift: Floats | float = 0.0) -> Floats | None:
    """R with RᵀR the matrix plus a diagonal, or None if there is none. Overwrites the matrix.

    Only the upper triangle of R is meaningful. NumPy's own takes twice as long, for its copies.
    """
    np.einsum("ii->i", matrix)[:] += shift
    with single_threaded() if len(matrix) in _UNTHREADED else nullcontext():
        factor, failure = dpotrf(np.asfortranarray(matrix.T), overwrite_a=True, clean=False)
    return None if failure or not np.isfinite(factor.diagonal()).all() else factor
