"""Samples in the basis of a frame, and the simple ideals that their off-diagonal blocks reveal."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from sdpjordan.algebra import jordan
from sdpjordan.algebra.frame import Frame
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Mask,
    assemble,
    keep_entries,
    row_indices,
    starts_of,
)


@dataclass(frozen=True)
class Peirce:
    """Samples split along a frame. The first axis of every array runs over the samples.

    `diagonal` is pooled like the labels. `across` holds, for each batch of second-order blocks,
    the part of w that is orthogonal to the axis, and `rotated` holds each Qᵀ X Q.
    """

    diagonal: Floats
    across: list[Floats]
    rotated: list[Floats]


def peirce(frame: Frame, samples: list[Floats]) -> Peirce:
    layout = frame.layout
    diagonal = [np.array([x[layout.scalars] for x in samples])]
    across, rotated = [], []
    for spins, axes in zip(layout.spins, frame.axes, strict=True):
        rows = np.array([spins.unpack(x) for x in samples])
        along = np.einsum("sbi,bi->sb", rows[..., 1:], axes)[..., None]
        across.append(rows[..., 1:] - along * axes)
        diagonal.append(rows[..., :1] + along * [-1, 1])
    for blocks, basis in zip(layout.matrices, frame.bases, strict=True):
        rotated.append(np.array([basis.mT @ blocks.unpack(x) @ basis for x in samples]))
        diagonal.append(np.diagonal(rotated[-1], axis1=2, axis2=3))
    return Peirce(np.hstack([d.reshape(len(samples), -1) for d in diagonal]), across, rotated)


@dataclass(frozen=True)
class Linkage:
    """How the idempotents of a frame fall into simple ideals.

    Per label: its `ideal`, its `index` in that ideal, and the index of its `parent` in a spanning
    tree of the strongest links, rooted at index 0. Per ideal: its `rank`, and whether it is
    `null`, that is, the part of the space on which every sample vanishes.
    """

    ideal: Ints
    index: Ints
    parent: Ints
    rank: Ints
    null: Mask


class NotAnAlgebraError(Exception):
    """Some sets of linked idempotents, named by their `ideals`, fit no simple algebra."""

    def __init__(self, ideals: Ints) -> None:
        self.ideals = ideals


def require_ideals(ideals: Ints, sound: Mask) -> None:
    if not sound.all():
        raise NotAnAlgebraError(ideals[~sound])


def link(frame: Frame, samples: Peirce, weakest: Floats, resolution: float) -> Linkage:
    """Two idempotents lie in one ideal when a sample has a block above `weakest` between them.

    `weakest` has one value for each label.
    """
    graph = _link_strengths(frame, samples, weakest.min(initial=np.inf))
    floors = np.maximum(weakest[graph.indices], weakest[row_indices(graph)])
    graph = keep_entries(graph, graph.data > floors**2)
    count, ideal = connected_components(graph, directed=False)
    rank = np.bincount(ideal, minlength=count)
    order = np.argsort(ideal, kind="stable")
    index = np.empty_like(order)
    index[order] = np.arange(len(order)) - np.repeat(starts_of(rank), rank)

    # One search serves the whole forest, from an extra node that is joined to every root.
    graph.data = 1 / graph.data
    graph.indices, graph.indptr = sp.safely_cast_index_arrays(graph)
    tree, top = sp.coo_array(minimum_spanning_tree(graph)), frame.count
    edges = [(tree.row, tree.col, 1.0), (top, np.flatnonzero(index == 0), 1.0)]
    above = breadth_first_order(assemble(edges, (top + 1, top + 1)), top, directed=False)[1][:top]

    visible = np.abs(samples.diagonal).max(axis=0) > resolution
    null = (rank == 1) & (np.bincount(ideal[frame.labels], visible, count) == 0)
    return Linkage(ideal, index, np.append(index, 0)[above], rank, null)


def require_even_cells(frame: Frame, linkage: Linkage) -> None:
    """In each block that it meets, an ideal has one cell per label, all of one size."""
    rank, ideal = linkage.rank, linkage.ideal
    block, label, size = frame.cells()
    meeting = np.unique(block * len(rank) + ideal[label], return_inverse=True)[1]
    require_ideals(ideal[label], size * rank[ideal[label]] == np.bincount(meeting, size)[meeting])


def _link_strengths(frame: Frame, samples: Peirce, weakest: float) -> sp.csr_array:
    _, *labels = jordan.split_pooled(frame.layout, frame.labels)
    edges = []
    for pairs, across in zip(labels, samples.across, strict=False):
        strength = np.linalg.norm(across, axis=2).max(axis=0)
        linked = (strength > weakest) & (pairs[:, 0] != pairs[:, 1])
        edges.append((pairs[linked, 0], pairs[linked, 1], strength[linked] ** 2))
    for rows, rotated in zip(labels[len(samples.across) :], samples.rotated, strict=True):
        strength = np.abs(rotated).max(axis=0)
        block, i, j = np.nonzero((strength > weakest) & (rows[:, :, None] < rows[:, None, :]))
        edges.append((rows[block, i], rows[block, j], strength[block, i, j] ** 2))
    return assemble(edges, (frame.count, frame.count))
