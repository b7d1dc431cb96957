"""The multiplication table of a product of symmetric cones, in entries."""

from typing import Any, NamedTuple

import numpy as np

from sdpjordan.base import memory
from sdpjordan.base.arrays import Ints, Mask
from sdpjordan.model.blocks import MatrixBlocks, SpinBlocks
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import locate, position, units


class Table(NamedTuple):
    """Entry k of 2 x∘y is the sum of `factor · x[left] · y[right]` where `entry` is k."""

    entry: Ints
    left: Ints
    right: Ints
    factor: Ints


def table_size(layout: Layout, wanted: Mask) -> int:
    matrices = sum(b.order * np.count_nonzero(b.gather(wanted)) for b in layout.matrices)
    return 2 * int(matrices) + 6 * layout.dimension


def table(layout: Layout, wanted: Mask) -> Table:
    """The terms of the wanted entries."""
    memory.require(120 * table_size(layout, wanted), "The multiplication table")
    terms: list[tuple[Ints, Ints, Ints, Any]] = [
        (layout.scalars, layout.scalars, layout.scalars, 2)
    ]
    terms += [term for spins in layout.spins for term in _of_spins(spins)]
    terms += [term for blocks in layout.matrices for term in _of_matrices(blocks, wanted)]
    columns = np.hstack([np.reshape(np.broadcast_arrays(*term), (4, -1)) for term in terms])
    return Table(*columns[:, wanted[columns[0]] & (columns[3] != 0)])


def _of_spins(spins: SpinBlocks) -> list[tuple[Ints, Ints, Ints, int]]:
    """A rotated block (u, v, w) multiplies as the matrix [[u, wᵀ], [w, vI]]."""
    heads, tail = np.hsplit(spins.coordinates, [1 + spins.rotated])
    terms, share = [], 2 // heads.shape[1]
    for head in heads.T[..., None]:
        terms += [(head, head, head, 2), (head, tail, tail, 2)]
        terms += [(tail, head, tail, share), (tail, tail, head, share)]
    return terms


def _of_matrices(blocks: MatrixBlocks, wanted: Mask) -> list[tuple[Ints, Ints, Ints, Ints]]:
    (block, local), degree = np.nonzero(blocks.gather(wanted)), blocks.cone.degree
    row, column, part = (index[:, None] for index in locate(local, degree))
    inner, first = np.arange(blocks.order), blocks.starts[block, None]
    left, one = real_entries(row * degree + part, inner, degree)
    right, other = real_entries(inner, column * degree, degree)
    entry, left, right = first + local[:, None], first + left, first + right
    return [(entry, left, right, one * other), (entry, right, left, one * other)]


def real_entries(rows: Ints, columns: Ints, degree: int) -> tuple[Ints, Ints]:
    """The coordinate behind these entries of a block's real matrix, and its sign or 0."""
    (i, a), (j, b) = np.divmod(rows, degree), np.divmod(columns, degree)
    part = a ^ b
    signs = units(degree).astype(int)[part, a, b] * np.where(part > 0, np.sign(j - i), 1)
    return position(np.minimum(i, j), np.maximum(i, j), degree) + part * (i != j), signs
