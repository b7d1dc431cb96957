"""CVXPY's conic data as a `Problem`, and the answer in CVXPY's vectors.

CVXPY minimises c·v + v·Pv/2 with b - A v in a product of cones, in a fixed order of kinds.
"""

from copy import copy
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan_common.updates import updated, weight_of
from sdpjordan_cvxpy.balancing import at_generic_point, balanced


class Translation:
    """The `problem` for CVXPY's data. Its free variables are v, and its rows are CVXPY's.

    `maximize` undoes CVXPY's negation of a `Maximize` objective.
    """

    def __init__(self, data: dict[str, Any], offset: float, maximize: bool = False) -> None:
        c, A, b = data["c"], data["A"].tocsr(), np.array(data["b"], dtype=float)
        dims = data["dims"]
        self._width, self._equations, scalars = len(c), dims.zero, dims.nonneg
        self._kept = np.ones(len(b), dtype=bool)
        if np.isinf(b).any():
            is_scalar = np.zeros(len(b), dtype=bool)
            is_scalar[dims.zero : dims.zero + scalars] = True
            # A bound of +∞ says nothing, and one of -∞ says the same as 0 ≤ -1.
            self._kept = ~(is_scalar & (b == np.inf))
            if (impossible := is_scalar & (b == -np.inf)).any():
                A, b[impossible] = sp.diags_array(1.0 - impossible, format="csr") @ A, -1.0
                c = np.zeros_like(c)  # Or what those rows bounded could pass for an improving ray.
            A, b, scalars = A[self._kept], b[self._kept], int(np.sum(is_scalar & self._kept))
        self._A, self._b, self._orders = A, b, dims.psd
        spins, self._turn = _rotated(A, dims.zero + scalars, dims.soc)
        A, b = self._turned(A), self._turned(b)
        cones, split = [sj.Nonnegative(scalars), *spins, *map(sj.PSD, dims.psd)], dims.zero
        cones += [*[sj.Exponential()] * dims.exp, *map(sj.Power, dims.p3d)]
        self._last = len(b) - 3 * (dims.exp + len(dims.p3d))
        # CVXPY does not test the symmetry of a matrix that the model declares semidefinite.
        if (P := data.get("P")) is not None and P.nnz > np.count_nonzero(P.diagonal()):
            P = (P + P.T) / 2
        G, equations = (A[split:], (A[:split], b[:split])) if split else (A, ())
        if maximize:
            c, offset, P = -c, -offset, None if P is None else -P
        self.problem = sj.Problem.from_inequalities(
            c, G, b[split:], cones, *equations, maximize=maximize, offset=offset, P=P
        )
        self._first, self._P = self.problem, data.get("P")

    def again(self, data: dict[str, Any], offset: float) -> Self | None:
        """The translation of data with this very A, a multiple of this P, and finite bounds."""
        b, weight = data["b"], weight_of(data.get("P"), self._P)
        if data["A"] is not self._A or weight is None or np.isinf(b).any():
            return None
        other = copy(self)
        other._b, other.problem = b, updated(self._first, data["c"], self._turned(b), weight)
        other.problem.offset = float(offset)
        return other

    def primal(self, x: np.ndarray) -> np.ndarray:
        return x[: self._width].copy()

    def dual(self, y: np.ndarray, s: np.ndarray) -> np.ndarray:
        """The z in the dual cone with Aᵀz + c = 0, or for a certificate Aᵀz = 0 and b·z = -1."""
        z = np.zeros(len(self._kept))
        found = np.concatenate([-y[: self._equations], s[self._width :]])[: len(self._b)]
        z[self._kept] = balanced(self._turned(found), self._A, self._b, self._orders, self._last)
        return z

    def _turned(self, rows: Any) -> Any:
        """Sums come before scaling, so that a difference keeps its relative accuracy."""
        if self._turn is None:
            return rows
        sums, scaling = self._turn
        return scaling @ (sums @ rows)


def _rotated(A: sp.csr_array, first: int, sizes: list[int]) -> tuple[list[sj.Cone], Any]:
    """The second-order cones, and the two factors of the reflection that makes some rotated.

    CVXPY writes |w|² ≤ t as |(1 - t, 2w)| ≤ 1 + t. Where t is large, all that this says lies in
    the last digits of a difference, and no scaling of the cone can help.
    """
    if not sizes:
        return [], None
    lengths = np.array(sizes)
    heads = first + np.cumsum(lengths) - lengths
    seconds = heads + (lengths > 1)
    # The reflection is exact for any cone, so opposite rows need only be told at one point.
    values = at_generic_point(A)
    turned = (lengths > 2) & (values[heads] == -values[seconds]) & (values[heads] != 0)
    kinds: tuple[type[sj.Cone], ...] = (sj.SecondOrder, sj.RotatedSecondOrder)
    cones = [kinds[kind](size) for kind, size in zip(turned.tolist(), sizes, strict=True)]
    if not turned.any():
        return cones, None
    diagonal, beside = np.ones(A.shape[0]), np.zeros(A.shape[0] - 1)
    scales, heads, seconds = diagonal.copy(), heads[turned], seconds[turned]
    beside[heads], diagonal[seconds] = 1.0, -1.0
    scales[heads] = scales[seconds] = np.sqrt(0.5)
    sums = sp.diags_array([beside, diagonal, beside], offsets=[-1, 0, 1], format="csr")
    return cones, (sums, sp.diags_array(scales, format="csr"))
