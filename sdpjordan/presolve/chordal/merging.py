"""Merging cliques into their parents wherever one block costs less than two and their ties.

Garstka, Cannon and Goulart ("A clique graph based merging strategy") weigh merges by such a cost.
"""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple, Self

import numpy as np

from sdpjordan.base.arrays import Floats, Ints
from sdpjordan.base.budget import CALL, SWEEP, Budget
from sdpjordan.linalg import forests
from sdpjordan.linalg.cliques import CliqueTree
from sdpjordan.model.vectorization import position

#: What blocks cost, from their orders, their degrees, and the numbers of rows that meet them.
BlockCost = Callable[[Ints, Ints, Floats], Floats]


class _Blocks(NamedTuple):
    """For each clique. `rows` counts its ties to its parent and its children, and its data."""

    orders: Ints
    degrees: Ints
    rows: Floats
    separators: Ints
    ties: Ints

    @classmethod
    def of(cls, tree: CliqueTree, degrees: Ints, load: float) -> Self:
        degrees = degrees[tree.leaders]
        ties = position(0, tree.separators, degrees)
        rows = load * (tree.orders - tree.separators) + ties
        rows += np.bincount(tree.parents, ties, len(ties))
        return cls(tree.orders.copy(), degrees, rows, tree.separators, ties)


def total_cost(tree: CliqueTree, degrees: Ints, load: float, cost: BlockCost) -> float:
    return float(cost(*_Blocks.of(tree, degrees, load)[:3]).sum())


def merge(
    tree: CliqueTree, degrees: Ints, load: float, cost: BlockCost, budget: Budget
) -> CliqueTree:
    """The tree in which no merge pays any more.

    `degrees` is that of each vertex's block, and `load` the rows of data that come with a vertex.
    Odd and even generations take turns, so that no clique both merges and is merged into.
    """
    blocks, index = _Blocks.of(tree, degrees, load), np.arange(len(tree.parents))
    into, parents = index.copy(), tree.parents.copy()
    for turn in count():
        children = np.flatnonzero(parents != index)
        budget.charge(100 * len(index) * SWEEP + 10 * CALL)
        gains = _gains(blocks, children, parents[children], cost)
        if not (gains > 0).any():
            break
        is_due = (gains > 0) & (forests.depths(parents)[children] % 2 != turn % 2)
        children = children[is_due][np.lexsort((-gains[is_due], parents[children[is_due]]))]
        children = children[_gains(blocks, children, parents[children], cost, in_turn=True) > 0]
        for total, growth in zip(blocks[:3:2], _growth(blocks, children), strict=True):
            np.add.at(total, parents[children], growth)
        into[children], parents[children] = parents[children], children
        parents = np.where(into == index, into[parents], index)
    return tree.merged(forests.roots(into))


def _growth(blocks: _Blocks, children: Ints) -> tuple[Ints, Floats]:
    """The vertices and the rows that a parent gains with each child."""
    vertices = blocks.orders[children] - blocks.separators[children]
    return vertices, blocks.rows[children] - 2 * blocks.ties[children]


def _gains(
    blocks: _Blocks, children: Ints, parents: Ints, cost: BlockCost, in_turn: bool = False
) -> Floats:
    """What each merge saves: alone, or `in_turn` after those of the siblings listed before it."""
    orders, rows, degrees = blocks.orders[parents], blocks.rows[parents], blocks.degrees[parents]
    more_orders, more_rows = _growth(blocks, children)
    if in_turn:
        eldest = np.searchsorted(parents, parents)
        sums = [np.cumsum(more) - more for more in (more_orders, more_rows)]
        orders, rows = orders + sums[0] - sums[0][eldest], rows + sums[1] - sums[1][eldest]
    orders = np.concatenate([blocks.orders[children], orders, orders + more_orders])
    rows = np.concatenate([blocks.rows[children], rows, rows + more_rows])
    child, parent, both = cost(orders, np.tile(degrees, 3), rows).reshape(3, -1)
    return child + parent - both
