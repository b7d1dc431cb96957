"""Canonical units: the scales of rows and variables that bring the entries of A closest to 1.

The scalings are those that keep the cones, and the scaled matrix is the same whatever units the
problem was written in.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, reduce_rows, without_empty_columns
from sdpjordan.linalg.scaling import LogFit
from sdpjordan.model.noise import lone_slacks
from sdpjordan.model.problem import (
    Matrix,
    Problem,
    layout_of,
    magnitudes_of,
    per_matrix,
    per_problem,
)

_EXACT_STEPS = 5000


class Units(NamedTuple):
    """A·`columns` with its rows times `rows` is in canonical units, and so is x / `columns`."""

    rows: Floats | float = 1.0
    columns: Floats | float = 1.0


ORDINARY = Units()


@per_problem
def units_of(problem: Problem) -> Units:
    """The canonical units of A, or `ORDINARY` if its own are close to them."""
    return ORDINARY if _is_ordinary(problem) else _units_of_matrix(problem)


def joint_units(problem: Problem, exact: bool = False, steps: float = math.inf) -> Units:
    """The canonical units of A, b and c together. `exact` seeks them to rounding error."""
    fit = _Fit(problem)
    limits = (tolerances.EXACT_SCALES, int(min(steps, _EXACT_STEPS))) if exact else ()
    scales, rows = fit.relax(fit.zero, fit.real, *limits), len(problem.b) + 1
    # A factor can pass from all rows to all columns. It is the one that brings b near 1.
    return fit.units(np.append(scales[:rows] + scales[-1], scales[rows:] - scales[-1]))


@per_problem
def coarse_units(problem: Problem) -> Units:
    """The joint units to within a factor of `ORDINARY`, or the problem's own if those are close.

    Lines of about one size get the very same factor, so a symmetry among them is kept.
    """
    sizes = magnitudes_of(problem).data, *(np.abs(v[v != 0]) for v in (problem.b, problem.c))
    if not any(map(is_wide, sizes)):
        return ORDINARY
    fit = _Fit(problem)
    scales = fit.without_minors(fit.relax(fit.zero, fit.real), fit.real)
    rows, step = len(problem.b), 2 * math.log(tolerances.ORDINARY)
    parts = scales[:rows], scales[rows + 1 : -1]
    if not any(is_wide(np.exp(part)) for part in parts):
        return ORDINARY
    for part in (part for part in parts if len(part)):
        part[:] = step * np.rint((part - np.sort(part)[len(part) // 2]) / step)
    return fit.units(scales)


def is_wide(sizes: Floats | float) -> bool:
    return bool(np.max(sizes, initial=0) > tolerances.BADLY_SCALED * np.min(sizes, initial=np.inf))


@per_matrix
def peaks_near_one(matrix: Matrix) -> bool:
    """Whether the largest entry of each row, and at each diagonal coordinate, is near 1."""
    A, sizes = matrix.A, np.abs(matrix.A.data)
    at_end = np.zeros(A.shape[1])
    for ends in layout_of(matrix).ends:
        np.maximum.at(at_end, ends[A.indices], sizes)
    peaks = np.append(reduce_rows(np.maximum, A, sizes), at_end)
    return bool(np.abs(_logs(peaks[peaks > 0])).max(initial=0) <= math.log(tolerances.ORDINARY))


@per_matrix
def _is_ordinary(matrix: Matrix) -> bool:
    """Whether the geometric mean of each row and each column is near 1."""
    A, limit = matrix.A, math.log(tolerances.ORDINARY)
    sizes = magnitudes_of(matrix).data
    if np.abs(_logs(np.array([sizes.min(initial=1.0), sizes.max(initial=1.0)]))).max() <= limit:
        return True
    logs = _logs(sizes)
    if (np.abs(reduce_rows(np.add, A, logs)) > limit * np.diff(A.indptr)).any():
        return False
    return bool((np.abs(np.bincount(A.indices, logs)) <= limit * np.bincount(A.indices)).all())


def _logs(values: Floats) -> Floats:
    return np.log(np.maximum(np.abs(values), 1e-300))


def _units_of_matrix(problem: Problem) -> Units:
    """b and c settle only what A leaves open, since one of their entries may be far out."""
    fit = _Fit(problem)
    scales = fit.relax(fit.relax(fit.zero, fit.real), fit.in_matrix)
    return fit.units(fit.without_minors(scales, fit.in_matrix))


class _Fit(LogFit):
    """Of [[A, b], [c, 0]]. Each row has a scale, and so has each diagonal coordinate, and b."""

    def __init__(self, problem: Problem) -> None:
        self.layout, A, (m, n) = layout_of(problem), problem.A, problem.A.shape
        memory.require(60 * (A.nnz + n), "Scaling the problem")
        in_b, in_c = np.flatnonzero(problem.b), np.flatnonzero(problem.c)
        after = A.indptr[in_b + 1]
        columns = np.concatenate([np.insert(A.indices, after, n), in_c])
        logs = _logs(np.append(np.insert(A.data, after, problem.b[in_b]), problem.c[in_c]))
        bounds = np.cumsum(np.r_[0, np.diff(A.indptr) + (problem.b != 0), len(in_c)])
        used, matrix = without_empty_columns(sp.csr_array((logs, columns, bounds), (m + 1, n + 1)))
        diagonal, number = np.append(self.layout.diagonal, n), np.empty(n + 1, dtype=int)
        number[diagonal] = np.arange(len(diagonal))
        ends = number[np.c_[self.layout.ends, [n, n]].take(used, axis=1)]
        super().__init__(matrix, ends, m + 1 + len(diagonal))
        self.real = self.significant(logs, tolerances.NOISE)
        if not self.real.all():
            # A slack takes the units of its constraint, and makes none of that look like noise.
            is_slack = np.isin(columns, lone_slacks(problem))
            self.real |= self.significant(np.where(is_slack, -np.inf, logs), tolerances.NOISE)
        self.in_matrix = self.real & (columns < n)
        self.in_matrix[len(columns) - len(in_c) :] = False

    def units(self, scales: Floats) -> Units:
        m, sizes = self.logs.shape[0] - 1, np.ones(self.layout.dimension)
        # Products of a few such scales must not overflow.
        scales = np.exp(np.clip(scales, -150, 150))
        sizes[self.layout.diagonal] = scales[m + 1 : -1]
        return Units(scales[:m], self.layout.between(sizes))
