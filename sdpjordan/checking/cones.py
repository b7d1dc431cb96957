"""How far a point is outside the cone."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, largest
from sdpjordan.linalg.cholesky import is_packed_definite, upper_factor
from sdpjordan.model.blocks import MatrixBlocks
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import SQRT2

# From this order on, a bound from a Cholesky factorisation will do for the dearer eigenvalues.
_CHOLESKY_ORDER = 200


#: The size of each of the given coordinates.
Sizes = Callable[[Ints], Floats]


class Deficit(NamedTuple):
    """The most negative eigenvalue of a scaled point, negated, and what the point itself lacks."""

    depth: float
    part: Floats


def deficit(
    layout: Layout,
    x: Floats,
    sizes: Sizes,
    dual: bool = False,
    forgiven: float = tolerances.ROUNDING,
) -> Deficit:
    """The negative part of x, once each of its diagonal entries is measured by its own size.

    A block may lack the share `forgiven` of its diagonal, times its order, and count as inside.
    """
    part, depth = np.zeros(len(x)), 0.0
    if not math.isfinite(x @ x):
        return Deficit(math.inf, part)
    if len(negative := layout.scalars[x[layout.scalars] < 0]):
        part[negative] = -x[negative]
        depth = largest(part[negative] / sizes(negative))
    for spins in layout.spins:
        ends = sizes(spins.diagonal)
        scales = np.sqrt(ends[:, spins.ends[0]] * ends[:, spins.ends[1]])
        rows = spins.gather(x) / spins.weights / scales
        values, axes = jordan.spin_spectrum(spins.standard(rows))
        if values.min() < -forgiven:
            low, high = np.maximum(-values, 0.0).T[..., None]
            lacking = spins.pack(np.hstack([high + low, (high - low) * axes]) / 2)
            spins.scatter(lacking * scales * spins.weights, part)
            depth = max(depth, low.max())
    for blocks in layout.matrices:
        scales = sizes(blocks.diagonal).repeat(blocks.cone.degree, axis=1)
        own = np.abs(x[blocks.diagonal]).repeat(blocks.cone.degree, axis=1)
        shift = blocks.order * forgiven * (own + tolerances.DEFAULT * scales)
        if not _is_definite(blocks, x, shift):
            roots = np.sqrt(scales)[..., None]
            values, vectors = np.linalg.eigh(_matrices(blocks, x) / roots / roots.mT)
            count = np.count_nonzero(values < 0, axis=1).max()
            vectors = roots * vectors[..., :count] * np.maximum(-values[:, None, :count], 0) ** 0.5
            blocks.scatter(blocks.pack(vectors @ vectors.mT) * blocks.weights, part)
            depth = max(depth, -values.min())
    for others in layout.nonsymmetric:
        furthest, moves = others.shortfall(others.gather(x), sizes(others.coordinates), dual)
        others.scatter(moves, part)
        depth = max(depth, furthest)
    return Deficit(float(depth), part)


def cone_violation(layout: Layout, x: Floats, tolerance: float, dual: bool = False) -> float:
    """How far the smallest eigenvalue of x is below 0, or a nonsymmetric block from its cone.

    For a large block the figure may be an upper bound, and is then at most `tolerance`.
    """
    if not np.isfinite(x).all():
        return np.inf
    smallest = [x[layout.scalars].min(initial=0.0)]
    smallest += [blocks.smallest(x).min() for blocks in layout.spins]
    for others in layout.nonsymmetric:
        rows = others.gather(x)
        smallest.append(-others.shortfall(rows, np.ones_like(rows), dual)[0])
    smallest += [_smallest_eigenvalue(blocks, x, tolerance) for blocks in layout.matrices]
    return float(max(0.0, -min(smallest)))


def _smallest_eigenvalue(blocks: MatrixBlocks, x: Floats, tolerance: float) -> float:
    if blocks.order >= _CHOLESKY_ORDER:
        for shift in (tolerance * 1e-4, tolerance):
            if _is_definite(blocks, x, shift):
                return -shift
    return float(np.linalg.eigvalsh(_matrices(blocks, x)).min())


def _matrices(blocks: MatrixBlocks, x: Floats) -> Floats:
    return blocks.matrices(blocks.gather(x) / blocks.weights)


def _is_definite(blocks: MatrixBlocks, x: Floats, shift: Floats | float) -> bool:
    """Whether each block of x, with its diagonal shifted, has a Cholesky factor.

    Off the diagonal x holds the entries times √2, so that multiple of the block is factored.
    """
    diagonals = SQRT2 * (x[blocks.diagonal].repeat(blocks.cone.degree, axis=1) + shift)
    if blocks.cone.degree == 1 and len(blocks) < blocks.order:
        return all(map(is_packed_definite, blocks.gather(x), diagonals))
    matrices = blocks.matrices(blocks.gather(x))
    np.einsum("bii->bi", matrices)[:] = diagonals
    if len(matrices) < matrices.shape[1]:
        return all(upper_factor(matrix) is not None for matrix in matrices)
    try:
        np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        return False
    return True
