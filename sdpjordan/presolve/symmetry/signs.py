"""Searching without the slacks of sign constraints on single entries, as in X ≥ 0.

The slack of a row s = r·x repeats its entry. Take a partition that is admissible without these
rows, and in each of whose classes the entries have the same ratios r. Giving the slacks the classes
of their entries keeps it admissible, since the rows then only weigh each class in the projection.
"""

from typing import NamedTuple, Self

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, submatrix
from sdpjordan.linalg.partition import Partition
from sdpjordan.model.problem import Problem, derive, layout_of

# With fewer such slacks than this share of the variables, the search is no quicker without them.
_MANY = 0.2


class Signs(NamedTuple):
    """Each of `rows` says that its slack is its ratio times its entry.

    `rest` is the problem in the `others` of the rows, and the variables that are `kept`.
    """

    rows: Ints
    slacks: Ints
    entries: Ints
    ratios: Floats
    rest: Problem
    others: Ints
    kept: Ints

    @classmethod
    def of(cls, problem: Problem) -> Self | None:
        A, layout, width = problem.A, layout_of(problem), len(problem.c)
        if len(layout.scalars) < _MANY * width or not layout.matrices:
            return None
        rows = np.flatnonzero((np.diff(A.indptr) == 2) & (problem.b == 0))
        is_scalar, firsts = np.zeros(width, dtype=bool), A.indptr[rows]
        is_scalar[layout.scalars] = True
        is_slack = is_scalar & (np.bincount(A.indices, minlength=width) == 1) & (problem.c == 0)
        own = firsts + ~is_slack[A.indices[firsts]]
        other = 2 * firsts + 1 - own
        chosen = is_slack[A.indices[own]] & ~is_scalar[A.indices[other]]
        # Where some ties of scalars would stay, leaving out the others could break a symmetry.
        is_tie = is_scalar[A.indices[own]] | is_scalar[A.indices[other]]
        if len(rows := rows[chosen]) < _MANY * width or (is_tie & ~chosen).any():
            return None
        own, other, is_gone = own[chosen], other[chosen], np.zeros(width, dtype=bool)
        is_gone[slacks := A.indices[own]] = True
        others, kept = np.delete(np.arange(len(problem.b)), rows), np.flatnonzero(~is_gone)
        data = {"A": submatrix(A, others, kept), "b": problem.b[others], "c": problem.c[kept]}
        rest = derive(problem, cones=layout.without(is_gone), **data)
        entries = (np.cumsum(~is_gone) - 1)[A.indices[other]]
        ratios = -A.data[other] / A.data[own] * layout_of(rest).weights[entries]
        return cls(rows, slacks, entries, ratios, rest, others, kept)

    def marked(self, x: Floats, rng: np.random.Generator) -> Floats:
        """A vector that lies in the subspace of a random x only if each class has one ratio."""
        marks = 2 + np.sin(rng.uniform(1, 2) * np.log(np.abs(self.ratios)) + rng.uniform(0, 6))
        part = x[self.entries]
        return np.bincount(self.entries, marks * part * (1 + np.sign(self.ratios) * part), len(x))

    def extended(self, inner: Partition) -> tuple[Partition, Ints]:
        """The partition of the whole problem, and rows that span all on it."""
        labels, slacks = inner.labels[self.entries], Partition(len(self.slacks), "01")
        slacks.refine(labels.astype(float), 0.0)
        ratios = self.ratios * inner.signs[self.entries] * (labels > 0)
        for values in (np.sign(ratios), np.log(np.abs(self.ratios)) * (labels > 0)):
            slacks.refine(values, tolerances.EQUAL)
        rows = np.sort(np.append(self.others, self.rows[slacks.representatives[1:]]))
        return inner.beside(self.kept, slacks, self.slacks), rows
