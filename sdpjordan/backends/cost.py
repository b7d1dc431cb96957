"""The outline of a problem, from which a solver's time and memory are estimated."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.algebra.embeddings import target_of
from sdpjordan.backends.protocol import Backend
from sdpjordan.model.arrays import Ints, Mask, assemble
from sdpjordan.model.budget import DENSE_FLOP
from sdpjordan.model.cones import Cone, Free, MatrixCone, Nonnegative
from sdpjordan.model.fill import clique_orders, gram_fill
from sdpjordan.model.layout import MatrixBlocks
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.vectorization import locate

_ITERATIONS = 20
_DENSE_ROW = 4
# Cliques are counted in blocks at least this large, and at most this full, overall and per row.
_CHORDAL_ORDER, _CHORDAL_DENSITY, _CHORDAL_DEGREE = 35, 0.5, 30


class Estimate(NamedTuple):
    """What a solve is expected to take. Within a factor of two or three is good enough."""

    seconds: float
    bytes: float


@dataclass(frozen=True)
class BlockShape:
    """A batch of equal cones, with `nonzeros` entries of A in all.

    `rows` is the root mean square of the rows that meet one of them. The rest is for matrix cones.
    `dense_rows` counts the meetings with over four entries per matrix row, which have
    `dense_nonzeros` in all. Where large blocks have sparse data, `cliques` has the orders of the
    cliques of a chordal extension of their patterns.
    """

    cone: Cone
    copies: int
    rows: float
    nonzeros: float
    dense_rows: float = 0.0
    dense_nonzeros: float = 0.0
    cliques: tuple[int, ...] = ()


@dataclass(frozen=True)
class Shape:
    """What the cost of a solve depends on.

    `blocks` has one entry per distinct cone, with the free and the nonnegative variables merged
    into one each. `factor_flops` and `factor_entries` describe a sparse Cholesky factorisation of
    the Schur complement, in which two rows are linked when they meet the same block.
    """

    blocks: tuple[BlockShape, ...]
    rows: int
    factor_flops: float
    factor_entries: float


def shape_of(problem: Problem) -> Shape:
    layout, A = layout_of(problem), problem.A
    opens_block = np.zeros(layout.dimension, dtype=bool)
    opens_block[layout.free] = opens_block[layout.scalars] = True
    for blocks in layout.blocks:
        opens_block[blocks.starts] = True
    block_of = np.cumsum(opens_block, dtype=A.indices.dtype) - 1
    count = int(opens_block.sum())
    meets = sp.csr_array(
        (np.ones(A.nnz), block_of[A.indices], A.indptr.copy()), (A.shape[0], count)
    )
    meets.sum_duplicates()
    rows, nonzeros = (
        np.bincount(meets.indices, None, count),
        np.bincount(meets.indices, meets.data, count),
    )

    def batch(cone: Cone, copies: int, starts: Ints) -> BlockShape:
        members = block_of[starts]
        spread = float(np.sqrt(np.mean(rows[members] ** 2.0)))
        return BlockShape(cone, copies, spread, float(nonzeros[members].sum()))

    merged = [(Free, layout.free), (Nonnegative, layout.scalars)]
    batches = [batch(kind(len(starts)), 1, starts) for kind, starts in merged if len(starts)]
    batches += [batch(spins.cone, len(spins), spins.starts) for spins in layout.spins]
    occupied = problem.c != 0
    occupied[A.indices] = True
    for blocks in layout.matrices:
        outline = batch(blocks.cone, len(blocks), blocks.starts)
        long = meets.data > _DENSE_ROW * blocks.cone.size * blocks.cone.degree
        dense = meets.data[long][np.isin(meets.indices[long], block_of[blocks.starts])]
        outline = replace(outline, dense_rows=len(dense), dense_nonzeros=float(dense.sum()))
        batches.append(replace(outline, cliques=_cliques(blocks, occupied)))
    return Shape(tuple(batches), A.shape[0], *gram_fill(meets))


def _cliques(blocks: MatrixBlocks, occupied: Mask) -> tuple[int, ...]:
    cone, pattern = blocks.cone, blocks.gather(occupied)
    most = min(_CHORDAL_DENSITY * cone.dimension, _CHORDAL_DEGREE * cone.size)
    if cone.size < _CHORDAL_ORDER or np.count_nonzero(pattern, axis=1).max() > most:
        return ()
    block, coordinate = np.nonzero(pattern)
    row, column, _ = locate(coordinate, cone.degree)
    nodes, first = len(blocks) * cone.size, block * cone.size
    graph = assemble([(first + row, first + column, 1.0)], (nodes, nodes))
    return tuple(clique_orders(graph).tolist())


def estimate(backend: Backend, shape: Shape) -> Estimate:
    """What the back end expects of the problem, once it is written over the back end's cones."""
    blocks = []
    for block in shape.blocks:
        cone, copies = target_of(block.cone, backend.cones, smallest=True)
        # An embedding in a larger cone writes each entry about twice.
        growth = 2 if cone.dimension * copies > block.cone.dimension else 1
        cliques = tuple(order * cone.size // block.cone.size for order in block.cliques)
        dense = block.dense_rows, growth * block.dense_nonzeros
        nonzeros = growth * block.nonzeros
        blocks.append(
            BlockShape(cone, block.copies * copies, block.rows, nonzeros, *dense, cliques)
        )
    model = getattr(backend, "estimate", _interior_point)
    return Estimate(*model(replace(shape, blocks=tuple(blocks))))


def _interior_point(shape: Shape) -> Estimate:
    """A plain interior-point method, for a back end that offers no estimate of its own."""
    flops = shape.factor_flops
    for block in shape.blocks:
        order = block.cone.size * block.cone.degree if isinstance(block.cone, MatrixCone) else 1
        flops += 100.0 * block.copies * order**3 + 100 * block.copies * block.cone.dimension
        flops += 10 * block.nonzeros * (block.rows + order**2)
    return Estimate(0.01 + _ITERATIONS * flops * 2 * DENSE_FLOP, 0.0)
