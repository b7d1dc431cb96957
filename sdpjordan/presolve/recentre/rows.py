"""Projecting on the rows of A g, for an automorphism g that changes."""

from typing import Self

import numpy as np
import scipy.linalg

from sdpjordan.algebra.automorphism import Automorphism
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Sparse, assemble, row_indices, row_norms, scale_rows
from sdpjordan.base.budget import CALL, DENSE_FLOP, SPARSE_FLOP, SWEEP, Budget
from sdpjordan.linalg.independence import spanning_rows
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.layout import Layout
from sdpjordan.presolve.recentre.moving import congruence_seconds, moved


class Rows(RowSpace):
    """The row space of A g, for the automorphism `g` of the last `move`. Rows may be dependent."""

    g: Automorphism

    def __init__(self, A: Sparse, layout: Layout, budget: Budget) -> None:
        self.norms, self.layout, self.budget, self.seconds = row_norms(A), layout, budget, 0.0
        self.used = np.arange(layout.dimension)
        #: The rows at unit length.
        self.A = scale_rows(A, 1 / self.norms)

    @staticmethod
    def step_seconds(A: Sparse, layout: Layout) -> float:
        """The usual cost of a move and a rough correction."""
        raise NotImplementedError

    def move(self, g: Automorphism) -> Self:
        if g is not vars(self).get("g"):
            self._prepare(g)
            self.g = g
        return self

    def correction(
        self, x: Floats, b: Floats, accuracy: float = tolerances.CONVERGED
    ) -> tuple[Floats, Floats]:
        """The shortest d with A g (x + d) = b, and a y with d = (A g)ᵀ y."""
        d, y = self._correction(x, b / self.norms, accuracy)
        return d, y / self.norms

    def project(self, x: Floats, accuracy: float = tolerances.CONVERGED) -> Floats:
        return -self.correction(x, 0 * self.norms, accuracy)[0]

    def fit(self, x: Floats, enough: float = tolerances.CONVERGED) -> tuple[Floats, Floats]:
        d, y = self._correction(x, 0 * self.norms, enough)
        return -y, -d

    def coefficients(self, x: Floats) -> Floats:
        return -self.correction(x, 0 * self.norms)[1]

    def least_norm(self, b: Floats) -> tuple[Floats, Floats]:
        x = self.correction(np.zeros(self.layout.dimension), b)[0]
        return x, b / self.norms - self.A @ self.g(x)

    def samples(self, count: int, rng: np.random.Generator) -> Floats:
        """Standard normal elements of the row space, as rows."""
        return np.array([*map(self.project, rng.standard_normal((count, self.layout.dimension)))])

    def _prepare(self, g: Automorphism) -> None:
        raise NotImplementedError

    def _correction(self, x: Floats, b: Floats, accuracy: float) -> tuple[Floats, Floats]:
        raise NotImplementedError


class DenseRows(Rows):
    """(A[kept] g)ᵀ = basis · triangle, whose accuracy does not suffer from squaring the rows."""

    def __init__(self, A: Sparse, layout: Layout, budget: Budget) -> None:
        super().__init__(A, layout, budget)
        budget.charge(self.step_seconds(A, layout))
        memory.require(40 * A.shape[0] * (A.shape[1] + layout.matrix_entries), "Recentring")
        rows = self.A.toarray()
        self.kept = spanning_rows(rows, tolerances.CANCELLED)
        self._rows, self.seconds = rows[self.kept], rows.size * SPARSE_FLOP + CALL

    @staticmethod
    def step_seconds(A: Sparse, layout: Layout) -> float:
        rows, columns = A.shape
        return congruence_seconds(layout, rows) + 8 * rows**2 * columns * DENSE_FLOP

    def samples(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.standard_normal((count, len(self.kept))) @ self.basis.T

    def _prepare(self, g: Automorphism) -> None:
        self.budget.charge(self.step_seconds(self.A, self.layout))
        self.basis, self.triangle = np.linalg.qr(g.adjoint(self._rows).T)

    def _correction(self, x: Floats, b: Floats, accuracy: float) -> tuple[Floats, Floats]:
        solve, y = scipy.linalg.solve_triangular, np.zeros(len(b))
        along = solve(self.triangle, b[self.kept], trans="T", check_finite=False) - x @ self.basis
        y[self.kept] = solve(self.triangle, along, check_finite=False)
        return self.basis @ along, y


class SparseRows(Rows):
    """A g itself, where each row meets a few small blocks."""

    @staticmethod
    def step_seconds(A: Sparse, layout: Layout) -> float:
        block, sizes = np.arange(layout.dimension), np.ones(layout.dimension)
        for blocks in layout.symmetric:
            blocks.scatter(blocks.starts[:, None], block)
            sizes[blocks.starts] = blocks.cone.dimension
        met = assemble([(row_indices(A), block[A.indices], 1.0)], A.shape)
        rows = np.bincount(met.indices, minlength=layout.dimension)
        gram = 3 * SPARSE_FLOP * sizes @ rows**2
        return float(20 * sizes @ (rows + sizes * (rows > 0)) * SWEEP + gram + 100 * CALL)

    def _prepare(self, g: Automorphism) -> None:
        self._moved = moved(self.A, g, self.budget)
        self._space = RowSpace(self._moved, self.budget)
        self.seconds = 2 * self._space.seconds

    def _correction(self, x: Floats, b: Floats, accuracy: float) -> tuple[Floats, Floats]:
        self.budget.charge(self.seconds)
        d = self._space.least_norm(b - self._moved @ x)[0]
        return d, self._space.coefficients(d)
