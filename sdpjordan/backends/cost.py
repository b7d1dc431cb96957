"""The outline of a problem, from which a solver's time and memory are estimated."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.algebra.embeddings import target_of
from sdpjordan.backends.protocol import Backend
from sdpjordan.base.arrays import Ints, Sparse
from sdpjordan.base.budget import CALL, DENSE_FLOP, SWEEP, Budget
from sdpjordan.linalg.fill import Fill, gram_bounds, gram_fill, saddle_bounds, saddle_fill
from sdpjordan.model.cones import Cone, Free, MatrixCone, Nonnegative
from sdpjordan.model.problem import Problem, layout_of

_ITERATIONS = 20
_DENSE_ROW = 4


class Estimate(NamedTuple):
    """What a solve is expected to take. Within a factor of two or three is good enough."""

    seconds: float
    bytes: float


@dataclass(frozen=True)
class BlockShape:
    """A batch of equal cones, with `nonzeros` entries of A in all.

    `rows` is the root mean square of the rows that meet one of them. The rest is for matrix cones.
    `dense_rows` counts the meetings with over four entries per matrix row, which have
    `dense_nonzeros` in all. `density` is the share of a block's entries that any datum touches, in
    the fullest copy.
    """

    cone: Cone
    copies: int
    rows: float
    nonzeros: float
    dense_rows: float = 0.0
    dense_nonzeros: float = 0.0
    density: float = 1.0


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

    @property
    def saddle(self) -> tuple[float, float]:
        """The flops and entries of a factorisation in which the cones link no rows."""
        return self.factor_flops, self.factor_entries


@dataclass(frozen=True)
class _MeasuredShape(Shape):
    """The shape of a problem that is at hand, which has a closer `saddle`."""

    _saddle: Fill = field(repr=False, compare=False)

    @property
    def saddle(self) -> tuple[float, float]:
        return self._saddle


class Outline:
    """A problem's shape from one pass. The fill of its `open` factors is known only by bounds."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        A, self.open = problem.A, ["schur", "saddle"]
        budget.spent += 2 * (A.nnz + A.shape[1]) * SWEEP + 5 * CALL
        self._blocks, meets = _blocks_of(problem)
        self._measures = {"schur": partial(gram_fill, meets), "saddle": partial(saddle_fill, A)}
        self._bounds, self._rows = (
            {"schur": gram_bounds(meets), "saddle": saddle_bounds(A)},
            len(problem.b),
        )

    def shape(self, *full: str) -> Shape:
        """With the least fill that is possible, but the most in the factors that are named."""
        schur, saddle = (bounds[name in full] for name, bounds in self._bounds.items())
        return _MeasuredShape(self._blocks, self._rows, *schur, saddle)

    def measure(self, factor: str, budget: Budget) -> None:
        fill = self._measures[factor](budget)
        self._bounds[factor], self.open = (fill, fill), [f for f in self.open if f != factor]


def shape_of(problem: Problem) -> Shape:
    outline = Outline(problem, Budget())
    for factor in outline.open:
        outline.measure(factor, Budget())
    return outline.shape()


def _blocks_of(problem: Problem) -> tuple[tuple[BlockShape, ...], Sparse]:
    """The batches, and how many entries each row has in each block."""
    layout, A = layout_of(problem), problem.A
    opens_block = np.zeros(layout.dimension, dtype=bool)
    opens_block[layout.free] = opens_block[layout.scalars] = True
    for blocks in layout.blocks:
        opens_block[blocks.starts] = True
    lengths = np.diff(np.flatnonzero(opens_block), append=layout.dimension)
    count = len(lengths)
    block_of = np.arange(count, dtype=np.min_scalar_type(count)).repeat(lengths)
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
    batches += [batch(v.cone, len(v), v.starts) for v in [*layout.spins, *layout.nonsymmetric]]
    occupied = problem.c != 0
    occupied[A.indices] = True
    for blocks in layout.matrices:
        outline = batch(blocks.cone, len(blocks), blocks.starts)
        long = meets.data > _DENSE_ROW * blocks.cone.size * blocks.cone.degree
        dense = meets.data[long][np.isin(meets.indices[long], block_of[blocks.starts])]
        outline = replace(outline, dense_rows=len(dense), dense_nonzeros=float(dense.sum()))
        touched = int(np.count_nonzero(blocks.gather(occupied), axis=1).max())
        batches.append(replace(outline, density=touched / blocks.cone.dimension))
    return tuple(batches), meets


def estimate(backend: Backend, shape: Shape) -> Estimate:
    """What the back end expects of the problem, once it is written over the back end's cones."""
    return Estimate(*getattr(backend, "estimate", _interior_point)(as_taken(backend, shape)))


def as_taken(backend: Backend, shape: Shape) -> Shape:
    """The shape over a back end's cones."""
    blocks = []
    for block in shape.blocks:
        cone, copies = target_of(block.cone, backend.cones, smallest=True)
        if (cone, copies) == (block.cone, 1):
            blocks.append(block)
            continue
        # An embedding in a larger cone writes each entry about twice.
        growth = 2 if cone.dimension * copies > block.cone.dimension else 1
        blocks.append(
            replace(
                block,
                cone=cone,
                copies=block.copies * copies,
                nonzeros=growth * block.nonzeros,
                dense_nonzeros=growth * block.dense_nonzeros,
            )
        )
    return replace(shape, blocks=tuple(blocks))


def _interior_point(shape: Shape) -> Estimate:
    """A plain interior-point method, for a back end that offers no estimate of its own.

    It may be written in Python, with a call for each cone.
    """
    flops = shape.factor_flops
    for block in shape.blocks:
        order = block.cone.size * block.cone.degree if isinstance(block.cone, MatrixCone) else 1
        flops += 100.0 * block.copies * order**3 + 100 * block.copies * block.cone.dimension
        flops += 10 * block.nonzeros * (block.rows + order**2)
    calls = sum(block.copies for block in shape.blocks)
    return Estimate(0.01 + _ITERATIONS * (flops * 2 * DENSE_FLOP + calls * CALL), 0.0)
