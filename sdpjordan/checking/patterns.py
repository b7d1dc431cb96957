"""A problem on the few coordinates of its sparse blocks that count, for the judge to work on.

No datum lies off the pattern, so there s is zero and x enters no sum. What is left of the blocks is
a cone that is not self-dual: x must have a semidefinite completion, which a factor shows, and s
must be semidefinite as it is, which a sparse Cholesky factorisation shows.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints
from sdpjordan.linalg.cholesky import sparse_factor
from sdpjordan.model.cones import Free
from sdpjordan.model.layout import Layout
from sdpjordan.model.nonsymmetric import NonsymmetricBlocks
from sdpjordan.model.patterns import Pattern
from sdpjordan.model.problem import Problem, cost_of, derive

# The most negative eigenvalue is bracketed to within this factor.
_BRACKET = 1.05


@dataclass(frozen=True, eq=False)
class _SparseBlocks(NonsymmetricBlocks):
    """All the sparse blocks as one. `directions` are the rows of a factor of x, of length 1."""

    pattern: Pattern
    directions: NDArray[Any]

    @cached_property
    def weights(self) -> Floats:
        return self.pattern.weights

    @cached_property
    def diagonal(self) -> Ints:
        return self.starts[:, None] + self.pattern.diagonal

    @cached_property
    def ends(self) -> tuple[Ints, Ints]:
        low, high, _ = self.pattern.entries
        return self.pattern.diagonal[low], self.pattern.diagonal[high]

    def shortfall(self, rows: Floats, sizes: Floats, dual: bool) -> tuple[float, Floats]:
        """A multiple of the diagonal's `sizes` that is enough, and the move that it makes.

        x is V V* plus a sparse matrix, and is semidefinite if that one is.
        """
        pattern, vertices, inside = self.pattern, self.pattern.vertices, rows[0]
        own, scales = inside[pattern.diagonal], sizes[0, pattern.diagonal]
        if not dual:
            inside = inside - pattern.product(scaled_factor(self.directions, own))
        roots, (low, high, _) = np.sqrt(scales), pattern.entries
        unit = inside / roots[low] / roots[high]
        # Rounding errors are forgiven as in a dense block.
        orders = vertices.orders[vertices.owners] * vertices.degrees
        forgiven = orders * tolerances.ROUNDING * (np.abs(own) / scales + tolerances.DEFAULT)
        unit[pattern.diagonal] += forgiven
        depth, moves = _negative_depth(_real_upper(pattern, unit)), np.zeros_like(rows)
        depth += forgiven.max() * (depth > 0)
        moves[0, pattern.diagonal] = depth * scales
        return depth, moves


class _ShortLayout(Layout):
    def __init__(self, pattern: Pattern, directions: NDArray[Any]) -> None:
        super().__init__(pattern.other_cones)
        cone, start = Free(len(pattern.inside)), np.array([self.dimension])
        self.nonsymmetric.append(_SparseBlocks(cone, start, pattern, directions))
        self.dimension += cone.size


def on_pattern(problem: Problem, pattern: Pattern) -> Problem | None:
    """The problem in short vectors, or None if a datum lies off the pattern."""
    A, c = pattern.shortened(problem.A), pattern.shortened(cost_of(problem))
    if A is None or c is None:
        return None
    layout = _ShortLayout(pattern, np.zeros((len(pattern.vertices), 1)))
    return derive(problem, A=A, c=c.toarray()[0], cones=layout.cones, _layout=layout)


def with_factor(short: Problem, pattern: Pattern, directions: NDArray[Any]) -> Problem:
    """The problem of `on_pattern`, ready to judge an x whose factor has these directions."""
    return derive(short, _layout=_ShortLayout(pattern, directions))


def directions_of(factor: NDArray[Any]) -> NDArray[Any]:
    """The rows at length 1, which stay valid when a ray is scaled or loses a row."""
    lengths = np.linalg.norm(factor, axis=1, keepdims=True)
    return factor / np.where(lengths > 0, lengths, 1.0)


def scaled_factor(directions: NDArray[Any], diagonal: Floats) -> NDArray[Any]:
    return directions * np.sqrt(np.maximum(diagonal, 0.0))[:, None]


def _real_upper(pattern: Pattern, inside: Floats) -> sp.csc_array:
    """The upper triangle of P, or of [[P, Q], [-Q, P]] for a matrix P + iQ."""
    (low, high, part), values = pattern.entries, inside / pattern.weights
    order = nodes = len(pattern.vertices)
    if part.any():
        again = np.where(part, high, low + nodes), np.where(part, low, high) + nodes
        low, high = np.append(low, again[0]), np.append(high + nodes * part, again[1])
        values, order = np.append(values, values * (1 - 2 * part)), 2 * nodes
    return sp.csc_array((values, (low, high)), shape=(order, order))


def _negative_depth(upper: sp.csc_array) -> float:
    """A close bound on the most negative eigenvalue, negated, or 0 if there is none."""
    magnitudes, diagonal = abs(upper), upper.diagonal()
    radii = magnitudes.sum(axis=0) + magnitudes.sum(axis=1) - 2 * np.abs(diagonal)
    if not math.isfinite(high := float(np.max(radii - diagonal))):
        return math.inf
    if high <= 0 or sparse_factor(upper):
        return 0.0
    low = tolerances.ROUNDING * tolerances.DEFAULT
    while high > _BRACKET * low:
        middle = math.sqrt(low * high)
        low, high = (low, middle) if sparse_factor(upper, middle) else (middle, high)
    return high
