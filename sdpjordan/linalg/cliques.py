"""The maximal cliques of a chordal extension, read off a symbolic Cholesky factor.

See Vandenberghe and Andersen, "Chordal graphs and semidefinite optimization", chapter 4.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.arrays import Ints, Mask, Sparse, assemble, keep_entries, row_indices
from sdpjordan.base.budget import Budget
from sdpjordan.linalg import forests
from sdpjordan.linalg.elimination import row_kinds, symbolic_factor


@dataclass(frozen=True, eq=False)
class CliqueTree:
    """Cliques in a forest, where those that hold any one vertex form a subtree.

    Row k of `members` has the vertices of clique k as its sorted indices. A root is its own
    parent. Each vertex has its `home` in the highest clique that holds it.
    """

    members: Sparse
    parents: Ints
    homes: Ints

    @cached_property
    def orders(self) -> Ints:
        return np.diff(self.members.indptr).astype(int)

    @cached_property
    def is_shared(self) -> Mask:
        """Which stored members are in the separator, which a clique shares with its parent."""
        return self.homes[self.members.indices] != row_indices(self.members)

    @cached_property
    def separators(self) -> Ints:
        """The size of each clique's separator."""
        return self.orders - np.bincount(self.homes, minlength=len(self.parents))

    @property
    def leaders(self) -> Ints:
        """The first vertex of each clique."""
        return self.members.indices[self.members.indptr[:-1]]

    def places(self, cliques: Ints, vertices: Ints) -> Ints:
        """The rank of each vertex among the members of a clique that holds it."""
        found = np.searchsorted(self._keys, cliques * len(self.homes) + vertices)
        return found - self.members.indptr[cliques]

    @cached_property
    def _keys(self) -> Ints:
        return row_indices(self.members) * len(self.homes) + self.members.indices

    def merged(self, into: Ints) -> Self:
        """The tree once each clique has joined the ancestor `into`, or stayed as itself."""
        stays = into == np.arange(len(into))
        number = (np.cumsum(stays) - 1)[into]
        cliques, vertices = number[row_indices(self.members)], self.members.indices
        members = assemble([(cliques, vertices, 1.0)], (int(stays.sum()), len(self.homes)))
        return type(self)(members.astype(bool), number[self.parents[stays]], number[self.homes])

    def spread(self) -> Self:
        """The same cliques, with siblings that have the same separator in a binary tree.

        Left around one parent, as in a star, their ties would all meet in one dense matrix.
        """
        children = np.flatnonzero(self.separators)
        kinds = row_kinds(keep_entries(self.members, self.is_shared))[children]
        order = np.argsort(kinds, kind="stable")
        children, eldest = children[order], np.searchsorted(kinds[order], kinds[order])
        ranks, parents = np.arange(len(children)) - eldest, self.parents.copy()
        parents[children[ranks > 0]] = children[eldest + (ranks - 1) // 2][ranks > 0]
        return type(self)(self.members, parents, self.homes)

    def among(self, vertices: Mask) -> Self:
        """The tree of some of the graph's connected components."""
        stays = np.bincount(self.homes, vertices, len(self.parents)) > 0
        number, members = np.cumsum(stays) - 1, self.members[stays][:, vertices].sorted_indices()
        return type(self)(members, number[self.parents[stays]], number[self.homes[vertices]])


def clique_tree(graph: Sparse, budget: Budget) -> CliqueTree:
    """The cliques of a symmetric graph, extended in the order of approximate minimum degree.

    Each column of the factor is a clique, and is maximal unless a child's has one entry more.
    """
    lower, order = symbolic_factor(graph, budget)
    counts, columns = np.diff(lower.indptr), np.arange(len(order))
    children, above = np.flatnonzero(counts), columns.copy()
    above[children] = np.minimum.reduceat(lower.indices, lower.indptr[children])
    covering, below = children[counts[children] == counts[above[children]] + 1], columns.copy()
    below[above[covering]] = covering
    first = forests.roots(below)
    maximal = np.flatnonzero(first == columns)
    homes, last = np.searchsorted(maximal, first), np.zeros(len(maximal), dtype=int)
    np.maximum.at(last, homes, columns)
    others = sp.csr_array(lower[:, maximal].T)
    triplets = [
        (row_indices(others), order[others.indices], 1),
        (homes[maximal], order[maximal], 1),
    ]
    members = assemble(triplets, (len(maximal), len(order))).astype(bool)
    return CliqueTree(members, homes[above[last]], homes[np.argsort(order)]).spread()
