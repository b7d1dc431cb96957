"""Batches of exponential and power cones, which have no Jordan product."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sdpjordan.base.arrays import Floats, Ints, Mask
from sdpjordan.model.blocks import Blocks
from sdpjordan.model.cones import Cone, Power

# Distances to the cone are bracketed between these, to within a few percent.
_NEAREST, _FURTHEST, _HALVINGS = 1e-16, 1e4, 10


class NonsymmetricBlocks(Blocks):
    """Each triple has one scale, which is kept at its first coordinate."""

    @property
    def weights(self) -> Floats:
        return np.ones(3)

    @property
    def ends(self) -> tuple[Ints, Ints]:
        return np.zeros(3, dtype=int), np.zeros(3, dtype=int)

    @property
    def diagonal(self) -> Ints:
        return self.starts[:, None]

    @property
    def from_dual(self) -> Floats:
        """The symmetric matrix that maps the dual cone onto the cone, or one for each block."""
        raise NotImplementedError

    def mapped_from_dual(self, rows: Floats) -> Floats:
        """`from_dual` applied to one row for each block."""
        return _times(rows, self.from_dual)

    def kinds(self) -> Ints:
        """A number for each block, counted from 0, that is the same for equal cones."""
        return np.zeros(len(self), dtype=int)

    def take(self, blocks: Ints) -> Self:
        return type(self)(self.cone, self.starts[blocks])

    def contains(self, x: Floats, y: Floats, z: Floats) -> Mask:
        raise NotImplementedError

    def inward(self, rows: Floats, steps: Floats) -> list[Floats]:
        """The rows moved by `steps` in the ways that may lead into the cone."""
        raise NotImplementedError

    def steepest_rays(self, costs: Floats) -> list[Floats]:
        """Points of the cone, one of which has a negative cost if any has."""
        raise NotImplementedError

    def descent(self, costs: Floats) -> Floats:
        """For each row of costs, a point of the cone with a negative cost, or else 0."""
        rays = np.array(np.broadcast_arrays(*self.steepest_rays(costs)))
        rays /= np.linalg.norm(rays, axis=2, keepdims=True)
        return (rays * np.maximum(-(rays * costs).sum(axis=2, keepdims=True), 0)).sum(axis=0)

    def shortfall(self, rows: Floats, sizes: Floats, dual: bool) -> tuple[float, Floats]:
        """The least multiple of `sizes` that moves all the rows into the cone, and each move."""
        if dual:
            matrix = self.from_dual
            depth, moves = self.shortfall(_times(rows, matrix), _times(sizes, abs(matrix)), False)
            return depth, _times(moves, np.linalg.inv(matrix)) if depth else moves
        moves = np.zeros_like(rows)
        with np.errstate(all="ignore"):
            if not len(outside := np.flatnonzero(~self.contains(*rows.T))):
                return 0.0, moves
            some, rows, sizes = self.take(outside), rows[outside], sizes[outside]
            low, high = np.full((len(rows), 1), _NEAREST), np.full((len(rows), 1), _FURTHEST)
            best = self.inward(rows, high * sizes)[-1]
            for _ in range(_HALVINGS):
                middle = np.sqrt(low * high)
                for moved in self.inward(rows, middle * sizes)[::-1]:
                    inside = some.contains(*moved.T)
                    best[inside], high[inside] = moved[inside], middle[inside]
                low = np.where(high > middle, middle, low)
        moves[outside] = best - rows
        return float(high.max()), moves


class ExponentialBlocks(NonsymmetricBlocks):
    from_dual = np.array([[1.0, -1, 0], [-1, 0, 0], [0, 0, 1]])

    def contains(self, x: Floats, y: Floats, z: Floats) -> Mask:
        return np.where(y > 0, x <= y * (np.log(z) - np.log(y)), (y == 0) & (x <= 0) & (z >= 0))

    def inward(self, rows: Floats, steps: Floats) -> list[Floats]:
        return [rows + steps * [-1, 0, 1], rows + steps * [-1, 1, 1]]

    def steepest_rays(self, costs: Floats) -> list[Floats]:
        ratio = np.maximum(-costs[:, 0], _NEAREST) / np.maximum(costs[:, 2], _NEAREST)
        curved = np.column_stack([np.log(ratio), np.ones(len(ratio)), ratio])
        return [curved, np.array([[-1.0, 0, 0]]), np.array([[0.0, 0, 1]])]


@dataclass(frozen=True, eq=False)
class PowerBlocks(NonsymmetricBlocks):
    """Power cones with any exponents `alphas`. `cone` is one of them, and stands for their type."""

    alphas: Floats

    @property
    def cones(self) -> list[Cone]:
        distinct, kinds = np.unique(self.alphas, return_inverse=True)
        return np.array([*map(Power, distinct.tolist())])[kinds].tolist()

    @property
    def name(self) -> str:
        low, high = self.alphas.min(), self.alphas.max()
        return str(Power(low)) if low == high else f"Power({low:.3g} to {high:.3g})"

    @property
    def from_dual(self) -> Floats:
        shares = np.column_stack([self.alphas, 1 - self.alphas, np.ones(len(self))])
        return np.eye(3) / shares[:, None]

    def kinds(self) -> Ints:
        return np.unique(self.alphas, return_inverse=True)[1]

    def take(self, blocks: Ints) -> Self:
        return type(self)(self.cone, self.starts[blocks], self.alphas[blocks])

    def contains(self, x: Floats, y: Floats, z: Floats) -> Mask:
        return (x >= 0) & (y >= 0) & (self._mean(x, y) >= np.abs(z))

    def inward(self, rows: Floats, steps: Floats) -> list[Floats]:
        moved = rows + steps
        moved[:, 2] = np.sign(rows[:, 2]) * np.maximum(np.abs(rows[:, 2]) - steps[:, 2], 0)
        return [moved]

    def steepest_rays(self, costs: Floats) -> list[Floats]:
        x, y = 1 / np.maximum(self.mapped_from_dual(costs), _NEAREST)[:, :2].T
        curved = np.column_stack([x, y, -np.sign(costs[:, 2]) * self._mean(x, y)])
        return [curved, np.array([[1.0, 0, 0]]), np.array([[0.0, 1, 0]])]

    def _mean(self, x: Floats, y: Floats) -> Floats:
        return x**self.alphas * y ** (1 - self.alphas)


def _times(rows: Floats, matrices: Floats) -> Floats:
    """Each row times the one matrix, or times its own."""
    return rows @ matrices if matrices.ndim == 2 else np.einsum("bi,bij->bj", rows, matrices)
