"""A system of orthogonal idempotents, refined by samples until it is a Jordan frame."""

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.base.arrays import Floats, Ints, group_by, largest
from sdpjordan.model.layout import Layout


class Frame:
    """An orthonormal basis of each block, and a label for each basis vector.

    The vectors with one label, over all blocks, span one idempotent. Within a block they are
    adjacent, and form a *cell*. A second-order block has two vectors, set by one axis. Labels are
    pooled like the eigenvalues in `jordan.apply_spectral`.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.axes = [np.tile(np.eye(1, s.cone.size - 1), (len(s), 1)) for s in layout.spins]
        self.bases = [np.tile(np.eye(b.order), (len(b), 1, 1)) for b in layout.matrices]
        shapes = jordan.pooled_shapes(layout)
        self._opens_block = np.concatenate(
            [np.ones(shapes[0], dtype=bool)]
            + [np.tile(np.arange(order) == 0, count) for count, order in shapes[1:]]
        )
        self.labels = np.zeros(len(self._opens_block), dtype=np.intp)

    @property
    def count(self) -> int:
        return int(self.labels.max(initial=-1)) + 1

    def cells(self) -> tuple[Ints, Ints, Ints]:
        """The block, the label and the size of each cell."""
        starts = np.flatnonzero(self._opens_cell())
        sizes = np.diff(starts, append=len(self.labels))
        return np.cumsum(self._opens_block)[starts], self.labels[starts], sizes

    def element(self, values: Floats) -> Floats:
        """The combination of the idempotents with one coefficient per label."""
        return jordan.compose(self.layout, values[self.labels], [*self.axes, *self.bases])

    def split(self, x: Floats, resolution: float, gap: float) -> tuple[bool, bool]:
        """Split each idempotent e by the eigenvalues of e x e, for x of magnitude about 1.

        Eigenvalues in one cell are separated only across `gap`, and in different blocks across
        `resolution`. Returns whether any were separated, and whether any were held back by `gap`.
        """
        values = self._diagonalize_cells(x, resolution)
        values /= max(largest(values), 1.0)
        opens = self._opens_cell()
        cell = np.cumsum(opens) - 1
        steps = np.abs(np.diff(values))
        # The eigenvalues of a large cell lie closer together, and some gap must be wide enough.
        close = ~opens[1:] & (steps < gap * np.minimum(1, 50 / np.bincount(cell))[cell[1:]])

        order = np.lexsort((values, self.labels))
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        ends = np.sort([place[:-1][close], place[1:][close]], axis=0)
        bridges = np.bincount(ends[0], minlength=len(order))
        bridges -= np.bincount(ends[1], minlength=len(order))
        cuts = (np.diff(values[order]) > resolution) & (np.cumsum(bridges)[:-1] == 0)
        cuts |= np.diff(self.labels[order]) != 0

        before = self.count
        self.labels[order] = np.concatenate(([0], np.cumsum(cuts)))
        return self.count > before, bool((steps[close] > resolution).any())

    def _opens_cell(self) -> Ints:
        return self._opens_block | (np.diff(self.labels, prepend=-1) != 0)

    def _diagonalize_cells(self, x: Floats, resolution: float) -> Floats:
        """Turn each cell's vectors to diagonalise x on it, and return the pooled eigenvalues."""
        layout = self.layout
        _, *opens = jordan.split_pooled(layout, self._opens_cell())
        values = [x[layout.scalars]]
        for spins, axes, marks in zip(layout.spins, self.axes, opens, strict=False):
            rows, whole = spins.unpack(x), ~marks[:, 1]
            axes[whole] = jordan.spin_spectrum(rows[whole])[1]
            along = np.einsum("bi,bi->b", rows[:, 1:], axes)
            values.append((rows[:, :1] + along[:, None] * [-1, 1]).ravel())
        marks_of_matrices = opens[len(layout.spins) :]
        for blocks, basis, marks in zip(
            layout.matrices, self.bases, marks_of_matrices, strict=True
        ):
            values.append(_diagonalize(blocks.unpack(x), basis, marks, resolution).ravel())
        return np.concatenate(values)


def _diagonalize(matrices: Floats, basis: Floats, opens: Ints, resolution: float) -> Floats:
    """Diagonalise the matrices on each cell, turning `basis` in place."""
    if not opens[:, 1:].any():
        values, basis[:] = np.linalg.eigh(matrices)
        return values
    images = matrices @ basis
    values = np.einsum("bij,bij->bj", basis, images)
    starts = np.flatnonzero(opens)
    sizes = np.diff(starts, append=opens.size)
    for cells in group_by(sizes):
        if (size := sizes[cells[0]]) == 1:
            continue
        block, first = np.divmod(starts[cells, None], opens.shape[1])
        columns = first + np.arange(size)
        vectors = basis[block, :, columns]
        compressed = vectors @ images[block, :, columns].mT
        mean = values[block, columns].mean(axis=1)
        values[block, columns] = mean[:, None]
        uneven = (
            np.abs(compressed - mean[:, None, None] * np.eye(size)).max(axis=(1, 2)) > resolution
        )
        block, columns = block[uneven], columns[uneven]
        values[block, columns], turns = np.linalg.eigh(compressed[uneven])
        basis[block, :, columns] = turns.mT @ vectors[uneven]
    return values
