"""The face of a cone that is orthogonal to a point of the dual cone.

A face of a symmetric cone is again one: for matrices it is V Z Vᵀ, where the columns of V span the
point's null space and Z is a smaller positive semidefinite matrix.
"""

from typing import NamedTuple

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.algebra.rotation import Rotation
from sdpjordan.algebra.table import real_entries
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Ints, Mask, Sparse, assemble, group_by, largest
from sdpjordan.model.blocks import MatrixBlocks
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import entry_weights, position, triangle


class Exposed(NamedTuple):
    """The map onto a face, and how far the point that exposes it is outside the dual cone.

    `weakest` is the least eigenvalue that is cut, up to 1. Where that is more, as it is for a dense
    matrix with entries of 1, `error` is beside it. `is_plain` means that only coordinates are cut.
    """

    psi: Isomorphism
    error: float
    weakest: float
    is_plain: bool


def expose(layout: Layout, s: Floats, least: float, orthonormal: bool = False) -> Exposed:
    """The face that is left once the directions in which s exceeds `least` are removed.

    Unless `orthonormal`, V is the identity on most of its rows, which keeps sparse data sparse.
    """
    entries, kept = s / layout.weights, np.ones(layout.dimension, dtype=bool)
    uncut = [layout.free, *(batch.coordinates.ravel() for batch in layout.nonsymmetric)]
    errors, spectra = [largest(s[np.concatenate(uncut)])], [s[layout.scalars]]
    kept[layout.scalars] = s[layout.scalars] <= least
    # A block that changes its basis keeps as many of its first coordinates as it will have.
    plain, rays, turns = kept.copy(), [], []
    for spins in layout.spins:
        values, axes = jordan.spin_spectrum(spins.unpack(entries))
        spectra.append(values.ravel())
        cut, ray = values[:, 1] > least, (values[:, 1] > least) & (values[:, 0] <= least)
        kept[spins.coordinates[cut]] = plain[spins.coordinates[cut]] = False
        kept[spins.starts[ray]] = True
        direction = spins.pack(np.hstack([np.ones((ray.sum(), 1)), -axes[ray]]) / 2) * spins.weights
        rays.append((spins.coordinates[ray], spins.starts[ray, None], direction))
    for blocks in layout.matrices:
        rows, diagonal = blocks.gather(entries), entries[blocks.diagonal]
        beside = np.abs(rows[:, blocks.weights != 1]).max(axis=1)
        dense = beside > tolerances.ROUNDING * least / tolerances.SEEN_EXPOSED
        errors.append(beside[~dense].max(initial=0.0))
        spectra.append(diagonal[~dense].ravel())
        if (diagonal > least).any():
            i, j, _ = triangle(blocks.cone.size, blocks.cone.degree)
            spared = (diagonal <= least)[:, i] & (diagonal <= least)[:, j] & ~dense[:, None]
        else:
            spared = ~dense[:, None]
        blocks.scatter(spared, kept)
        blocks.scatter(spared, plain)
        if dense.any():
            values, found = _null_spaces(blocks, rows, np.flatnonzero(dense), least, orthonormal)
            spectra.append(values.ravel())
            for starts, basis in found:
                order = basis.shape[2] // blocks.cone.degree
                kept[starts[:, None] + np.arange(position(0, order, blocks.cone.degree))] = True
                turns += [(blocks, starts, basis)] * (order > 0)
    new, count, same = np.cumsum(kept) - 1, int(kept.sum()), np.flatnonzero(plain)
    triplets = [(same, new[same], 1.0), *((old, new[first], ray) for old, first, ray in rays)]
    direct = assemble(triplets, (layout.dimension, count))
    direct.eliminate_zeros()
    rotations = tuple(_rotation(*turn, new, count) for turn in turns)
    spectrum = np.concatenate(spectra)
    weakest = spectrum.min(where=spectrum > least, initial=spectrum.max(initial=0.0))
    error = max(*errors, -spectrum.min(initial=0.0)) / max(weakest, 1.0)
    psi, is_plain = Isomorphism(layout.without(~kept), direct, rotations), count == len(same)
    return Exposed(psi, float(error), float(min(weakest, 1.0)) or 1.0, is_plain)


def _null_spaces(
    blocks: MatrixBlocks, rows: Floats, chosen: Ints, least: float, orthonormal: bool
) -> tuple[Floats, list[tuple[Ints, Floats]]]:
    """The eigenvalues of the chosen blocks, and their null spaces by dimension."""
    memory.require(64 * len(chosen) * blocks.order**2, "Finding a face")
    values, vectors = np.linalg.eigh(blocks.matrices(rows[chosen]))
    degree = blocks.cone.degree
    ranks, found = np.count_nonzero(values > least, axis=1) // degree, []
    for members in group_by(ranks):
        basis = _echelon(vectors[members][..., blocks.order - degree * ranks[members[0]] :], degree)
        if orthonormal:
            basis = np.linalg.solve(np.linalg.cholesky(basis.mT @ basis), basis.mT).mT
        found.append((blocks.starts[chosen[members]], basis))
    return values, found


def _echelon(span: Floats, degree: int) -> Floats:
    """A basis of the complement of each span, which is the identity off some pivot rows.

    Rows are taken `degree` at a time, so the basis is one over the block's own field.
    """
    count, order, rank = span.shape
    block, rest = np.arange(count)[:, None], span.copy()
    is_pivot: Mask = np.zeros((count, order), dtype=bool)
    for _ in range(rank // degree if rank < order else 0):
        lengths = np.einsum("bij,bij->bi", rest[:, ::degree], rest[:, ::degree])
        rows = degree * lengths.argmax(axis=1)[:, None] + np.arange(degree)
        is_pivot[block, rows] = True
        unit = rest[block, rows] / np.sqrt(lengths.max(axis=1))[:, None, None]
        rest -= rest @ unit.mT @ unit
    others, pivots = np.hsplit(np.argsort(is_pivot, axis=1, kind="stable"), [order - rank])
    basis = np.zeros((count, order, order - rank))
    basis[block, others, np.arange(order - rank)] = 1.0
    if 0 < rank < order:
        found = -np.linalg.solve(span[block, pivots].mT, span[block, others].mT)
        whole = np.rint(found)
        basis[block, pivots] = np.where(np.abs(found - whole) < tolerances.NOISE, whole, found)
    return basis


def _rotation(blocks: MatrixBlocks, starts: Ints, basis: Floats, new: Ints, count: int) -> Rotation:
    order, degree = blocks.order, blocks.cone.degree
    padded = np.pad(basis, ((0, 0), (0, 0), (0, order - basis.shape[2])))
    return Rotation(
        blocks.cone, starts, padded, _corner(order, basis.shape[2], degree, new[starts], count)
    )


def _corner(order: int, inner: int, degree: int, firsts: Ints, count: int) -> Sparse:
    """From coordinates that begin at `firsts` to the upper left corners of real matrices."""
    z, signs = real_entries(np.arange(inner)[:, None], np.arange(inner), degree)
    (row, column), z = np.nonzero(signs), z[signs != 0]
    values = signs[row, column] / entry_weights(inner // degree, degree)[z]
    block = np.arange(len(firsts))[:, None]
    triplet = (block * order + row) * order + column, firsts[block] + z, values
    return assemble([triplet], (len(firsts) * order**2, count))
