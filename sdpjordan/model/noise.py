"""Telling the rounding error of a zero from data, in the units that the problem was written in.

No later test could: once rows are scaled, cos(π/2)·x = 0 reads x = 0.
"""

from typing import NamedTuple

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Mask,
    keep_entries,
    largest,
    reduce_rows,
    row_indices,
)
from sdpjordan.model.problem import Problem, derive, layout_of, per_problem, quadratic_of, slacks_of


class Noise(NamedTuple):
    """Marks on the stored entries of A, and on b and c."""

    A: Mask
    b: Mask
    c: Mask

    def dropped_from(self, problem: Problem) -> Problem:
        data = {"b": np.where(self.b, 0.0, problem.b), "c": np.where(self.c, 0.0, problem.c)}
        if self.A.any():
            data["A"] = keep_entries(problem.A, ~self.A)
        return derive(problem, **data)


def noisy_lines(problem: Problem, noise: float) -> Noise | None:
    """The constraints and variables that are nothing but noise, or None if there are none.

    An inequality keeps its slack, and a cone counts as one constraint or as one variable.
    """
    if not _has_tiny_data(problem, noise):
        return None
    near, (rows, columns) = _Neighbours(problem), problem.A.shape
    group, column, size = near.group[near.row], near.column, near.size
    # Beside a line that is itself small, a rounding error is still that of the larger terms.
    wider = noise * tolerances.BADLY_SCALED
    is_row = _most(group, size >= wider * near.in_column[column], rows) == 0
    beside = np.maximum(_most(group, near.in_column[column], rows), _capped(problem.b))
    beside[np.diff(problem.A.indptr) == 0] = max(_capped(problem.b), _capped(size))
    is_row &= np.maximum(_most(near.group, np.abs(problem.b), rows), near.in_row) < noise * beside
    is_row = is_row[near.group]

    is_column = _most(column, size >= wider * near.in_row[near.row], columns) == 0
    beside = np.maximum(_most(column, near.in_row[near.row], columns), _capped(problem.c))
    is_column &= np.maximum(np.abs(problem.c), _most(column, size, columns)) < noise * beside
    layout = layout_of(problem)
    is_free = np.isin(np.arange(columns), layout.free)
    is_column = np.where(is_free, is_column, layout.whole_cones(is_column))
    if near.spread(noise, ~(is_row[near.row] | is_column[column])) > tolerances.ODD_UNITS:
        # Among such odd units, a tiny bound on a variable is likelier to be one more of them.
        is_row[inequalities_of(problem)[0]], is_column = False, is_column & is_free
    # Noise is small beside something, and a model's only right sides or costs set its units.
    b, c = _written_sides(problem)
    if not b[~is_row].any():
        is_row &= _most(near.group, (b != 0) & (near.in_row > 0), rows)[near.group] == 0
    if not c[~is_column].any():
        is_column &= (c == 0) | (near.in_column == 0)
        is_column = np.where(is_free, is_column, layout.whole_cones(is_column))
    return near.marked(is_row[near.row] | is_column[column], is_row, is_column)


def _written_sides(problem: Problem) -> tuple[Floats, Floats]:
    """b and c, without the constant that we gave the cone of a quadratic objective."""
    if not (quadratic := quadratic_of(problem)):
        return problem.b, problem.c
    return np.where(
        np.arange(len(problem.b))[::-1] == quadratic.F.shape[0], 0, problem.b
    ), problem.c


def is_cancelled(values: Floats) -> Mask:
    """Whether numbers have only the few leading bits that a difference of equal ones leaves."""
    return np.frexp(values)[0] * tolerances.CANCELLED_STEPS % 1 == 0


def noisy_entries(problem: Problem, noise: float) -> Noise | None:
    """The entries of [[A, b], [c, 0]] that are noise beside both their row and their column.

    Such an entry may yet be data in odd units, so an answer found without it is judged with it.
    """
    if not _has_tiny_data(problem, noise):
        return None
    near, b, c = _Neighbours(problem), np.abs(problem.b), np.abs(problem.c)
    in_row = np.maximum(near.in_row, _most(near.group, b, len(b))[near.group])
    in_row = in_row.clip(max=tolerances.LARGEST_NEIGHBOUR)
    return near.marked(
        near.size < noise * np.minimum(in_row[near.row], near.in_column[near.column]),
        b < noise * np.minimum(in_row, _capped(b)),
        c
        < noise * np.where(near.in_column > 0, np.minimum(near.in_column, _capped(c)), _capped(c)),
    )


