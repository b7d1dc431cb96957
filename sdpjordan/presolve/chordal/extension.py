"""The sparse blocks of a problem and their chordal extension, from the nonzeros alone."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.arrays import Ints
from sdpjordan.base.budget import SWEEP, Budget
from sdpjordan.linalg.cliques import CliqueTree, clique_tree
from sdpjordan.model.cones import PSD, HermitianPSD
from sdpjordan.model.patterns import Vertices
from sdpjordan.model.problem import Problem, layout_of, stored_cost
from sdpjordan.model.vectorization import position
from sdpjordan.presolve.chordal.merging import BlockCost, merge, total_cost


class Extension(NamedTuple):
    """Some blocks of a problem, cliques that cover their data, and its rows for each vertex."""

    vertices: Vertices
    tree: CliqueTree
    load: float

    def merged(self, cost: BlockCost, budget: Budget) -> "Extension":
        """The cliques that cost least. A block may become one clique again."""
        return self._replace(tree=merge(self.tree, self.vertices.degrees, self.load, cost, budget))

    def proper(self) -> "Extension | None":
        """Without the blocks that are one clique, or None if all are."""
        vertices, tree, load = self
        is_split = np.bincount(vertices.owners[tree.leaders]) > 1
        if is_split.all() or not is_split.any():
            return self if is_split.all() else None
        fewer = Vertices(vertices.layout, vertices.blocks[is_split])
        return Extension(fewer, tree.among(is_split[vertices.owners]), load)

    def cost(self, cost: BlockCost) -> float:
        return total_cost(self.tree, self.vertices.degrees, self.load, cost)

    @property
    def share(self) -> float:
        """The share of the problem's coordinates that the cliques and the other cones have."""
        layout, blocks = self.vertices.layout, self.vertices.blocks
        kept = position(0, self.tree.orders, self.vertices.degrees[self.tree.leaders]).sum()
        return float(1 + (kept - layout.dimensions[blocks].sum()) / layout.dimension)

    @property
    def rows(self) -> int:
        """The rows of data, and the ties between the cliques."""
        degrees = self.vertices.degrees[self.tree.leaders]
        return int(
            self.load * len(self.vertices) + position(0, self.tree.separators, degrees).sum()
        )


def extension_of(problem: Problem, budget: Budget, density: float) -> Extension | None:
    """The maximal cliques of the blocks whose data touch less than `density` of the coordinates."""
    layout = layout_of(problem)
    kinds = [members for members in layout.members if may_split(layout.cones[members[0]])]
    if not kinds:
        return None
    budget.charge(2 * problem.A.nnz * SWEEP)
    blocks = np.sort(np.concatenate(kinds))
    starts, dimensions = layout.starts[blocks], layout.dimensions[blocks]
    if (touched := _touched(problem, layout.dimension - (1 - density) * dimensions.min())) is None:
        return None
    counts = np.searchsorted(touched, starts + dimensions) - np.searchsorted(touched, starts)
    if not len(blocks := blocks[counts < density * dimensions]):
        return None
    vertices = Vertices(layout, blocks)
    load = max(len(problem.b) / sum(len(batch) * batch.cone.size for batch in layout.matrices), 1.0)
    return Extension(vertices, clique_tree(vertices.graph(touched), budget), load).proper()


def may_split(cone: object) -> bool:
    return isinstance(cone, PSD | HermitianPSD) and cone.size > 1


def _touched(problem: Problem, most: float) -> Ints | None:
    """The coordinates with any data, in order, or None if there are plainly `most` or more."""
    A, c = problem.A, stored_cost(problem)
    if sp.issparse(c):
        return np.unique(np.concatenate([A.indices, c.indices])).astype(int)
    is_touched = c != 0
    is_touched[A.indices] = True
    return np.flatnonzero(is_touched) if np.count_nonzero(is_touched) < most else None
