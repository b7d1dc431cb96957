"""The row space L⊥ of A: projection on it, and least-squares solutions."""

from dataclasses import dataclass

import numpy as np

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import (
    Floats,
    Sparse,
    largest,
    row_norms,
    scale_rows,
    without_empty_columns,
)
from sdpjordan.base.budget import CALL, DENSE_FLOP, SPARSE_FLOP, SWEEP, Budget
from sdpjordan.linalg.gram import Inverse, generic_vector, invert_gram

_MOST_REFINEMENTS = 12
# Nearly dependent rows get an orthogonal factorisation if it is slight, or needed and not too dear.
_SLIGHT_SECONDS, _QR_SECONDS = 0.005, 1.0


@dataclass(frozen=True)
class _Orthogonal:
    """Aᵀ = Q Tᵀ for the unit rows, with `inverse` the pseudo-inverse of T."""

    basis: Floats
    inverse: Floats


class RowSpace:
    """Factors the rows once, scaled to unit length. They may be dependent."""

    def __init__(self, A: Sparse, budget: Budget) -> None:
        budget.charge(A.nnz * 4 * SWEEP + 5 * CALL)
        self._norms = row_norms(A)
        self._width = A.shape[1]
        #: The columns that are not empty.
        self.used, compact = without_empty_columns(A)
        self._A = scale_rows(compact, 1 / self._norms)
        self._transpose = self._A.T
        self._gram: Inverse = invert_gram(self._A, budget)
        self._passes = 1 if self._gram.is_exact else _MOST_REFINEMENTS
        self._orthogonal: _Orthogonal | None = None
        self._orthogonal = self._factor_if_suspect(budget)
        #: The modelled cost of one projection.
        self.seconds = min(self._passes, 3) * (self._gram.seconds + 3 * A.nnz * SPARSE_FLOP + CALL)

    def _factor_if_suspect(self, budget: Budget) -> _Orthogonal | None:
        """The Gram matrix squares small singular values; an SVD can tell them from noise."""
        rows, columns = self._A.shape
        seconds = 12 * rows * columns * min(rows, columns) * DENSE_FLOP
        if self._gram.pivot > tolerances.SUSPECT_PIVOT or seconds > _QR_SECONDS:
            return None
        if seconds > _SLIGHT_SECONDS and self._converges():
            return None
        if not (budget.affords(3 * seconds) and memory.fits(48 * rows * columns)):
            return None
        budget.charge(seconds)
        basis, sizes, right = np.linalg.svd(self._A.toarray().T, full_matrices=False)
        seen = sizes > tolerances.NEGLIGIBLE
        return _Orthogonal(basis[:, seen], right[seen] / sizes[seen, None])

    def _converges(self) -> bool:
        """Exactly dependent rows do no harm, but nearly dependent ones stall the refinement."""
        x = generic_vector(self._A.shape[1])
        return largest(self._A @ (x - self.fit(x)[1])) <= tolerances.CANCELLED

    def project(self, x: Floats) -> Floats:
        """The part of x in the row space."""
        return self.widen(self.fit(x[self.used])[1])

    def coefficients(self, x: Floats) -> Floats:
        """A y for which Aᵀy is nearest to x."""
        y, fitted = self.fit(x := x[self.used])
        # An iterative solve resolves only what is large, and multipliers may have a huge part.
        if self._passes == 1 and largest(x - fitted) > tolerances.NOISE * largest(x):
            y = y + self.fit(x - fitted)[0]
        return y / self._norms

    def least_norm(self, b: Floats) -> tuple[Floats, Floats]:
        """The shortest x that comes nearest to A x = b, and the residual of the unit rows."""
        A, b = self._A, b / self._norms
        if self._orthogonal:
            x = self._orthogonal.basis @ (self._orthogonal.inverse @ b)
            return self.widen(x), b - A @ x
        x, last = np.zeros(A.shape[1]), 0.0
        for _ in range(self._passes):
            step = self._transpose @ self._gram.solve(b - A @ x if last else b)
            x += step
            size = float(np.linalg.norm(step))
            if _is_finished(size, last, float(np.linalg.norm(x))):
                break
            last = size
        return self.widen(x), b - A @ x

    def contradiction(self, residual: Floats) -> Floats:
        """A y with Aᵀy = 0 and b·y > 0, from the residual of equations that have no solution."""
        for _ in range(3):
            residual = residual - self.fit(residual @ self._A)[0]
        return residual / self._norms

    def fit(self, x: Floats, enough: float = np.finfo(float).eps) -> tuple[Floats, Floats]:
        """The coefficients of the unit rows and the projection, all on the `used` columns.

        A residual of `enough` times x needs no refinement.
        """
        A = self._A
        if self._orthogonal:
            along = x @ self._orthogonal.basis
            return along @ self._orthogonal.inverse, self._orthogonal.basis @ along
        y, fitted = np.zeros(A.shape[0]), np.zeros(A.shape[1])
        scale, last, floor = float(np.linalg.norm(x)), 0.0, enough * largest(x)
        for _ in range(self._passes):
            if largest(residual := A @ (x - fitted if last else x)) <= floor:
                break
            step = self._gram.solve(residual)
            change = self._transpose @ step
            y, fitted, size = y + step, fitted + change, float(np.linalg.norm(change))
            if _is_finished(size, last, scale):
                break
            last = size
        return y, fitted

    def widen(self, x: Floats) -> Floats:
        """The vector that is x on the `used` columns."""
        if len(x) == self._width:
            return x
        wide = np.zeros(self._width)
        wide[self.used] = x
        return wide


def _is_finished(size: float, last: float, scale: float) -> bool:
    """Refinements shrink geometrically until they stall, so the next would be about size²/last."""
    return size * size <= tolerances.CONVERGED * scale * (last or scale) or 0 < 0.9 * last < size
