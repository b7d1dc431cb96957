"""Exact rays on the boundary of a curved cone, which any projection on the equations would leave.

The small eigenvalues are dropped, and what is left is written as a square w∘w. Gauss and Newton's
method then solves A(w∘w) = 0, and the cone holds by construction. The derivative 2 w∘· vanishes on
the null space of w, so the shortest step keeps the rank.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.costs import eigen_seconds
from sdpjordan.algebra.table import table, table_size
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import (
    Floats,
    Sparse,
    assemble,
    largest,
    row_norms,
    scale_columns,
    scale_rows,
)
from sdpjordan.base.budget import DENSE_FLOP, SWEEP, Budget
from sdpjordan.checking.units import units_of
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, layout_of

# The eigenvalues below these parts of the largest entry are dropped, in successive tries.
_CUTS = (1e-5, 1e-3, 1e-7, 1e-1)
# A try ends when this many steps have not halved the residual.
_PATIENCE = 8
# A singular value decomposition is used up to this cost.
_SVD_SECONDS = 0.1


def thin_rays(problem: Problem, x: Floats, budget: Budget) -> Iterator[Floats]:
    """Points of the cone near x with A x = 0."""
    layout, weights = layout_of(problem), layout_of(problem).weights
    is_square = layout.whole_cones(np.ones(len(x), dtype=bool))
    seconds = 10 * table_size(layout, is_square) * SWEEP + eigen_seconds(layout)
    if not (layout.symmetric and budget.affords(2 * _PATIENCE * seconds)):
        return
    scales = units_of(problem).columns * weights
    A, x = scale_columns(problem.A, scales), x / scales / largest(x / scales)
    A, spectrum = scale_rows(A, 1 / row_norms(A)), jordan.eigenvalues(layout, x)
    ranks = [np.count_nonzero(spectrum > cut) for cut in _CUTS]
    for rank in dict.fromkeys(ranks):
        root = jordan.apply_spectral(layout, x, partial(_root, cut=_CUTS[ranks.index(rank)]))
        for point in _solutions(A, layout, np.where(is_square, root, x), seconds, budget):
            yield point * scales


def _root(values: Floats, cut: float) -> Floats:
    return np.sqrt(values * (values > cut))


def _solutions(
    A: Sparse, layout: Layout, w: Floats, seconds: float, budget: Budget
) -> Iterator[Floats]:
    """Entries w∘w that A takes to zero. Free and nonsymmetric entries stand for themselves."""
    is_square = layout.whole_cones(np.ones(len(w), dtype=bool))
    terms, rest, errors = table(layout, is_square), np.flatnonzero(~is_square), [np.inf] * _PATIENCE

    def squared(w: Floats) -> Floats:
        return np.where(is_square, jordan.product(layout, w, w), w)

    while (error := largest(residual := A @ squared(w))) < errors[-_PATIENCE] / 2:
        if error < tolerances.ROUNDING:
            yield squared(w)
        if error < tolerances.ROUNDING / 10:
            return
        budget.charge(seconds)
        slopes = (terms.entry, terms.right, terms.factor * w[terms.left]), (rest, rest, 1.0)
        J = scale_columns(A @ assemble(slopes, (len(w), len(w))), 1 / layout.weights)
        step = _shortest(J, residual, budget) / layout.weights
        # A tilt of the range often costs only its square, and at a double root a step is too short.
        w = min(w - step, w - 2 * step, key=lambda w: float(np.linalg.norm(A @ squared(w))))
        errors.append(error)


def _shortest(J: Sparse, residual: Floats, budget: Budget) -> Floats:
    """Levenberg and Marquardt's step.

    Singular values as small as the residual come from it, and those near its root from a double
    root. The damping lies between.
    """
    seconds = 12 * J.shape[0] * J.shape[1] * min(J.shape) * DENSE_FLOP
    if seconds > _SVD_SECONDS:
        return RowSpace(J, budget).least_norm(residual)[0]
    budget.charge(seconds)
    left, values, right = np.linalg.svd(J.toarray(), full_matrices=False)
    return (residual @ left * values / (values**2 + np.linalg.norm(residual) ** 1.5)) @ right
