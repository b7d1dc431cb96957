"""Projecting on the rows of A g without forming them."""

from contextlib import suppress

import numpy as np
import scipy.linalg

from sdpjordan.algebra.automorphism import Automorphism
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Sparse
from sdpjordan.base.budget import DENSE_FLOP, SPARSE_FLOP, Budget
from sdpjordan.linalg.cholesky import solve_with, upper_factor
from sdpjordan.linalg.gram import invert_gram
from sdpjordan.model.layout import Layout
from sdpjordan.presolve.recentre.moving import CHUNK, congruence_seconds
from sdpjordan.presolve.recentre.rows import DenseRows, Rows, SparseRows

# Conjugate gradients usually take about so many iterations. They are given up after that many with
# a fresh factor, and after the second figure in any case.
_USUAL_ITERATIONS, _MOST_ITERATIONS = 50, 2000
_MOST_REFINEMENTS = 4


class _IllConditionedError(Exception):
    """The Schur matrix has lost what it takes to project."""


def cheapest(A: Sparse, layout: Layout) -> type[Rows]:
    kinds = (DenseRows, SparseRows, ImplicitRows)
    return min(kinds, key=lambda kind: kind.step_seconds(A, layout))


class ImplicitRows(Rows):
    """Conjugate gradients on the Schur matrix H = A g g* Aᵀ.

    The first preconditioner is A⁺ᵀ (g g*)⁻¹ A⁺, which is exact where g g* keeps the row space. Once
    the iterations have cost as much as factoring H would, it is factored, and serves in that place.
    Where H is too ill-conditioned for either, `DenseRows` take over.
    """

    def __init__(self, A: Sparse, layout: Layout, budget: Budget) -> None:
        super().__init__(A, layout, budget)
        self._transpose, self._gram = self.A.T.tocsr(), invert_gram(self.A, budget)
        self._factor: Floats | None = None
        self._dense: DenseRows | None = None
        self._is_current, self._spent, rows = False, 0.0, A.shape[0]
        self._product_seconds = _product_seconds(A, layout)
        self._factor_seconds = congruence_seconds(layout, rows) + rows * A.nnz * SPARSE_FLOP
        self._factor_seconds += rows**3 / 3 * DENSE_FLOP
        self._factor_bytes = 10.0 * rows**2 + 40 * CHUNK

    @staticmethod
    def step_seconds(A: Sparse, layout: Layout) -> float:
        return 2 * _USUAL_ITERATIONS * _product_seconds(A, layout)

    def samples(self, count: int, rng: np.random.Generator) -> Floats:
        """With H = RᵀR, the columns of (A g)ᵀ R⁻¹ are orthonormal."""
        if self._dense or (factor := self._current_factor()) is None:
            return self._as_dense().samples(count, rng)
        self.budget.charge(
            congruence_seconds(self.layout, count) + count * factor.size * DENSE_FLOP
        )
        noise = rng.standard_normal((len(factor), count))
        y = scipy.linalg.solve_triangular(factor, noise, check_finite=False)
        return self.g.adjoint(np.ascontiguousarray((self._transpose @ y).T))

    def _prepare(self, g: Automorphism) -> None:
        self._is_current = False
        self._metric = g.times_adjoint()
        self._inverse_metric = g.inverse.adjoint.times_adjoint()

    def _correction(self, x: Floats, b: Floats, accuracy: float) -> tuple[Floats, Floats]:
        if not self._dense:
            with suppress(_IllConditionedError):
                return self._refined(x, b, accuracy)
        return self._as_dense().correction(x, b, accuracy)

    def _as_dense(self) -> DenseRows:
        self._dense, self._factor = self._dense or DenseRows(self.A, self.layout, self.budget), None
        self._dense.budget = self.budget
        return self._dense.move(self.g)

    def _refined(self, x: Floats, b: Floats, accuracy: float) -> tuple[Floats, Floats]:
        """H squares the rounding errors of g, so high accuracy takes fresh residuals."""
        d, y, is_rough = np.zeros(len(x)), np.zeros(len(b)), accuracy > tolerances.EQUAL
        share = accuracy if is_rough else np.sqrt(accuracy)
        for _ in range(_MOST_REFINEMENTS):
            self.budget.charge(2 * self._product_seconds)
            y += self._solve(b - self.A @ self.g(x + d), share)
            last, d = d, self.g.adjoint(self._transpose @ y)
            size = np.linalg.norm(x) + np.linalg.norm(d)
            if is_rough or np.linalg.norm(d - last) <= tolerances.ORDINARY * share * size:
                return d, y
        raise _IllConditionedError

    def _solve(self, residual: Floats, accuracy: float) -> Floats:
        y, direction = np.zeros(len(residual)), np.zeros(len(residual))
        previous, energy, gains, fresh = np.inf, 0.0, list[float](), 0
        for count in range(1, _MOST_ITERATIONS):
            if self._is_due():
                previous = np.inf
                if self._current_factor() is None:
                    break
            z = self._precondition(residual)
            size = float(residual @ z)
            # Both preconditioners bound the error's energy from above, the first one loosely.
            # The gains of the latest iterations estimate it (Hestenes and Stiefel).
            lately = sum(gains[-max(count // 4, 4) :]) if count > 4 else np.inf
            if not min(size, lately) > accuracy**2 * energy:
                return y
            direction = z + size / previous * direction
            self._pay(self._product_seconds)
            image = self.A @ self._metric(self._transpose @ direction)
            fresh += self._is_current
            if not (curvature := float(direction @ image)) > 0 or fresh > _USUAL_ITERATIONS:
                break
            length = size / curvature
            y, residual, previous = y + length * direction, residual - length * image, size
            gains.append(length * size)
            energy += length * size
        raise _IllConditionedError

    def _precondition(self, r: Floats) -> Floats:
        if self._factor is None:
            self._pay(self._product_seconds + 2 * self._gram.seconds)
            solve = self._gram.solve
            return solve(self.A @ self._inverse_metric(self._transpose @ solve(r)))
        self._pay(self._factor.size * SPARSE_FLOP)
        return solve_with(self._factor, r)

    def _current_factor(self) -> Floats | None:
        """The Cholesky factor of H, which is formed a few rows at a time."""
        if not self._is_current:
            self.budget.charge(self._factor_seconds)
            A, self._factor = self.A, None
            memory.require(self._factor_bytes, "Recentring")
            schur, height = np.empty((A.shape[0],) * 2), max(CHUNK // A.shape[1] // 8, 1)
            for first in range(0, len(schur), height):
                part = slice(first, first + height)
                schur[part] = (A @ self._metric(A[part].toarray()).T).T
            self._factor = upper_factor(schur, tolerances.GRAM_SHIFT * schur.diagonal())
            self._is_current, self._spent = True, 0.0
        return self._factor

    def _pay(self, seconds: float) -> None:
        self.budget.charge(seconds)
        self._spent += seconds

    def _is_due(self) -> bool:
        if self._is_current or self._spent < self._factor_seconds:
            return False
        return self._factor is not None or memory.fits(self._factor_bytes)


def _product_seconds(A: Sparse, layout: Layout) -> float:
    return congruence_seconds(layout) + 2 * A.nnz * SPARSE_FLOP
