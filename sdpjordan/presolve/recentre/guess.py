"""A guess at the analytic centre of the dual side, for less than the cost of one Newton step.

The determinant of S = c - Aᵀy is the product of its Cholesky pivots. Column by column, the
multipliers that have not yet been met are chosen to make that column's pivot largest. That is the
centre itself for the moments of independent 0/1 or ±1 variables, and near it for many others.
"""

from typing import NamedTuple

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.automorphism import Automorphism, cholesky
from sdpjordan.algebra.costs import product_seconds
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Sparse, row_indices
from sdpjordan.base.budget import CALL, DENSE_FLOP, SWEEP, Budget
from sdpjordan.model.cones import MatrixCone
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import SQRT2, position, units


class Guess(NamedTuple):
    """Multipliers y, and a g that takes their slack to the identity in the matrix blocks."""

    g: Automorphism
    y: Floats
    is_exact: bool


def guess(A: Sparse, c: Floats, layout: Layout, budget: Budget) -> Guess | None:
    """None if a pivot fails, which is nearly always among the first few.

    A symmetry keeps the order of a block. So if the largest blocks settle y, their own centre is
    fixed by every symmetry, and will do wherever it is inside the other cones.
    """
    if sum(map(len, layout.matrices)) > max((b.order for b in layout.matrices), default=-1):
        return None
    budget.charge(2 * (A.nnz + len(c)) * SWEEP)
    unit = jordan.identity(layout) * layout.weights
    sweep, s, settling = _Sweep(A, c, budget), unit.copy(), np.zeros(layout.dimension)
    try:
        for blocks in sorted(layout.matrices, key=lambda blocks: -blocks.order):
            blocks.scatter(blocks.gather(unit) * sweep.unmet.any(), settling)
            blocks.scatter(
                np.array([sweep.block(blocks.cone, first) for first in blocks.starts]), s
            )
    except np.linalg.LinAlgError:
        return None
    y = sweep.y
    budget.charge(10 * product_seconds(layout))
    try:
        g = cholesky(layout, c - y @ A).inverse.adjoint
    except np.linalg.LinAlgError:
        return Guess(cholesky(layout, s).inverse.adjoint, y, False)
    # The gradient of the barrier is A S⁻¹.
    x = g(settling)
    is_exact = np.abs(A @ x) <= tolerances.CENTRED * (abs(A) @ layout.between(np.abs(x)))
    return Guess(g, y, bool(is_exact.all()) and not sweep.unmet.any())


class _Sweep:
    """The multipliers so far, and which of them have not been met."""

    def __init__(self, A: Sparse, c: Floats, budget: Budget) -> None:
        self.y, self.unmet = np.zeros(A.shape[0]), np.ones(A.shape[0], dtype=bool)
        self._c, self._columns, self._budget = c, A.T.tocsr(), budget
        self._coordinates = row_indices(self._columns)

    def block(self, cone: MatrixCone, first: int) -> Floats:
        """The slack of a block. Raises `LinAlgError` if a pivot is not positive."""
        degree, columns = cone.degree, []
        inverse = np.zeros((cone.size * degree,) * 2)
        for index in range(cone.size):
            known = degree * index
            columns.append(
                self._column(first + position(0, index, degree), inverse[:known, :known])
            )
            _extend(inverse, columns[-1], degree)
        return np.concatenate(columns)

    def _column(self, begin: int, inverse: Floats) -> Floats:
        """A column (√2 a, d), whose new multipliers give the largest pivot d - |inverse · a|²."""
        end, A = begin + len(inverse) + 1, self._columns
        part = slice(A.indptr[begin], A.indptr[end])
        rows, values, places = A.indices[part], A.data[part], self._coordinates[part] - begin
        column = self._c[begin:end] - np.bincount(places, values * self.y[rows], end - begin)
        new, number = np.unique(rows[fresh := self.unmet[rows]], return_inverse=True)
        if len(new) > len(inverse):
            raise np.linalg.LinAlgError("The pivot has no maximum.")
        self._budget.charge(CALL + 3 * inverse.size * (len(new) + 1) * DENSE_FLOP)
        moves = np.zeros((end - begin, len(new)))
        moves[places[fresh], number] = values[fresh]
        whitened = inverse @ moves[:-1]
        best = np.linalg.solve(
            whitened.T @ whitened, (inverse @ column[:-1]) @ whitened - moves[-1]
        )
        self.y[new], self.unmet[new] = best, False
        return column - moves @ best


def _extend(inverse: Floats, column: Floats, degree: int) -> None:
    """Add a column's rows to the inverse Cholesky factor."""
    known = len(column) - 1
    cells = column[:-1].reshape(-1, degree) @ units(degree).reshape(degree, -1) / SQRT2
    whitened = inverse[:known, :known] @ cells.reshape(known, degree)
    pivot = column[-1] - whitened[:, 0] @ whitened[:, 0]
    if not pivot > tolerances.EQUAL * abs(column[-1]):
        raise np.linalg.LinAlgError("The pivot is not positive.")
    rows = np.hstack([-whitened.T @ inverse[:known, :known], np.eye(degree)])
    inverse[known : known + degree, : known + degree] = rows / np.sqrt(pivot)
