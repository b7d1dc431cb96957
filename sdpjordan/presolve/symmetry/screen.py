"""A look at the data, in linear time, for coordinates that nothing tells apart.

This is colour refinement on rows, coordinates and matrix indices, with hashes for colours. Where
it leaves few alike, the data have no symmetry that permutes them, and a search is a long shot.
"""

import math

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, Sparse, assemble, bipartite, largest, with_values
from sdpjordan.model.problem import Problem, layout_of

# Colours take two rounds to pass from a row, through a free variable, to its slack.
_FREE_PATIENCE, _MOST_ROUNDS = 2, 8
_ODD, _SHIFT = np.uint32(0x9E3779B1), np.uint32(15)


def distinct_share(problem: Problem, enough: float, values: bool = True) -> float:
    """The share of distinct colours among the conic coordinates that the data touch, or among the
    nonzeros of A by their columns, whichever is less.

    It stops at `enough`. Without `values`, only the pattern of nonzeros counts.
    """
    A, layout, code = problem.A, layout_of(problem), _rounded if values else _nonzero
    used = np.abs(problem.c) > tolerances.NOISE * largest(problem.c) * values
    used[A.indices] = used[layout.diagonal] = True
    columns, number = np.flatnonzero(used), np.cumsum(used) - 1
    entries = sp.csr_array((code(A.data), number[A.indices], A.indptr), (A.shape[0], len(columns)))
    transpose, free = entries.T, number[layout.free]
    # The two sides of |v| ≤ t differ only in sign, and are seldom exchanged by a symmetry.
    signs, sides = with_values(entries, np.sign(A.data)), np.zeros(len(columns), dtype=np.uint32)
    if len(free) and len(scalars := number[layout.scalars]):
        sides[scalars] = _mixed((signs.sum(axis=1) @ signs).astype(int).astype(np.uint32))[scalars]
    # The ends of a coordinate are on the diagonal, and are numbered along it.
    number[layout.diagonal] = np.arange(len(layout.diagonal))
    ends = layout.ends if used.all() else layout.ends[:, columns]
    left, right = number.take(ends[0]), number.take(ends[1])
    rows, colours = code(problem.b), code(problem.c[columns]) + (ends[0] == columns)
    lengths = np.bincount(entries.indices, minlength=len(columns))
    met, share, idle = np.flatnonzero(lengths), 0.0, 0

    def share_of(colours: Ints) -> float:
        conic = _share_of_distinct(np.delete(colours + sides, free))
        return min(conic, _share_of_distinct(colours[met], lengths[met]))

    for _ in range(_MOST_ROUNDS):
        rows, earlier = _mixed(rows + entries @ colours), colours
        colours = _mixed(colours + transpose @ rows)
        if layout.blocks:
            indices = np.zeros(len(layout.diagonal), dtype=colours.dtype)
            np.add.at(indices, left, colours)
            np.add.at(indices, right, colours)
            indices = _mixed(indices)
            colours = _mixed(colours + indices.take(left) + indices.take(right))
        before, share = share, share_of(colours)
        idle = idle + 1 if share < 1.05 * before else 0
        if share >= enough or idle == (_FREE_PATIENCE if len(free) else 1):
            break
    if share < enough and _changes(earlier) < _changes(colours):
        share = share_of(_mixed(colours + _distances(entries, (left, right), colours)))
    return share


def _distances(entries: Sparse, ends: tuple[Ints, Ints], colours: Ints) -> Ints:
    """The length of the shortest path to each column from those of the rarest colour.

    Along a chain, such as the dynamics of a control problem, colours spread one link in a round.
    A step costs the square of its vertex's degree, so that no long row or cone is a short cut.
    """
    count, index = len(colours), np.arange(len(colours))
    at_ends = assemble([(end, index, 1.0) for end in ends], (max(map(np.max, ends)) + 1, count))
    graph = bipartite(sp.vstack([entries, at_ends], format="csr"))
    graph = with_values(graph, np.diff(graph.indptr)[graph.indices] ** 2.0)
    kinds, sizes = np.unique(colours, return_counts=True)
    rarest = np.flatnonzero(colours == kinds[sizes.argmin()]) + graph.shape[0] - count
    lengths = np.nan_to_num(dijkstra(graph, indices=rarest, min_only=True)[-count:], posinf=0)
    return _mixed(lengths.astype(np.int64).astype(np.uint32))


def _changes(codes: Ints) -> int:
    """One less than the number of distinct codes, exactly."""
    return int(np.count_nonzero(np.diff(np.sort(codes))))


def _rounded(values: Floats) -> Ints:
    """The sizes to four digits. The factor keeps round numbers away from the edges of the bins."""
    sizes = np.abs(values) * math.e
    sizes[sizes < tolerances.NOISE * largest(sizes)] = 0.0
    return _mixed((sizes.view(np.uint64) >> np.uint64(39)).astype(np.uint32))


def _nonzero(values: Floats) -> Ints:
    return (values != 0) * _ODD


def _mixed(codes: Ints) -> Ints:
    codes = codes * _ODD
    codes ^= codes >> _SHIFT
    codes *= _ODD
    return codes


def _share_of_distinct(codes: Ints, weights: Ints | None = None) -> float:
    """Counted by the slots that they fill in a table, allowing for collisions."""
    if not len(codes):
        return 1.0
    bits = min(max(len(codes).bit_length() + 1, 10), 32)
    table = np.zeros(2**bits, dtype=bool if weights is None else np.int32)
    table[(codes >> np.uint32(32 - bits)).astype(np.intp)] = True if weights is None else weights
    filled = np.count_nonzero(table)
    share = filled / len(codes) if weights is None else table.sum() / weights.sum()
    return float(-math.log1p(-filled / len(table)) * len(table) / filled * share)
