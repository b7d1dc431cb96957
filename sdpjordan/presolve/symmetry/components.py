"""The diagonal blocks that the support of a combinatorial subspace splits the cones into."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse.csgraph import connected_components

from sdpjordan.base.arrays import Floats, Ints, assemble, group_by, starts_of
from sdpjordan.linalg.partition import Partition
from sdpjordan.model.blocks import MatrixBlocks, SpinBlocks
from sdpjordan.model.cones import (
    MATRIX_CONES,
    Cone,
    MatrixCone,
    Nonnegative,
    RotatedSecondOrder,
    SecondOrder,
)
from sdpjordan.model.layout import Layout
from sdpjordan.model.nonsymmetric import NonsymmetricBlocks
from sdpjordan.model.vectorization import locate, position, triangle


@dataclass(frozen=True)
class Components:
    """Equal blocks, one per row, whose entries are `factors` times the value of class `labels`.

    `origin` is the batch that nonsymmetric blocks were taken from, which knows their exponents.
    """

    cone: Cone
    labels: Ints
    factors: Floats
    origin: NonsymmetricBlocks | None = None

    def __len__(self) -> int:
        return len(self.labels)

    def take(self, rows: Ints) -> Self:
        origin = self.origin and self.origin.take(rows)
        return replace(self, labels=self.labels[rows], factors=self.factors[rows], origin=origin)

    @property
    def cones(self) -> list[Cone]:
        return self.origin.cones if self.origin else [self.cone] * len(self)

    @property
    def diagonal(self) -> Ints:
        """The classes on each block's diagonal."""
        if isinstance(self.cone, MatrixCone):
            index = np.arange(self.cone.size)
            return self.labels[:, position(index, index, self.cone.degree)]
        return self.labels[:, : 2 if isinstance(self.cone, RotatedSecondOrder) else 1]


def faithful_components(
    layout: Layout, partition: Partition, rng: np.random.Generator
) -> list[Components]:
    """Blocks that together carry a faithful copy of the subalgebra, without repeats.

    Two blocks with the same classes on their diagonals carry the same ideals, so the smaller
    stands for both.
    """
    scalars = np.full(partition.dimension + 1, -1)
    scalars[partition.labels[layout.scalars[::-1]]] = layout.scalars[::-1]
    batches = [_pick(Nonnegative(1), partition, np.sort(scalars[scalars >= 0])[:, None])]
    for others in layout.nonsymmetric:
        batches.append(replace(_pick(others.cone, partition, others.coordinates), origin=others))
    for spins in layout.spins:
        batches += _split_spins(spins, partition)
    for blocks in layout.matrices:
        batches += _split_matrices(blocks, partition)
    batches = sorted((b for b in batches if len(b)), key=lambda batch: batch.cone.dimension)
    if not batches:
        return []
    codes = rng.integers(1, 2**63, size=partition.dimension + 1, dtype=np.uint64)
    codes[0] = 0
    keys = []
    for batch in batches:
        classes = np.sort(batch.diagonal, axis=1)
        keys.append((codes[classes] * (np.diff(classes, prepend=0) != 0)).sum(axis=1))
    distinct, first = np.unique(np.concatenate(keys), return_index=True)
    kept = np.zeros(sum(map(len, batches)), dtype=bool)
    kept[first[distinct != 0]] = True
    masks = np.split(kept, np.cumsum([len(batch) for batch in batches])[:-1])
    return [
        b if mask.all() else b.take(mask)
        for b, mask in zip(batches, masks, strict=True)
        if mask.any()
    ]


def _pick(cone: Cone, partition: Partition, coordinates: Ints) -> Components:
    return Components(cone, partition.labels[coordinates], partition.signs[coordinates])


def _split_matrices(blocks: MatrixBlocks, partition: Partition) -> Iterator[Components]:
    """The connected components of each block's support, over the smallest field that holds them."""
    size, degree = blocks.cone.size, blocks.cone.degree
    labels = blocks.gather(partition.labels)
    connected: Ints = np.all(labels[:, position(0, np.arange(size))], axis=1) & (degree == 1)
    yield Components(blocks.cone, labels, blocks.gather(partition.signs)).take(connected)
    if connected.all():
        return
    starts = blocks.starts[~connected]
    block, coordinate = np.nonzero(labels[~connected])
    row, column, part = locate(coordinate, degree)
    nodes = len(starts) * size
    graph = assemble([(block * size + row, block * size + column, 1.0)], (nodes, nodes))
    count, component = connected_components(graph, directed=False)
    degrees = np.ones(count, dtype=int)
    for field, beyond in ((2, part == 1), (4, part > 1)):
        degrees[component[(block * size + row)[beyond]]] = field
    members, orders = np.argsort(component, kind="stable"), np.bincount(component)
    for chosen in group_by(orders, degrees):
        order, field = orders[chosen[0]], degrees[chosen[0]]
        owner, index = np.divmod(members[starts_of(orders)[chosen, None] + np.arange(order)], size)
        i, j, k = triangle(order, field)
        coordinates = starts[owner[:, :1]] + position(index[:, i], index[:, j], degree) + k
        yield _pick(
            MATRIX_CONES[field](order) if order > 1 else Nonnegative(1), partition, coordinates
        )


def _split_spins(spins: SpinBlocks, partition: Partition) -> Iterator[Components]:
    """Each block with one entry of w per class: √n times the value that n entries share."""
    heads = 2 if spins.rotated else 1
    labels, signs = spins.gather(partition.labels), spins.gather(partition.signs)
    block, entry = np.nonzero(labels[:, heads:])
    keys = block * (partition.dimension + 1) + labels[block, heads + entry]
    _, first, repeats = np.unique(keys, return_index=True, return_counts=True)
    in_order = np.argsort(first)
    first, repeats = first[in_order], repeats[in_order]
    block, entry = block[first], heads + entry[first]
    lengths = np.bincount(block, minlength=len(spins))
    # A rotated block whose u and v agree is a plain one.
    kept_heads = np.where(labels[:, 0] == labels[:, heads - 1], 1, heads)
    for chosen in group_by(lengths, kept_heads):
        length, head = lengths[chosen[0]], kept_heads[chosen[0]]
        tail = starts_of(lengths)[chosen, None] + np.arange(length)
        picked = np.hstack([labels[chosen, :head], labels[block[tail], entry[tail]]])
        factors = np.hstack(
            [signs[chosen, :head], signs[block[tail], entry[tail]] * np.sqrt(repeats[tail])]
        )
        if length == 0:
            yield Components(Nonnegative(1), picked.reshape(-1, 1), factors.reshape(-1, 1))
        else:
            yield Components(
                (SecondOrder, RotatedSecondOrder)[head - 1](head + length), picked, factors
            )
