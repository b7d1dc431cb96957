"""An automorphism as a sparse matrix, and rows of data in its basis."""

import numpy as np
import scipy.sparse as sp

from sdpjordan.algebra.automorphism import Automorphism
from sdpjordan.algebra.costs import product_seconds
from sdpjordan.base import memory
from sdpjordan.base.arrays import Floats, Ints, Sparse, assemble, ranges
from sdpjordan.base.budget import CALL, SWEEP, Budget
from sdpjordan.model.blocks import MatrixBlocks
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import locate

#: The numbers held at a time by one pass.
CHUNK = 2_000_000
_GROWTH = 4


def congruence_seconds(layout: Layout, count: int = 1) -> float:
    """The cost of applying an automorphism to some vectors, which share the calls."""
    calls = (1 + len(layout.blocks)) * CALL
    return calls + 1.5 * count * (product_seconds(layout) - calls)


def terms(g: Automorphism) -> Floats:
    """For each coordinate, a bound on how many others its image under g depends on."""
    counts = np.ones(g.layout.dimension)
    for spins in g.layout.spins:
        spins.scatter(np.where(np.arange(spins.cone.size) < 2, spins.cone.size, 3), counts)
    for blocks, factors in zip(g.layout.matrices, g.matrices, strict=True):
        p, q = _ends(blocks, np.arange(blocks.cone.dimension))
        lengths = np.count_nonzero(factors, axis=2)
        blocks.scatter(lengths[:, p] * lengths[:, q], counts)
    return counts


def fill(A: Sparse, g: Automorphism) -> float:
    """A bound on the nonzeros of A g."""
    return min(float(terms(g)[A.indices].sum()), float(A.shape[0]) * A.shape[1])


def sparse_limit(A: Sparse) -> int:
    """The most nonzeros that rows may have in the new basis and count as no denser than A."""
    return _GROWTH * (A.nnz + A.shape[1])


def fills(A: Sparse, g: Automorphism) -> bool:
    return fill(A, g) > sparse_limit(A)


def is_dense(A: Sparse, g: Automorphism) -> bool:
    """Whether dense rows would hold little more than A g or A does."""
    return A.shape[0] * A.shape[1] <= max(2 * fill(A, g), sparse_limit(A))


def moved(A: Sparse, g: Automorphism, budget: Budget) -> Sparse:
    """A g, from the matrix of g or else row by row."""
    used = np.flatnonzero(np.bincount(A.indices, minlength=A.shape[1]))
    size, entries = terms(g)[used].sum(), float(A.shape[0]) * A.shape[1]
    if size > entries:
        budget.charge(congruence_seconds(g.layout, A.shape[0]) + 3 * entries * SWEEP)
        memory.require(60 * entries, "Recentring")
        return sp.csr_array(g.adjoint(A.toarray()))
    budget.charge(2 * fill(A, g) * SWEEP)
    memory.require(24 * fill(A, g), "Recentring")
    return A[:, used] @ matrix(g, used, budget)


def matrix(g: Automorphism, coordinates: Ints, budget: Budget) -> Sparse:
    """Some rows of the matrix of g."""
    layout, size = g.layout, terms(g)[coordinates].sum()
    budget.charge((6 * size + 10 * layout.dimension) * SWEEP + 10 * len(layout.blocks) * CALL)
    memory.require(80 * size, "Recentring")
    result = _beside_matrices(g)[coordinates]
    for blocks, factors in zip(layout.matrices, g.matrices, strict=True):
        result += _on_matrices(blocks, factors, coordinates, layout.dimension)
    return result


def _beside_matrices(g: Automorphism) -> Sparse:
    """On a second-order block the matrix is an arrow: diagonal, but for two rows and columns."""
    layout = g.layout
    unmoved = np.flatnonzero(~layout.whole_cones(np.ones(layout.dimension, dtype=bool)))
    triplets: list[tuple[Ints, Ints, Floats | float]] = [(unmoved, unmoved, 1.0)]
    triplets.append((layout.scalars, layout.scalars, g.scalars**2))
    for spins, factors in zip(layout.spins, g.spins, strict=True):
        index, tail = spins.coordinates, spins.coordinates[:, 2:]
        triplets.append((tail, tail, factors[:, :1] * factors[:, 1:2]))
        for head in (index[:, :1], index[:, 1:2]):
            probe = np.zeros(layout.dimension)
            probe[head] = 1.0
            triplets += [(index, head, g(probe)[index]), (head, tail, g.adjoint(probe)[tail])]
    return assemble(triplets, (layout.dimension, layout.dimension))


def _on_matrices(blocks: MatrixBlocks, factors: Floats, coordinates: Ints, width: int) -> Sparse:
    """Entry (p, q) of F X Fᵀ is the sum of F[p, a] X[a, b] F[q, b]."""
    order, dimension = blocks.order, blocks.cone.dimension
    block = np.searchsorted(blocks.starts, coordinates, side="right") - 1
    rows = np.flatnonzero((block >= 0) & (coordinates < blocks.starts[block] + dimension))
    block, local = block[rows], coordinates[rows] - blocks.starts[block[rows]]
    F = sp.csr_array(factors.reshape(-1, order))
    lengths, (p, q) = np.diff(F.indptr), (block * order + end for end in _ends(blocks, local))
    left, entry = ranges(F.indptr[p], lengths[p]), np.repeat(np.arange(len(p)), lengths[p])
    repeats = lengths[q][entry]
    right = ranges(F.indptr[q][entry], repeats)
    left, entry = np.repeat(left, repeats), np.repeat(entry, repeats)
    # Each entry of the real matrix, as the number of its coordinate from 1, with a sign.
    table = blocks.matrices(np.arange(1.0, dimension + 1)[None])[0].astype(int)
    source = table[F.indices[left], F.indices[right]]
    values = F.data[left] * F.data[right] * np.sign(source) * blocks.weights[local][entry]
    source = np.maximum(np.abs(source) - 1, 0)
    triplet = rows[entry], blocks.starts[block][entry] + source, values / blocks.weights[source]
    return assemble([triplet], (len(coordinates), width))


def _ends(blocks: MatrixBlocks, local: Ints) -> tuple[Ints, Ints]:
    """The row and column of the real matrix at which to read each coordinate of a block."""
    row, column, part = locate(local, degree := blocks.cone.degree)
    return row * degree + part, column * degree
