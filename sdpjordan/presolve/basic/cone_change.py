"""Rewriting a problem over the cone types that a solver or a file format has."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from itertools import chain as concatenate
from typing import Self

import numpy as np
import scipy.sparse as sp

from sdpjordan.algebra.embeddings import Embedding, embed_cone, target_of
from sdpjordan.base.arrays import Floats, Ints, Sparse, assemble, ranges, starts_of
from sdpjordan.base.errors import InputError
from sdpjordan.model.cones import CONE_TYPES, Cone, Nonnegative, joined
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, derive, layout_of, snapshot
from sdpjordan.model.solution import Solution
from sdpjordan.presolve.basic.negation import minimizing
from sdpjordan.presolve.chain import Chain, Data, Step


@dataclass(frozen=True, eq=False)
class ConeChange(Step):
    """x = Eᵀ x̃ and s̃ = E s, for E = `embedding`. Then s = `inverse`ᵀ s̃."""

    literal = True

    embedding: Sparse
    inverse: Sparse
    old_conic: Ints
    new_conic: Ints

    def lift(self, solution: Solution) -> Solution:
        x = None if solution.x is None else solution.x @ self.embedding
        s = None if solution.s is None else solution.s @ self.inverse
        return replace(solution, x=x, s=s)

    def again(self, data: Data) -> tuple[Self, Data]:
        return self, data._replace(c=self.embedding @ data.c)

    def embed(self, z: Floats) -> Floats:
        return (z @ self.embedding[self.new_conic])[self.old_conic]

    def project(self, x: Floats) -> Floats:
        return self.inverse[self.new_conic][:, self.old_conic] @ x


@dataclass(frozen=True, eq=False)
class Conversion:
    """A problem rewritten by `convert`, and the way back."""

    _chain: Chain

    @property
    def problem(self) -> Problem:
        """The equivalent minimisation. Its optimal value is negated if the original maximises."""
        return self._chain.problem

    def lift(self, solution: Solution) -> Solution:
        """A solution of `problem` as a solution of the original, unchecked."""
        return self._chain.lift(solution)


def convert(problem: Problem, cones: Iterable[type[Cone]]) -> Conversion:
    """Rewrite a problem as a minimisation over the given cone types. The rows stay as they are."""
    return Conversion(change_cones(minimizing(Chain(snapshot(problem))), cone_types(cones)))


def cone_types(cones: Iterable[type[Cone]]) -> frozenset[type[Cone]]:
    """The caller's cone types, validated."""
    given = list(cones) if isinstance(cones, Iterable) else [cones]
    for kind in given:
        if kind not in CONE_TYPES:
            raise InputError(f"cones must hold cone types such as PSD, not {kind!r}.")
    return frozenset(given)


def change_cones(chain: Chain, accepted: Set[type[Cone]], smallest: bool = False) -> Chain:
    """Replace each cone that is empty or not accepted, in place. Either sense is kept."""
    distinct = layout_of(chain.problem).distinct
    changed = [c for c in distinct if not c.size or target_of(c, accepted, smallest) != (c, 1)]
    return embedded(chain, {c: embed_cone(c, accepted, smallest) for c in changed}, smallest)


def embedded(chain: Chain, embeddings: Mapping[Cone, Embedding], join: bool = False) -> Chain:
    """With some kinds of cones replaced. With `join`, orthants side by side become one."""
    if not embeddings:
        return chain
    problem, layout = chain.problem, layout_of(chain.problem)
    found = [embeddings.get(cone) for cone in layout.distinct]
    E = _block_diagonal(layout, [one.matrix if one else None for one in found])
    inverse = _block_diagonal(layout, [one.inverse if one else None for one in found])
    targets = (embeddings[c].cones if c in embeddings else (c,) for c in problem.cones)
    cones = tuple(concatenate.from_iterable(targets))
    cones = joined(cones, Nonnegative) if join else cones
    A = (problem.A @ E.T).tocsr()
    A.sort_indices()
    converted = derive(problem, c=E @ problem.c, A=A, cones=cones)
    return chain.then(converted, ConeChange(E, inverse, layout.conic, layout_of(converted).conic))


def from_dual_cones(chain: Chain) -> Chain:
    """Variables that lie in the duals of their cones, as variables in the cones themselves."""
    problem, layout = chain.problem, layout_of(chain.problem)
    if not layout.nonsymmetric:
        return chain
    inverse = layout.acting_on((batch, batch.from_dual) for batch in layout.nonsymmetric)
    E = layout.acting_on((batch, np.linalg.inv(batch.from_dual)) for batch in layout.nonsymmetric)
    converted = derive(problem, c=E @ problem.c, A=(problem.A @ E).sorted_indices())
    return chain.then(converted, ConeChange(E, inverse, layout.conic, layout.conic))


def _block_diagonal(layout: Layout, blocks: Sequence[Sparse | None]) -> Sparse:
    """The matrix with one block per cone, given one per batch. None stands for the identity."""
    heights, is_kept = layout.dimensions.copy(), np.ones(len(layout.cones), dtype=bool)
    given = [
        (m, sp.coo_array(b)) for m, b in zip(layout.members, blocks, strict=True) if b is not None
    ]
    for members, block in given:
        heights[members], is_kept[members] = block.shape[0], False
    tops, kept = starts_of(heights), heights[is_kept]
    triplets = [(ranges(tops[is_kept], kept), ranges(layout.starts[is_kept], kept), 1.0)]
    triplets += [
        (tops[members, None] + block.row, layout.starts[members, None] + block.col, block.data)
        for members, block in given
    ]
    return assemble(triplets, (int(heights.sum()), layout.dimension))