def noisy_sides(problem: Problem, noise: float) -> Noise | None:
    """The right sides and the costs that are noise beside the entries of their row or column."""
    if not _has_tiny_data(problem, noise):
        return None
    near = _Neighbours(problem)
    b, c = np.abs(problem.b) < noise * near.in_row, np.abs(problem.c) < noise * near.in_column
    return near.marked(np.zeros(len(near.size), dtype=bool), b, c)


@per_problem
def constraint_sizes(problem: Problem) -> Floats:
    """For each row, the largest entry of its constraint that is no slack's, or 1 without any."""
    sizes = _Neighbours(problem).in_row
    return np.where(sizes > 0, sizes, 1.0)


def lone_slacks(problem: Problem) -> Ints:
    """The slacks that are far above all the other entries of their constraint."""
    rows, columns = inequalities_of(problem)
    return columns[constraint_sizes(problem)[rows] < 1 / tolerances.ODD_UNITS]


def has_ordinary_units(problem: Problem, noise: float) -> bool:
    """Whether the rows and the columns are all of about one size."""
    return _Neighbours(problem).spread(noise) <= tolerances.BADLY_SCALED


class _Neighbours:
    """The entries of A other than slacks, and the largest in each one's constraint and column."""

    def __init__(self, problem: Problem) -> None:
        self.problem, A, layout = problem, problem.A, layout_of(problem)
        rows, columns = inequalities_of(problem)
        is_slack = np.zeros(A.shape[1], dtype=bool)
        is_slack[columns] = True
        self.entries = np.flatnonzero(~is_slack[A.indices])
        self.row, self.column = row_indices(A)[self.entries], A.indices[self.entries]
        self.size = np.abs(A.data[self.entries])
        first = np.arange(A.shape[1])
        for blocks in layout.symmetric:
            blocks.scatter(blocks.starts[:, None], first)
        _, leader, member = np.unique(first[columns], return_index=True, return_inverse=True)
        #: The row that stands for each row's constraint.
        self.group = np.arange(A.shape[0])
        self.group[rows] = rows[leader][member]
        capped = self.size.clip(max=tolerances.LARGEST_NEIGHBOUR)
        self.in_row = _most(self.group[self.row], capped, A.shape[0])[self.group]
        # The cone ties the scale of an off-diagonal entry to those of its two diagonal ones.
        own = _most(self.column, capped, A.shape[1])
        self.in_column = np.maximum(own, layout.between(own))

    def spread(self, noise: float, kept: Mask | bool = True) -> float:
        """The ratio between the largest and the smallest row or column of some entries.

        A line may hold nothing but a computed zero and its right side or cost. That shows no unit.
        """
        in_row = np.maximum(self.in_row, np.abs(self.problem.b))[self.row]
        in_column = np.maximum(self.in_column, np.abs(self.problem.c))[self.column]
        beside = np.minimum(in_row, in_column).clip(max=tolerances.LARGEST_NEIGHBOUR)
        kept = kept & (self.size >= noise * beside)
        lines = zip((self.row, self.column), self.problem.A.shape, strict=True)
        sizes = np.concatenate([_most(owners, self.size * kept, count) for owners, count in lines])
        return largest(sizes) / sizes.min(where=sizes > 0, initial=np.inf)

    def marked(self, entries: Mask, b: Mask, c: Mask) -> Noise | None:
        in_matrix = np.zeros(self.problem.A.nnz, dtype=bool)
        in_matrix[self.entries] = entries
        found = Noise(in_matrix, b & (self.problem.b != 0), c & (self.problem.c != 0))
        return found if any(marks.any() for marks in found) else None


def inequalities_of(problem: Problem) -> tuple[Ints, Ints]:
    """The rows and columns of the slacks that make up whole symmetric cones, noise aside."""
    (rows, columns, coefficients), A = slacks_of(problem), problem.A
    in_row = reduce_rows(np.maximum, A, np.abs(A.data))[rows].clip(max=1.0)
    is_slack = np.zeros(A.shape[1], dtype=bool)
    is_slack[columns] = np.abs(coefficients) >= tolerances.ROUNDING * in_row
    whole = layout_of(problem).whole_cones(is_slack)[columns]
    return rows[whole], columns[whole]


def _has_tiny_data(problem: Problem, noise: float) -> bool:
    bound = noise * tolerances.LARGEST_NEIGHBOUR
    parts = problem.A.data, problem.b, problem.c
    return any(((part < bound) & (part > -bound) & (part != 0)).any() for part in parts)


def _most(owners: Ints, values: Floats, count: int) -> Floats:
    most = np.zeros(count)
    np.maximum.at(most, owners, values.astype(float))
    return most


def _capped(values: Floats) -> float:
    return min(largest(values), tolerances.LARGEST_NEIGHBOUR)
