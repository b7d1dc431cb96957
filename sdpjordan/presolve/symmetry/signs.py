"""Searching without the slacks of sign constraints on single entries, as in X ≥ 0.

The slack of a row s = r·x repeats its entry. Take a partition that is admissible without these
rows, and in each of whose classes the entries have the same ratios r. Giving the slacks the classes
of their entries keeps it admissible, since the rows then only weigh each class in the projection.
"""

from typing import NamedTuple, Self

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, largest, submatrix
from sdpjordan.linalg.partition import Partition
from sdpjordan.model.problem import Problem, column_counts_of, derive, layout_of

# With fewer such slacks than this share of the variables, the search is no quicker without them.
_MANY = 0.2
# What a variable is. No two other roles add up to those of an entry and a slack.
_ENTRY, _SCALAR, _SLACK = 0, 1, 3


class Signs(NamedTuple):
    """Each of `rows` says that its slack is a ratio times its entry.

    `ratios` numbers their distinct sizes from 1, and has their signs. `rest` is the problem in the
    `others` of the rows, and the variables that are `kept`.
    """

    rows: Ints
    slacks: Ints
    entries: Ints
    ratios: Ints
    rest: Problem
    others: Ints
    kept: Ints

    @classmethod
    def of(cls, problem: Problem) -> Self | None:
        A, layout, width = problem.A, layout_of(problem), len(problem.c)
        if len(layout.scalars) < _MANY * width or not layout.matrices:
            return None
        roles = np.full(width, _ENTRY, dtype=np.int8)
        roles[layout.scalars] = _SCALAR
        roles[(roles == _SCALAR) & (column_counts_of(problem) == 1) & (problem.c == 0)] = _SLACK
        is_tie = (np.diff(A.indptr) == 2) & (problem.b == 0)
        firsts = A.indptr[:-1][is_tie].astype(np.intp)
        left, right = roles.take(A.indices.take(firsts)), roles.take(A.indices.take(firsts + 1))
        # Where some ties of scalars would stay, leaving out the others could break a symmetry.
        chosen = left + right == _ENTRY + _SLACK
        if np.count_nonzero(chosen) < _MANY * width or (left + right)[~chosen].any():
            return None
        is_tie[is_tie], is_first = chosen, (left == _SLACK)[chosen]
        own, other = (firsts := firsts[chosen]) + ~is_first, firsts + is_first
        is_gone, numbers = np.zeros(width, dtype=bool), np.empty(width, dtype=np.intp)
        is_gone[slacks := A.indices.take(own).astype(np.intp)] = True
        others, kept = np.flatnonzero(~is_tie), np.flatnonzero(~is_gone)
        numbers[kept] = np.arange(len(kept))
        data = {"A": submatrix(A, others, kept), "b": problem.b[others], "c": problem.c[kept]}
        rest = derive(problem, cones=layout.without(is_gone), **data)
        entries = numbers.take(A.indices.take(other))
        ratios = -A.data.take(other) / A.data.take(own) * layout_of(rest).weights.take(entries)
        return cls(np.flatnonzero(is_tie), slacks, entries, _numbered(ratios), rest, others, kept)

    def marked(self, x: Floats, rng: np.random.Generator) -> Floats:
        """A vector that lies in the subspace of a random x only if each class has one ratio."""
        marks = rng.uniform(1, 3, self._sizes)
        # With m for the size of the ratio and ± for its sign, each slack adds m·(x ± x²).
        part, terms = x.take(self.entries), np.r_[0, marks, -marks[::-1]].take(self.ratios)
        terms *= part
        terms += np.r_[0, marks, marks[::-1]].take(self.ratios)
        return np.bincount(self.entries, np.multiply(terms, part, out=terms), len(x))

    def extended(self, inner: Partition) -> tuple[Partition, Ints]:
        """The partition of the whole problem, and rows that span all on it."""
        keys, slacks = inner.labels.take(self.entries), Partition(len(self.slacks), "01")
        ratios = self.ratios * inner.signs.take(self.entries)
        ratios *= keys > 0
        slacks.refine(keys * (2.0 * self._sizes + 1) + ratios, 0.0)
        rows = np.sort(np.append(self.others, self.rows[slacks.representatives[1:]]))
        return inner.beside(self.kept, slacks, self.slacks), rows

    @property
    def _sizes(self) -> int:
        return int(largest(self.ratios))


def _numbered(ratios: Floats) -> Ints:
    sizes, magnitudes = Partition(len(ratios), "partition"), np.abs(ratios)
    if np.ptp(magnitudes) > tolerances.EQUAL * magnitudes.min():
        sizes.refine(np.log(magnitudes), tolerances.EQUAL)
    return np.negative(sizes.labels, out=sizes.labels, where=ratios < 0)
