"""Where each cone's coordinates lie, with equal blocks gathered for batched arithmetic."""

from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from itertools import compress, groupby
from typing import Self

import numpy as np

from sdpjordan.base.arrays import Floats, Ints, Mask, Sparse, assemble, group_by, ranges, starts_of
from sdpjordan.model.blocks import Blocks, MatrixBlocks, SpinBlocks
from sdpjordan.model.cones import (
    CONE_TYPES,
    Cone,
    Exponential,
    Free,
    MatrixCone,
    Nonnegative,
    Power,
    RotatedSecondOrder,
)
from sdpjordan.model.nonsymmetric import ExponentialBlocks, NonsymmetricBlocks, PowerBlocks
from sdpjordan.model.vectorization import SQRT2, locate

_TYPE_CODES = {kind: code for code, kind in enumerate(CONE_TYPES)}
_MOST_WORDS = 8


class Layout:
    """A product of cones, sorted into free coordinates, scalars and batches of equal blocks.

    A scalar is any coordinate that is simply nonnegative, whichever cone declared it. Power cones
    form one batch, whatever their exponents.
    """

    def __init__(self, cones: Sequence[Cone]) -> None:
        self.cones = tuple(cones)
        codes = np.array([_TYPE_CODES[type(cone)] for cone in self.cones], dtype=int)
        sizes = np.array([cone.size for cone in self.cones], dtype=int)
        self.members = group_by(codes, sizes)
        self.dimensions = np.zeros(len(self.cones), dtype=int)
        for members in self.members:
            self.dimensions[members] = self.cones[members[0]].dimension
        self.starts = starts_of(self.dimensions)
        self.dimension = int(self.dimensions.sum())

        self.spins: list[SpinBlocks] = []
        self.matrices: list[MatrixBlocks] = []
        self.nonsymmetric: list[NonsymmetricBlocks] = []
        is_scalar = np.zeros(len(self.cones), dtype=bool)
        for members in self.members:
            cone = self.cones[members[0]]
            if isinstance(cone, Free):
                continue
            if _is_orthant(cone):
                is_scalar[members] = True
            elif isinstance(cone, MatrixCone):
                self.matrices.append(MatrixBlocks(cone, self.starts[members]))
            elif isinstance(cone, Exponential):
                self.nonsymmetric.append(ExponentialBlocks(cone, self.starts[members]))
            elif isinstance(cone, Power):
                alphas = np.array([c.alpha for c in self.cones if isinstance(c, Power)])
                self.nonsymmetric.append(PowerBlocks(cone, self.starts[members], alphas))
            else:
                self.spins.append(SpinBlocks(cone, self.starts[members]))
        is_free = codes == _TYPE_CODES[Free]
        self.free = ranges(self.starts[is_free], self.dimensions[is_free])
        self.scalars = ranges(self.starts[is_scalar], self.dimensions[is_scalar])

    @property
    def distinct(self) -> list[Cone]:
        """One cone for each list of `members`."""
        return [self.cones[members[0]] for members in self.members]

    @property
    def symmetric(self) -> list[SpinBlocks | MatrixBlocks]:
        return [*self.spins, *self.matrices]

    @property
    def blocks(self) -> list[NonsymmetricBlocks | SpinBlocks | MatrixBlocks]:
        return [*self.nonsymmetric, *self.symmetric]

    @property
    def matrix_entries(self) -> int:
        """The numbers that all the matrix blocks take as full real matrices."""
        return sum(len(blocks) * blocks.order**2 for blocks in self.matrices)

    @property
    def conic(self) -> Ints:
        """The coordinates that are not free."""
        every = np.arange(self.dimension)
        return np.delete(every, self.free) if len(self.free) else every

    @property
    def conic_dimension(self) -> int:
        return self.dimension - len(self.free)

    def conic_part(self) -> "Layout":
        if not len(self.free):
            return self
        return Layout([cone for cone in self.cones if not isinstance(cone, Free)])

    def padded(self, conic: Floats) -> Floats:
        """A vector of the conic part, or each row of a matrix, with 0 in the free coordinates."""
        whole = np.zeros((*conic.shape[:-1], self.dimension))
        whole[..., self.conic] = conic
        return whole

    @cached_property
    def weights(self) -> Floats:
        """Coordinate over entry. Jordan products are simplest in entries: `x / weights`."""
        weights = np.ones(self.dimension)
        for spins in self.spins:
            spins.scatter(spins.weights, weights)
        for blocks in self.matrices:
            blocks.scatter(np.array(SQRT2), weights)
            weights[blocks.diagonal] = 1.0
        return weights

    @cached_property
    def diagonal(self) -> Ints:
        """The free and scalar coordinates, and those on the diagonals of the blocks, in order."""
        parts = [blocks.diagonal.ravel() for blocks in self.blocks]
        return np.sort(np.concatenate([self.free, self.scalars, *parts]))

    @cached_property
    def ends(self) -> Ints:
        """For each coordinate, the two diagonal coordinates that it lies between, as two rows.

        Those of matrix entry (i, j) are (i, i) and (j, j), and those of w are t, or u and v.
        """
        ends = np.empty((2, self.dimension), dtype=np.min_scalar_type(-self.dimension))
        ends[:, self.free], ends[:, self.scalars] = self.free, self.scalars
        for blocks in self.blocks:
            for side, local in zip(ends, blocks.ends, strict=True):
                blocks.scatter(blocks.starts[:, None].astype(ends.dtype) + local, side)
        return ends

    def between(self, sizes: Floats) -> Floats:
        """The geometric mean of `sizes` at each coordinate's ends. Scaling by it keeps the cone."""
        if not self.blocks:
            return sizes
        roots = np.sqrt(sizes)
        return roots.take(self.ends[0]) * roots.take(self.ends[1])

    def acting_on(self, actions: Iterable[tuple[Blocks, Floats]]) -> Sparse:
        """The identity, but for a small matrix on the first coordinates of some batches' blocks.

        A batch has one such matrix for all its blocks, or a stack with one for each.
        """
        unmoved, triplets = np.ones(self.dimension), []
        for blocks, matrix in actions:
            unmoved[blocks.starts[:, None] + np.arange(matrix.shape[-1])] = 0.0
            stack = matrix.reshape(-1, *matrix.shape[-2:])
            (i, j), first = np.nonzero(stack.any(axis=0)), blocks.starts[:, None]
            triplets.append((first + i, first + j, stack[:, i, j]))
        index = np.flatnonzero(unmoved)
        return assemble([(index, index, 1.0), *triplets], (self.dimension, self.dimension))

    def apart_from(self, batches: Sequence[MatrixBlocks]) -> Self:
        """The same coordinates, for arithmetic that is to pass over some of the matrix blocks."""
        rest = copy(self)
        rest.matrices = [blocks for blocks in self.matrices if blocks not in batches]
        return rest

    def whole_cones(self, marked: Mask) -> Mask:
        """The coordinates of the scalars and symmetric blocks that are marked throughout."""
        whole = np.zeros(self.dimension, dtype=bool)
        whole[self.scalars] = marked[self.scalars]
        for blocks in self.symmetric:
            blocks.scatter(np.all(blocks.gather(marked), axis=1)[:, None], whole)
        return whole

    def without(self, dropped: Mask) -> tuple[Cone, ...]:
        """The cones that are left when some coordinates go.

        A matrix keeps its field, and a second-order cone that is not kept whole becomes a ray.
        """
        before = np.searchsorted(np.flatnonzero(dropped), np.append(self.starts, self.dimension))
        lost, cones = np.diff(before), list(self.cones)
        for index in np.flatnonzero((lost > 0) & (lost < self.dimensions)):
            cone, size = cones[index], self.dimensions[index] - lost[index]
            if isinstance(cone, MatrixCone):
                cones[index] = type(cone)(int(locate(size, cone.degree)[1]))
            else:
                cones[index] = Free(size) if isinstance(cone, Free) else Nonnegative(size)
        return tuple(compress(cones, lost < self.dimensions))

    def census(self) -> dict[Cone, int]:
        """How many of each nonempty cone there are, with all free and all scalar ones merged."""
        counts: dict[Cone, int] = {blocks.cone: len(blocks) for blocks in self.symmetric[::-1]}
        for others in self.nonsymmetric[::-1]:
            counts |= Counter(others.take(np.argsort(-others.kinds())).cones)
        merged = (Nonnegative(len(self.scalars)), Free(len(self.free)))
        return counts | {cone: 1 for cone in merged if cone.size}

    def describe(self) -> str:
        """The cones in words, as in `PSD(10), 3 × PSD(2), Nonnegative(5)`."""
        return _in_words(self.census().items(), "sizes")

    def in_order(self) -> str:
        """The cones in words, one after another as they lie in x."""
        return _in_words(((cone, len([*run])) for cone, run in groupby(self.cones)), "runs")


def _in_words(counts: Iterable[tuple[Cone, int]], noun: str) -> str:
    words = [f"{n} × {cone}" if n > 1 else f"{cone}" for cone, n in counts]
    if len(words) > _MOST_WORDS:
        words[_MOST_WORDS - 2 : -1] = [f"… {len(words) - _MOST_WORDS + 1} more {noun}"]
    return ", ".join(words) or "no variables"


def _is_orthant(cone: Cone) -> bool:
    return isinstance(cone, Nonnegative) or cone.size <= 1 or cone == RotatedSecondOrder(2)
