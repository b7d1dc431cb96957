"""Completing a matrix that is known on the cliques of a tree, as a thin factor.

A semidefinite completion exists exactly when each clique's block is semidefinite (Grone, Johnson,
Sá and Wolkowicz). Each block is factored with its separator first, and an orthogonal matrix turns
that factor onto its parent's. No inverse is formed, so singular blocks lose no accuracy.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Ints, group_by, ranges, row_indices
from sdpjordan.linalg import forests
from sdpjordan.linalg.cliques import CliqueTree

# The eigenvalues of a block are known, and its Cholesky factor exists, to this times its order.
_MARGIN = 4 * np.finfo(float).eps
_TINY = 1e-300


class _Batch(NamedTuple):
    """Cliques whose subtrees are equally wide, padded to that width with a vertex that is zero."""

    cliques: Ints
    vertices: Ints
    blocks: NDArray[Any]


def complete(tree: CliqueTree, keys: Ints, upper: NDArray[Any], spare: float = 0.0) -> NDArray[Any]:
    """V, as wide as the largest clique, with the given upper triangle as entries of V V*.

    Where the blocks are not semidefinite, the diagonal is raised until they are. Where they are
    definite, V leaves out up to the share `spare` of it.
    """
    nodes, widths = len(tree.homes), forests.subtree_maxima(tree.parents, tree.orders)
    width = int(widths.max())
    memory.require(8 * upper.itemsize * width * float(widths.sum()), "Completing the matrix")
    # Each clique's members, with the separator first.
    order = np.lexsort((~tree.is_shared, row_indices(tree.members)))
    ranks = np.empty_like(order)
    ranks[order] = ranges(0 * tree.orders, tree.orders)
    batches = [_batch(tree, order, cliques, widths, keys, upper) for cliques in group_by(-widths)]
    diagonal = np.append(upper[np.searchsorted(keys, np.arange(nodes) * (nodes + 1))].real, 0.0)
    diagonal = _raised(batches, diagonal, spare)
    factor = np.zeros((nodes + 1, width), dtype=upper.dtype)
    for batch in batches:
        _extend(factor, tree, ranks, batch._replace(blocks=_unit(batch, diagonal)))
    return (factor * np.sqrt(diagonal)[:, None])[:nodes]


def _batch(
    tree: CliqueTree, order: Ints, cliques: Ints, widths: Ints, keys: Ints, upper: NDArray[Any]
) -> _Batch:
    nodes, index = len(tree.homes), np.arange(widths[cliques[0]])
    stored = order.take(tree.members.indptr[cliques, None] + index, mode="clip")
    is_member = index < tree.orders[cliques, None]
    vertices = np.where(is_member, tree.members.indices[stored].astype(int), nodes)
    row, column = vertices[:, :, None], vertices[:, None, :]
    low, high = np.minimum(row, column), np.maximum(row, column)
    blocks = upper.take(np.searchsorted(keys, high * nodes + low), mode="clip") * (high < nodes)
    return _Batch(cliques, vertices, np.where(row > column, blocks.conj(), blocks))


def _unit(batch: _Batch, diagonal: Floats) -> NDArray[Any]:
    """The blocks with the given diagonal, scaled to 1. Where it is zero, so is the rest."""
    own = diagonal[batch.vertices]
    scales = 1 / np.sqrt(np.where(own > 0, own.clip(min=_TINY), np.inf))
    blocks = batch.blocks * scales[:, :, None] * scales[:, None, :]
    np.einsum("bii->bi", blocks)[:] = 1.0
    return blocks


def _raised(batches: list[_Batch], diagonal: Floats, spare: float) -> Floats:
    """A diagonal that makes every block definite, but for rows that are exactly zero.

    Rounding errors are covered in proportion to each entry, so that a ray stays exact. A solver's
    errors do not shrink with the entries, and are covered by the sums of the negative part's rows.
    """
    added = -spare * np.abs(diagonal)
    for batch in batches:
        is_used, width = np.count_nonzero(batch.blocks, axis=2) > 0, batch.vertices.shape[1]
        is_far = (is_used & (diagonal[batch.vertices] <= 0)).any(axis=1)
        lowest = np.linalg.eigvalsh(_unit(batch, diagonal))[:, 0]
        is_far |= lowest < -tolerances.DEFAULT
        shifts = np.maximum(width * _MARGIN - lowest, -spare)[:, None] * diagonal[batch.vertices]
        values, vectors = np.linalg.eigh(batch.blocks[is_far])
        lacking = vectors * np.maximum(-values, 0.0)[:, None] @ vectors.conj().mT
        margins = width * _MARGIN * np.abs(values).max(axis=1, keepdims=True)
        shifts[is_far] = (np.abs(lacking).sum(axis=2) + margins) * is_used[is_far]
        np.maximum.at(added, batch.vertices, shifts)
    return diagonal + added


def _extend(factor: NDArray[Any], tree: CliqueTree, ranks: Ints, batch: _Batch) -> None:
    """Fill in the rows of the vertices that are at home in a batch. Its ancestors' are done."""
    cliques, vertices, blocks = batch
    lower, index = np.linalg.cholesky(blocks), np.arange(len(cliques))
    is_shared = np.arange(vertices.shape[1]) < tree.separators[cliques, None]
    above = np.searchsorted(cliques, tree.parents[cliques]).clip(max=len(cliques) - 1)
    above = np.where(cliques[above] == tree.parents[cliques], above, index)

    # Each factor is turned onto its parent's own, and the turns are multiplied up the tree.
    child, place = np.nonzero(is_shared & (above != index)[:, None])
    parent = cliques[above[child]]
    stored = tree.members.indptr[parent] + tree.places(parent, vertices[child, place])
    targets = np.zeros_like(lower)
    targets[child, place] = lower[above[child], ranks[stored]]
    turns = _frames(targets)
    for ancestors in forests.jumps(above):
        turns = turns @ turns[ancestors]
    tops, top = np.unique(forests.roots(above), return_inverse=True)
    frames = _frames(factor[np.where(is_shared[tops], vertices[tops], len(tree.homes))])
    is_new = ~is_shared & (vertices < len(tree.homes))
    factor[vertices[is_new]] = (lower @ turns @ frames[top])[is_new]


def _frames(rows: NDArray[Any]) -> NDArray[Any]:
    """Orthonormal F with rows = L F, for a Cholesky factor L. Zero rows give the identity."""
    Q, R = np.linalg.qr(rows.conj().mT)
    return Q.conj().mT * np.where(np.einsum("bii->bi", R).real < 0, -1.0, 1.0)[..., None]
