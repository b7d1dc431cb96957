"""Splitting sparse matrix blocks into the cliques of a chordal extension.

Each clique gets a block. An entry's data go to the highest clique that holds it, and equations tie
each separator to its copy in the parent. Back from there, x is completed, and s is the sum of the
cliques' slacks (Agler, Helton, McCullough and Rodman). Nothing here is as long as the old x until
a vector is expanded.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Ints, assemble, largest, ranges, starts_of
from sdpjordan.base.budget import CALL, SWEEP, Budget
from sdpjordan.checking.patterns import on_pattern
from sdpjordan.linalg.cliques import CliqueTree
from sdpjordan.model.cones import MATRIX_CONES, Cone
from sdpjordan.model.layout import Layout
from sdpjordan.model.patterns import Entries, Pattern, ShortVector, Vertices
from sdpjordan.model.problem import Problem, derive
from sdpjordan.model.solution import CERTIFICATES, Solution
from sdpjordan.model.vectorization import locate, position
from sdpjordan.presolve.chain import Chain, Data, Step
from sdpjordan.presolve.chordal.completion import complete
from sdpjordan.presolve.chordal.extension import Extension

# Enough to tell a definite ray from one on the boundary.
_SPARE = tolerances.UNCERTAIN

ShortAnswer = tuple[ShortVector | None, Floats | None, ShortVector | None]


class _Columns(NamedTuple):
    """For each new column its place in a short vector, and for each such place its first column.

    The other columns are `copies`, each of the column in its parent that `ties` names.
    """

    pattern: Pattern
    places: Ints
    firsts: Ints
    copies: Ints
    ties: Ints


@dataclass(frozen=True, eq=False)
class Splitting(Step):
    """The `blocks` among `cones` became the cliques of `tree`, which follow all the other cones."""

    cones: tuple[Cone, ...]
    blocks: Ints
    tree: CliqueTree

    @property
    def pattern(self) -> Pattern:
        return self._columns.pattern

    def lift(self, solution: Solution) -> Solution:
        """A ray that is definite on its cliques stays so, since a singular one is suspect."""
        return self._whole(solution, _SPARE * (solution.status in CERTIFICATES))

    def lift_exposing(self, ray: Solution) -> Solution:
        return self._whole(ray, 0.0)

    def _whole(self, solution: Solution, spare: float) -> Solution:
        x, y, s = self.lift_to_pattern(solution, spare)
        return replace(solution, x=x.whole if x else None, y=y, s=s.whole if s else None)

    def lift_to_pattern(self, solution: Solution, spare: float = 0.0) -> ShortAnswer:
        columns, (x, y, s) = self._columns, (solution.x, solution.y, solution.s)
        return (
            None if x is None else self._completed(x, solution.status in CERTIFICATES, spare),
            None if y is None else y[: len(y) - len(columns.copies)],
            None if s is None else ShortVector(self.pattern, np.bincount(columns.places, s)),
        )

    def again(self, data: Data) -> tuple[Self, Data] | None:
        if np.count_nonzero(c := data.c[self.pattern.coordinates]) < np.count_nonzero(data.c):
            return None
        return self, self._moved(data._replace(c=c))

    def adds_degeneracy(self) -> bool:
        """Where x has a lower rank than a separator, the ties have many multipliers."""
        return bool(self.tree.separators.max() > 1)

    def title(self) -> str:
        return "cliques"

    def new_cones(self) -> Layout:
        return self._new_layout

    def embed(self, z: Floats) -> Floats:
        """Alone among the steps this one is not linear: it completes the matrices."""
        x = self._new_layout.padded(z)
        return np.delete(self._completed(x, is_ray=False).whole, self._vertices.layout.free)

    def project(self, x: Floats) -> Floats:
        whole = self._vertices.layout.padded(x)
        return whole[self.pattern.coordinates[self._columns.places[self._new_layout.conic]]]

    def applied_to(self, short: Problem) -> Problem:
        """The split problem, from the one whose columns are those of the pattern."""
        columns, A = self._columns, short.A
        index, width = np.arange(len(columns.copies)), len(columns.places)
        rows = sp.csr_array((A.data, columns.firsts[A.indices], A.indptr), (A.shape[0], width))
        triplets = [(index, columns.copies, 1.0), (index, columns.ties, -1.0)]
        A = sp.vstack([rows, assemble(triplets, (len(index), width))], format="csr")
        data = self._moved(Data(short.b, short.c, short.offset))._asdict()
        layout = self._new_layout
        return derive(short, A=A.sorted_indices(), cones=layout.cones, _layout=layout, **data)

    def _moved(self, short: Data) -> Data:
        c = np.zeros(len(self._columns.places))
        c[self._columns.firsts] = short.c
        return Data(np.append(short.b, np.zeros(len(self._columns.copies))), c, short.offset)

    def _completed(self, x: Floats, is_ray: bool, spare: float = 0.0) -> ShortVector:
        """x with the entries of its factor. A ray keeps those that were right, zeros above all."""
        pattern, x = self.pattern, x[self._columns.firsts]
        inside, (low, high, _) = x[len(pattern.outside) :], pattern.entries
        # In units of its largest entry, no block of a wild iterate can overflow.
        size = largest(inside) or 1.0
        factor = complete(self.tree, *pattern.matrix(inside / size), spare) * np.sqrt(size)
        product, roots = pattern.product(factor), np.linalg.norm(factor, axis=1)
        np.maximum(product, inside, out=product, where=low == high)
        slight = (tolerances.EXPOSING + len(roots) * np.finfo(float).eps) * roots[low] * roots[high]
        inside[:] = np.where(is_ray & (np.abs(product - inside) <= slight), inside, product)
        return ShortVector(pattern, x, factor)

    @cached_property
    def _vertices(self) -> Vertices:
        return Vertices(Layout(self.cones), self.blocks)

    @cached_property
    def _degrees(self) -> Ints:
        return self._vertices.degrees[self.tree.leaders]

    @cached_property
    def _new_layout(self) -> Layout:
        kinds, which = np.unique(2 * self.tree.orders + self._degrees - 1, return_inverse=True)
        cones = np.array([MATRIX_CONES[kind % 2 + 1](kind // 2) for kind in kinds.tolist()])
        return Layout((*self.pattern.other_cones, *cones[which]))

    @cached_property
    def _columns(self) -> _Columns:
        tree, dimensions = self.tree, position(0, self.tree.orders, self._degrees)
        memory.require(300 * float(dimensions.sum()), "Splitting the sparse blocks")
        clique = np.repeat(np.arange(len(dimensions)), dimensions)
        row, column, part = locate(ranges(0 * dimensions, dimensions), self._degrees[clique])
        stored = tree.members.indptr[clique] + np.array([row, column])
        low, high = tree.members.indices[stored].astype(int)
        origins = self._vertices.coordinates(Entries(low, high, part))
        is_copy = tree.is_shared[stored].all(axis=0)
        firsts, copies = np.flatnonzero(~is_copy), np.flatnonzero(is_copy)
        firsts, parent = firsts[np.argsort(origins[firsts])], tree.parents[clique[copies]]
        row, column = (tree.places(parent, vertex[copies]) for vertex in (low, high))
        ties = starts_of(dimensions)[parent] + part[copies]
        ties += position(row, column, self._degrees[parent])
        pattern = Pattern(self._vertices, origins[firsts])
        others = np.arange(shift := len(pattern.outside))
        places = np.append(others, shift + np.searchsorted(pattern.inside, origins))
        return _Columns(
            pattern, places, np.append(others, shift + firsts), shift + copies, shift + ties
        )


def splitting_of(extension: Extension, budget: Budget) -> Splitting:
    vertices, tree, _ = extension
    budget.charge(30 * float(tree.orders @ tree.orders) * SWEEP + 20 * CALL)
    return Splitting(vertices.layout.cones, vertices.blocks, tree)


def split(chain: Chain, step: Splitting) -> Chain:
    """The chain with its sparse blocks in cliques, which must cover its data."""
    short = on_pattern(chain.problem, step.pattern)
    assert short is not None
    return chain.then(step.applied_to(short), step)
