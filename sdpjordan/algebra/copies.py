"""Where each simple ideal appears, and bases in which all its copies look the same.

In one matrix block, an ideal of rank r acts on r cells of equal size m. Once the cells' bases are
aligned, block (i, j) of an element is Σ z_ijk G_k, for fixed orthogonal m × m units G_0 = I, G_1, …
The number of units is the ideal's degree: 1, 2 or 4, or any number at rank 2.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.frame import Frame
from sdpjordan.algebra.peirce import Linkage, Peirce, require_ideals
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, group_by


@dataclass
class Copies:
    """Appearances of ideals of one rank in one batch of blocks, all with one cell size.

    `columns` (copy, rank, size) are the basis vectors that each takes in its `block`. `units`
    (copy, degree, size, size) is padded with zeros up to the largest degree present.
    """

    batch: int
    block: Ints
    ideal: Ints
    columns: Ints
    units: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def rank(self) -> int:
        return self.columns.shape[1]

    @property
    def size(self) -> int:
        return self.columns.shape[2]

    def blocks_of(self, samples: Peirce) -> Floats:
        """The samples on these copies, as (sample, copy, i, j, size, size)."""
        rows, columns = self.columns[:, :, None, :, None], self.columns[:, None, :, None, :]
        return samples.rotated[self.batch][:, self.block.reshape(-1, 1, 1, 1, 1), rows, columns]

    def align(self, samples: Peirce, choice: Ints, parent: Ints, frame: Frame) -> Floats:
        """Turn the cells so that the chosen sample is a multiple of I along each tree edge.

        Returns the samples, as `blocks_of` does, in the new basis.
        """
        blocks = self.blocks_of(samples)
        copy, index = np.ogrid[: len(self.block), : self.rank]
        turns = polar(blocks[choice, copy, index, parent])
        turns[:, 0] = np.eye(self.size)
        # Multiply along the paths to the root, doubling the distance covered each time.
        while parent.any():
            turns, parent = turns @ turns[copy, parent], parent[copy, parent]
        self.set_vectors(frame, turns.mT @ self.vectors(frame))
        if self.size == 1:
            return blocks * turns[:, :, None] * turns[:, None, :]
        return turns.mT[:, :, None] @ blocks @ turns[:, None, :]

    def vectors(self, frame: Frame) -> Floats:
        """The basis vectors, as (copy, rank, size, order of the block)."""
        return frame.bases[self.batch][self.block[:, None, None], :, self.columns]

    def set_vectors(self, frame: Frame, vectors: Floats) -> None:
        frame.bases[self.batch][self.block[:, None, None], :, self.columns] = vectors


def matrix_copies(frame: Frame, linkage: Linkage) -> Iterator[Copies]:
    """The appearances of every ideal in the matrix blocks."""
    layout = frame.layout
    batches = jordan.split_pooled(layout, frame.labels)[1 + len(layout.spins) :]
    for batch, labels in enumerate(batches):
        block, column = np.nonzero(~linkage.null[linkage.ideal[labels]])
        ideal, index = linkage.ideal[labels[block, column]], linkage.index[labels[block, column]]
        order = np.lexsort((index, ideal, block))
        block, column, ideal = block[order], column[order], ideal[order]
        starts = np.flatnonzero(np.diff(block, prepend=-1) | np.diff(ideal, prepend=-1))
        lengths, ranks = np.diff(starts, append=len(block)), linkage.rank[ideal[starts]]
        for members in group_by(ranks, lengths):
            rank, length, first = ranks[members[0]], lengths[members[0]], starts[members]
            slots = first[:, None] + np.arange(length)
            columns = column[slots].reshape(len(members), rank, -1)
            yield Copies(batch, block[first], ideal[first], columns)


def polar(matrices: Floats) -> Floats:
    """The nearest orthogonal matrices."""
    if matrices.shape[-1] == 1:
        return np.where(matrices < 0, -1.0, 1.0)
    left, _, right = np.linalg.svd(matrices, full_matrices=False)
    return left @ right


def clifford_units(rough: Floats, degrees: Ints, rank: int, ideals: Ints) -> Floats:
    """I, followed by the anticommuting complex structures nearest to the `rough` ones."""
    count, _, size, _ = rough.shape
    units = np.zeros((count, degrees.max(), size, size))
    units[:, 0] = np.eye(size)
    for k in range(1, degrees.max()):
        has = degrees > k
        if rank > 2 and k == 3:
            units[has, 3] = units[has, 1] @ units[has, 2]
            continue
        unit = (rough[has, k - 1] - rough[has, k - 1].mT) / 2
        for earlier in units[has, 1:k].swapaxes(0, 1):
            unit = (unit + earlier @ unit @ earlier) / 2
        units[has, k] = polar(unit)
        errors = np.abs(units[has, k] - rough[has, k - 1]).max(axis=(1, 2))
        require_ideals(ideals[has], errors <= tolerances.MISSHAPEN)
    return units
