"""How far a point is outside the cone."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.model import tolerances
from sdpjordan.model.arrays import Floats, Ints, largest
from sdpjordan.model.blocks import MatrixBlocks
from sdpjordan.model.cholesky import upper_factor
from sdpjordan.model.layout import Layout

# From this order on, a bound from a Cholesky factorisation will do for the dearer eigenvalues.
_CHOLESKY_ORDER = 200


#: The size of each of the given coordinates.
Sizes = Callable[[Ints], Floats]


class Deficit(NamedTuple):
    """The most negative eigenvalue of a scaled point, negated, and what the point itself lacks."""

    depth: float
    part: Floats


def deficit(layout: Layout, x: Floats, sizes: Sizes, dual: bool = False) -> Deficit:
    """The negative part of x, once each of its diagonal entries is measured by its own size."""
    entries, part, depth = x / layout.weights, np.zeros(len(x)), 0.0
    if not math.isfinite(entries @ entries):
        return Deficit(math.inf, part)
    if len(negative := layout.scalars[x[layout.scalars] < 0]):
        part[negative] = -x[negative]
        depth = largest(part[negative] / sizes(negative))
    for spins in layout.spins:
        ends = sizes(spins.diagonal)
        scales = np.sqrt(ends[:, spins.ends[0]] * ends[:, spins.ends[1]])
        values, axes = jordan.spin_spectrum(spins.standard(spins.gather(entries) / scales))
        if values.min() < -tolerances.ROUNDING:
            low, high = np.maximum(-values, 0.0).T[..., None]
            lacking = spins.pack(np.hstack([high + low, (high - low) * axes]) / 2)
            spins.scatter(lacking * scales * spins.weights, part)
            depth = max(depth, low.max())
    for blocks in layout.matrices:
        scales = sizes(blocks.diagonal).repeat(blocks.cone.degree, axis=1)
        own = np.abs(x[blocks.diagonal]).repeat(blocks.cone.degree, axis=1)
        shift = blocks.order * tolerances.ROUNDING * (own + tolerances.DEFAULT * scales)
        if not _is_definite(blocks.triangles(blocks.gather(entries)), shift):
            roots = np.sqrt(scales)[..., None]
            values, vectors = np.linalg.eigh(blocks.unpack(entries) / roots / roots.mT)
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
    entries = x / layout.weights
    smallest += [_smallest_eigenvalue(blocks, entries, tolerance) for blocks in layout.matrices]
    return float(max(0.0, -min(smallest)))


def _smallest_eigenvalue(blocks: MatrixBlocks, entries: Floats, tolerance: float) -> float:
    if blocks.order >= _CHOLESKY_ORDER:
        for shift in (tolerance * 1e-4, tolerance):
            if _is_definite(blocks.triangles(blocks.gather(entries)), shift):
                return -shift
    return float(np.linalg.eigvalsh(blocks.unpack(entries)).min())


def _is_definite(matrices: Floats, shift: Floats | float) -> bool:
    """Whether each lower triangle, with a shifted diagonal, has a Cholesky factor. Overwrites."""
    np.einsum("bii->bi", matrices)[:] += shift
    if len(matrices) < matrices.shape[1]:
        return all(upper_factor(matrix) is not None for matrix in matrices)
    try:
        np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        return False
    return True
