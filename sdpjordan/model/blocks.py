"""Equal cones, gathered for batched arithmetic."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdpjordan.base.arrays import Floats, Ints
from sdpjordan.model.cones import (
    Cone,
    MatrixCone,
    RotatedSecondOrder,
)
from sdpjordan.model.vectorization import (
    SQRT2,
    entry_weights,
    pack_parts,
    position,
    units,
    unpack_parts,
)

# Up to this many real blocks of at least this order are unpacked one by one, with no index table.
_FEW, _LARGE = 4, 128
# The rows that are transposed at a time. More of them fall out of the cache.
_STRIP = 16


@dataclass(frozen=True, eq=False)
class Blocks:
    """Equal cones, and the first coordinate of each."""

    cone: Cone
    starts: Ints

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def cones(self) -> list[Cone]:
        """The cone of each block."""
        return [self.cone] * len(self)

    @property
    def name(self) -> str:
        return str(self.cone)

    @property
    def coordinates(self) -> Ints:
        """One row of coordinates per block."""
        return self.starts[:, None] + np.arange(self.cone.dimension)

    @cached_property
    def _index(self) -> slice | Ints:
        first, width = int(self.starts[0]), self.cone.dimension
        if np.all(np.diff(self.starts) == width):
            return slice(first, first + width * len(self))
        return self.coordinates.ravel()

    def gather(self, x: Floats) -> Floats:
        """The blocks of x as rows. The result may be a view."""
        return x[self._index].reshape(len(self), self.cone.dimension)

    def scatter(self, rows: Floats, x: Floats) -> None:
        """Write rows into the blocks of x."""
        if isinstance(self._index, slice):
            self.gather(x)[:] = rows
        else:
            x[self._index] = np.broadcast_to(rows, (len(self), self.cone.dimension)).ravel()


class SpinBlocks(Blocks):
    """Second-order cones, plain or rotated, of rank 2."""

    @property
    def rotated(self) -> bool:
        return isinstance(self.cone, RotatedSecondOrder)

    @property
    def weights(self) -> Floats:
        """Coordinate over entry. In entries the unit is (1, 0, …), or (1, 1, 0, …) if rotated."""
        weights = np.full(self.cone.size, SQRT2)
        weights[: 2 * self.rotated] = 1.0
        return weights

    @cached_property
    def diagonal(self) -> Ints:
        return self.starts[:, None] + np.arange(1 + self.rotated)

    @property
    def ends(self) -> tuple[Ints, Ints]:
        index = np.arange(self.cone.size) * self.rotated
        return (index == 1).astype(int), (index > 0).astype(int)

    def unpack(self, entries: Floats) -> Floats:
        """Each block as a row (t, w), with eigenvalues t ± |w|."""
        return self.standard(self.gather(entries))

    def standard(self, rows: Floats) -> Floats:
        return _mix_first_two(rows, 0.5) if self.rotated else rows

    def pack(self, rows: Floats) -> Floats:
        """The entries of rows (t, w)."""
        return _mix_first_two(rows, 1.0) if self.rotated else rows

    def smallest(self, x: Floats) -> Floats:
        """t - |w| for each block of the coordinates x."""
        rows = self.gather(x)
        if not self.rotated:
            return rows[:, 0] - np.linalg.norm(rows[:, 1:], axis=1)
        # Where u and v are far apart the difference cancels, and the determinant does not.
        t, w = np.hsplit(_mix_first_two(rows, 1 / SQRT2), [1])
        t, length = t[:, 0], np.linalg.norm(w, axis=1)
        determinant = 2 * rows[:, 0] * rows[:, 1] - np.einsum("bi,bi->b", rows[:, 2:], rows[:, 2:])
        return np.divide(determinant, t + length, out=t - length, where=t > 0)


def _mix_first_two(rows: Floats, factor: float) -> Floats:
    u, v = factor * rows[..., :1], factor * rows[..., 1:2]
    return np.concatenate([u + v, u - v, rows[..., 2:]], axis=-1)


class MatrixBlocks(Blocks):
    """Matrix cones of order 2 or more. Complex and quaternion ones act as real matrices."""

    cone: MatrixCone

    @property
    def order(self) -> int:
        """The order of the real matrix that stands for a block."""
        return self.cone.size * self.cone.degree

    @cached_property
    def weights(self) -> Floats:
        """Coordinate over entry."""
        return entry_weights(self.cone.size, self.cone.degree)

    @cached_property
    def diagonal(self) -> Ints:
        index = np.arange(self.cone.size)
        return self.starts[:, None] + position(index, index, self.cone.degree)

    @property
    def ends(self) -> tuple[Ints, Ints]:
        index, degree = np.arange(self.cone.size), self.cone.degree
        diagonal = position(index, index, degree).astype(np.min_scalar_type(-self.cone.dimension))
        lengths = degree * index + 1
        is_stored = np.arange(self.order, dtype=np.int32) < lengths.astype(np.int32)[:, None]
        rows = np.broadcast_to(diagonal.repeat(degree), is_stored.shape)
        return rows[is_stored], diagonal.repeat(lengths)

    @cached_property
    def _table(self) -> Ints:
        """The coordinate behind each entry of a real block."""
        index = np.arange(self.cone.size)
        first = position(0, index)
        return np.maximum(first[:, None] + index, index[:, None] + first)

    def unpack(self, entries: Floats) -> Floats:
        """The stack of real symmetric matrices with these unscaled entries."""
        return self.matrices(self.gather(entries))

    def matrices(self, rows: Floats) -> Floats:
        """The real matrices for rows of entries. An entry q acts as left multiplication by q."""
        size, degree = self.cone.size, self.cone.degree
        if degree == 1 and size >= _LARGE and len(rows) <= _FEW:
            return _symmetric(rows, size)
        if degree == 1:
            return np.take(rows, self._table, axis=1, mode="clip")
        cells = np.tensordot(unpack_parts(rows, size, degree), units(degree), axes=1)
        return cells.swapaxes(2, 3).reshape(-1, self.order, self.order)

    def pack(self, matrices: Floats) -> Floats:
        """The unscaled entries, one row per block, of a stack of symmetric matrices."""
        size, degree = self.cone.size, self.cone.degree
        if degree == 1:
            if len(matrices) == 1:
                return matrices[0][np.tri(size, dtype=bool)][None]
            return matrices[:, np.tri(size, dtype=bool)]
        cells = matrices.reshape(-1, size, degree, size, degree)
        return pack_parts(np.tensordot(cells, units(degree), axes=([2, 4], [1, 2])) / degree)


def _symmetric(rows: Floats, order: int) -> Floats:
    """The real matrices with these triangles."""
    matrices, lower = np.empty((len(rows), order, order), rows.dtype), np.tri(order, dtype=bool)
    for matrix, row in zip(matrices, rows, strict=True):
        matrix[lower] = row
    above = ~lower[:_STRIP, :_STRIP]
    for first in range(0, order, _STRIP):
        strip = slice(first, first + _STRIP)
        matrices[:, :first, strip] = matrices[:, strip, :first].mT
        corner = matrices[:, strip, strip]
        np.copyto(corner, corner.mT, where=above[: corner.shape[1], : corner.shape[1]])
    return matrices
