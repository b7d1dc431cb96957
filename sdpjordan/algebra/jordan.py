"""Arithmetic in the Jordan algebra whose squares are a product of cones.

Elements are vectors of entries (see `Layout.weights`). Matrices multiply as (XY + YX)/2, and
second-order blocks as (s, v)∘(t, w) = (st + v·w, sw + tv).
"""

from collections.abc import Callable

import numpy as np

from sdpjordan.base.arrays import Floats, largest
from sdpjordan.model.layout import Layout


def product(layout: Layout, x: Floats, y: Floats) -> Floats:
    """x∘y. It is exact on integers that are small enough."""
    result = np.zeros(layout.dimension)
    result[layout.scalars] = x[layout.scalars] * y[layout.scalars]
    for spins in layout.spins:
        left, right = spins.unpack(x), spins.unpack(y)
        rows = left[:, :1] * right + right[:, :1] * left
        rows[:, 0] = np.einsum("bi,bi->b", left, right)
        spins.scatter(spins.pack(rows), result)
    for blocks in layout.matrices:
        left = blocks.unpack(x)
        if y is x:
            matrices = left @ left.mT
        else:
            matrices = left @ blocks.unpack(y)
            matrices = (matrices + matrices.mT) / 2
        blocks.scatter(blocks.pack(matrices), result)
    return result


def quadratic(layout: Layout, x: Floats, y: Floats) -> Floats:
    """The quadratic representation of x applied to y, which for matrices is X Y X."""
    square = product(layout, x, x)
    return 2 * product(layout, x, product(layout, x, y)) - product(layout, square, y)


def tetrad(layout: Layout, *factors: Floats) -> Floats:
    """The symmetric part of the matrix product of four elements without second-order blocks."""
    result = np.zeros(layout.dimension)
    result[layout.scalars] = np.prod([x[layout.scalars] for x in factors], axis=0)
    for blocks in layout.matrices:
        a, b, c, d = (blocks.unpack(x) for x in factors)
        matrices = a @ b @ c @ d
        blocks.scatter(blocks.pack((matrices + matrices.mT) / 2), result)
    return result


def magnitude(layout: Layout, x: Floats) -> float:
    """The length of the longest matrix row: a cheap stand-in for the largest eigenvalue."""
    sizes = [largest(x[layout.scalars])]
    sizes += [np.linalg.norm(spins.unpack(x), axis=1).max() for spins in layout.spins]
    for blocks in layout.matrices:
        matrices = blocks.unpack(x)
        sizes.append(np.sqrt(np.einsum("bij,bij->bi", matrices, matrices).max()))
    return float(max(sizes))


def apply_spectral(layout: Layout, x: Floats, function: Callable[[Floats], Floats]) -> Floats:
    """f(x), where `function` maps the eigenvalues of all blocks, pooled in one vector."""
    spin_parts = [spin_spectrum(spins.unpack(x)) for spins in layout.spins]
    matrix_parts = [np.linalg.eigh(blocks.unpack(x)) for blocks in layout.matrices]
    parts = [*spin_parts, *matrix_parts]
    values = np.concatenate([x[layout.scalars], *(part[0].ravel() for part in parts)])
    return compose(layout, function(values), [part[1] for part in parts])


def identity(layout: Layout) -> Floats:
    """The unit element."""
    result = np.zeros(layout.dimension)
    result[layout.scalars] = 1.0
    for blocks in layout.symmetric:
        result[blocks.diagonal] = 1.0
    return result


def eigenvalues(layout: Layout, x: Floats) -> Floats:
    """The eigenvalues of all blocks, pooled in one vector."""
    parts = [spin_spectrum(spins.unpack(x))[0] for spins in layout.spins]
    parts += [np.linalg.eigvalsh(blocks.unpack(x)) for blocks in layout.matrices]
    return np.concatenate([x[layout.scalars], *(part.ravel() for part in parts)])


def spin_spectrum(rows: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues t ∓ |w| of rows (t, w), and the unit axis along w."""
    lengths = np.linalg.norm(rows[:, 1:], axis=1, keepdims=True)
    axes = np.where(lengths > 0, rows[:, 1:], np.eye(1, rows.shape[1] - 1))
    return rows[:, :1] + lengths * [-1, 1], axes / np.where(lengths > 0, lengths, 1)


def compose(layout: Layout, values: Floats, bases: list[Floats]) -> Floats:
    """The element with the pooled eigenvalues, and an axis or eigenbasis for each block."""
    result = np.zeros(layout.dimension)
    result[layout.scalars], *pieces = split_pooled(layout, values)
    count = len(layout.spins)
    for spins, pairs, axes in zip(layout.spins, pieces, bases, strict=False):
        low, high = pairs[:, :1], pairs[:, 1:]
        spins.scatter(spins.pack(np.hstack([high + low, (high - low) * axes]) / 2), result)
    for blocks, spectra, basis in zip(layout.matrices, pieces[count:], bases[count:], strict=True):
        blocks.scatter(blocks.pack((basis * spectra[:, None, :]) @ basis.mT), result)
    return result


def pooled_shapes(layout: Layout) -> list[tuple[int, ...]]:
    """How eigenvalues are pooled: the scalars, then one row per block of each batch."""
    spins = [(len(spins), 2) for spins in layout.spins]
    matrices = [(len(blocks), blocks.order) for blocks in layout.matrices]
    return [(len(layout.scalars),), *spins, *matrices]


def split_pooled(layout: Layout, pooled: Floats) -> list[Floats]:
    """Views of a pooled vector in the shapes of `pooled_shapes`."""
    shapes = pooled_shapes(layout)
    pieces = np.split(pooled, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
    return [piece.reshape(shape) for piece, shape in zip(pieces, shapes, strict=True)]
