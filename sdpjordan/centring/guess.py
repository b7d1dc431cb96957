"""A guess at the analytic centre of the dual side, for less than the cost of one Newton step.

The determinant of S = c - Aᵀy is the product of its Cholesky pivots. Column by column, the
multipliers that have not yet been met are chosen to make that column's pivot largest. That is the
centre itself for the moments of independent 0/1 or ±1 variables, and near it for many others.
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg

from sdpjordan.algebra import jordan
from sdpjordan.algebra.automorphism import Automorphism, cholesky
from sdpjordan.model import tolerances
from sdpjordan.model.arrays import Floats, Sparse
from sdpjordan.model.budget import CALL, DENSE_FLOP, SWEEP, Budget, product_seconds
from sdpjordan.model.cholesky import upper_factor
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import SQRT2, position, units

_CALLS_PER_COLUMN = 3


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
    y, unmet, by_coordinate = np.zeros(A.shape[0]), np.ones(A.shape[0], dtype=bool), A.T.tocsr()
    unit = jordan.identity(layout) * layout.weights
    s, settling = unit.copy(), np.zeros(layout.dimension)
    for blocks in sorted(layout.matrices, key=lambda blocks: -blocks.order):
        degree = blocks.cone.degree
        blocks.scatter(blocks.gather(unit) * unmet.any(), settling)
        for first in blocks.starts:
            inverse = np.zeros((blocks.order, blocks.order))
            for column in range(blocks.cone.size):
                known, begin = degree * column, first + position(0, column, degree)
                local = by_coordinate[place := slice(begin, begin + known + 1)]
                new = np.unique(local.indices[unmet[local.indices]])
                budget.charge(_CALLS_PER_COLUMN * CALL + 3 * known**2 * len(new) * DENSE_FLOP)
                s[place] = c[place] - local @ y
                if len(new) > known:
                    return None
                if len(new):
                    moves = local[:, new].toarray()
                    best = _largest_pivot(inverse[:known, :known], s[place], moves)
                    if best is None:
                        return None
                    y[new], unmet[new] = best, False
                    s[place] -= moves @ best
                if not _extend(inverse, s[place], degree):
                    return None
    budget.charge(10 * product_seconds(layout))
    try:
        g = cholesky(layout, c - y @ A).inverse.adjoint
    except np.linalg.LinAlgError:
        return Guess(cholesky(layout, s).inverse.adjoint, y, False)
    # The gradient of the barrier is A S⁻¹.
    x = g(settling)
    is_exact = np.abs(A @ x) <= tolerances.CENTRED * (abs(A) @ layout.between(np.abs(x)))
    return Guess(g, y, bool(is_exact.all()) and not unmet.any())


def _largest_pivot(inverse: Floats, column: Floats, moves: Floats) -> Floats | None:
    """The y for which `column - moves·y`, as (√2 a, d), has the largest d - |L⁻¹a|²."""
    whitened = inverse @ moves[:-1]
    gram, gradient = whitened.T @ whitened, (inverse @ column[:-1]) @ whitened - moves[-1]
    factor = upper_factor(gram)
    return None if factor is None else scipy.linalg.cho_solve((factor, False), gradient)


def _extend(inverse: Floats, column: Floats, degree: int) -> bool:
    """Add a column's rows to the inverse Cholesky factor, if its pivot is positive."""
    known = len(column) - 1
    cells = np.tensordot(column[:-1].reshape(-1, degree) / SQRT2, units(degree), axes=1)
    whitened = inverse[:known, :known] @ cells.reshape(known, degree)
    pivot = column[-1] - whitened[:, 0] @ whitened[:, 0]
    if not pivot > tolerances.EQUAL * abs(column[-1]):
        return False
    rows = np.hstack([-whitened.T @ inverse[:known, :known], np.eye(degree)])
    inverse[known : known + degree, : known + degree] = rows / np.sqrt(pivot)
    return True
