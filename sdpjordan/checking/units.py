"""Canonical units: the scales of rows and variables that bring the entries of A closest to 1.

They minimise Σ log² |rᵢ aᵢⱼ dⱼ|, as Curtis and Reid proposed, over scalings d that keep the cones.
The scaled matrix is therefore the same whatever units the problem was written in.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Mask, reduce_rows, with_values
from sdpjordan.model.problem import Matrix, Problem, layout_of, per_matrix, per_problem

# Entries that the first fit leaves this far below their neighbours have no say in the second.
_MINOR = 1e-4
# The scales are needed to within a factor of two or so, except where they must show a symmetry.
_ROUGH, _ROUGH_STEPS = 1e-2, 100
_EXACT, _EXACT_STEPS = 1e-12, 5000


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
    counted = fit.significant(fit.logs, tolerances.NOISE)
    limits = (_EXACT, int(min(steps, _EXACT_STEPS))) if exact else ()
    return fit.units(fit.relax(fit.zero, counted, *limits))


@per_problem
def coarse_units(problem: Problem) -> Units:
    """The joint units to within a factor of `ORDINARY`, or the problem's own if those are close.

    Lines of about one size get the very same factor, so a symmetry among them is kept.
    """
    sizes = (np.abs(part[part != 0]) for part in (problem.A.data, problem.b, problem.c))
    if not any(map(is_wide, sizes)):
        return ORDINARY
    fit = _Fit(problem)
    counted = fit.significant(fit.logs, tolerances.NOISE)
    scales = fit.without_minors(fit.relax(fit.zero, counted), counted)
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
    logs = _logs(A.data)
    if np.abs(logs).max(initial=0) <= limit:
        return True
    if (np.abs(reduce_rows(np.add, A, logs)) > limit * np.diff(A.indptr)).any():
        return False
    return bool((np.abs(np.bincount(A.indices, logs)) <= limit * np.bincount(A.indices)).all())


def _logs(values: Floats) -> Floats:
    return np.log(np.maximum(np.abs(values), 1e-300))


def _units_of_matrix(problem: Problem) -> Units:
    """b and c settle only what A leaves open, since one of their entries may be far out."""
    fit = _Fit(problem)
    counted = fit.significant(fit.logs, tolerances.NOISE)
    scales = fit.relax(fit.zero, counted)
    scales = fit.relax(scales, counted := counted & fit.in_matrix)
    return fit.units(fit.without_minors(scales, counted))


class _Fit:
    """The nonzeros of [[A, b], [c, 0]], and the unknown logarithms that scale them.

    Each row has one unknown, and so has each diagonal coordinate, and b. A column takes the mean
    of those at its two ends.
    """

    def __init__(self, problem: Problem) -> None:
        self.layout, A, (m, n) = layout_of(problem), problem.A, problem.A.shape
        memory.require(60 * (A.nnz + n), "Scaling the problem")
        in_b, in_c = np.flatnonzero(problem.b), np.flatnonzero(problem.c)
        after = A.indptr[in_b + 1]
        columns = np.concatenate([np.insert(A.indices, after, n), in_c])
        self.logs = _logs(np.append(np.insert(A.data, after, problem.b[in_b]), problem.c[in_c]))
        self.lengths = np.append(np.diff(A.indptr) + (problem.b != 0), len(in_c))
        self.in_matrix = columns < n
        self.in_matrix[len(columns) - len(in_c) :] = False
        used = np.bincount(columns, minlength=n + 1) > 0
        parts = self.logs, (np.cumsum(used) - 1)[columns], np.append(0, np.cumsum(self.lengths))
        self.pattern = sp.csr_array(parts, shape=(m + 1, int(used.sum())))
        diagonal = np.append(self.layout.diagonal, n)
        self.ends = np.searchsorted(diagonal, np.c_[self.layout.ends, [n, n]][:, used]) + m + 1
        self.zero = np.zeros(m + 1 + len(diagonal))

    def scaled(self, scales: Floats) -> Floats:
        rows, columns = self._split(scales)
        return self.logs + rows.repeat(self.lengths) + columns[self.pattern.indices]

    def significant(self, logs: Floats, ratio: float) -> Mask:
        """The entries that are not below `ratio` of the largest in their row and at both ends."""
        in_column, at_end = np.full(self.pattern.shape[1], -np.inf), self.zero - np.inf
        np.maximum.at(in_column, self.pattern.indices, logs)
        np.maximum.at(at_end, self.ends.ravel(), np.tile(in_column, 2))
        in_row = reduce_rows(np.maximum, self.pattern, logs).repeat(self.lengths)
        tops = np.minimum(in_row, at_end[self.ends].min(axis=0)[self.pattern.indices])
        return logs >= tops + math.log(ratio)

    def without_minors(self, scales: Floats, counted: Mask) -> Floats:
        major = self.significant(np.where(counted, self.scaled(scales), -np.inf), _MINOR)
        return self.relax(scales, counted & major)

    def relax(
        self, scales: Floats, counted: Mask, accuracy: float = _ROUGH, steps: int = _ROUGH_STEPS
    ) -> Floats:
        """The least-squares scales of the counted entries. What they leave open stays as it is.

        This is the method of conjugate gradients, stopped when no mean logarithm is off.
        """
        ones = with_values(self.pattern, counted.astype(float))
        transpose, logs = ones.T, with_values(self.pattern, self.logs * counted)
        in_row, in_column = ones.sum(axis=1), ones.sum(axis=0)

        def normal(vector: Floats) -> Floats:
            rows, columns = self._split(vector)
            return self._join(
                in_row * rows + ones @ columns, transpose @ rows + in_column * columns
            )

        weights = 1 / np.maximum(self._join(in_row, in_column), 0.5)
        residual = -self._join(logs.sum(axis=1), logs.sum(axis=0)) - normal(scales)
        direction, last = self.zero, 1.0
        for _ in range(steps):
            means = weights * residual
            if np.abs(means).max() <= accuracy:
                break
            direction = means + (size := means @ residual) / last * direction
            image, last = normal(direction), size
            length = size / (direction @ image)
            scales, residual = scales + length * direction, residual - length * image
        return scales

    def units(self, scales: Floats) -> Units:
        m, sizes = len(self.lengths) - 1, np.ones(self.layout.dimension)
        # Products of a few such scales must not overflow.
        scales = np.exp(np.clip(scales, -150, 150))
        sizes[self.layout.diagonal] = scales[m + 1 : -1]
        return Units(scales[:m], self.layout.between(sizes))

    def _split(self, scales: Floats) -> tuple[Floats, Floats]:
        return scales[: len(self.lengths)], (scales[self.ends[0]] + scales[self.ends[1]]) / 2

    def _join(self, rows: Floats, columns: Floats) -> Floats:
        """The adjoint of `_split`."""
        left, right = (np.bincount(end, columns, len(self.zero)) for end in self.ends)
        joined = (left + right) / 2
        joined[: len(rows)] = rows
        return joined
