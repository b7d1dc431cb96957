"""Batches of exponential and power cones, which have no Jordan product."""

import numpy as np

from sdpjordan.model.arrays import Floats, Ints, Mask
from sdpjordan.model.blocks import Blocks
from sdpjordan.model.cones import Power

# Distances to the cone are bracketed between these, to within a few percent.
_NEAREST, _FURTHEST, _HALVINGS = 1e-16, 1e4, 10


class NonsymmetricBlocks(Blocks):
    """Each triple has one scale, which is kept at its first coordinate."""

    weights = np.ones(3)
    ends = (np.zeros(3, dtype=int), np.zeros(3, dtype=int))

    @property
    def diagonal(self) -> Ints:
        return self.starts[:, None]

    @property
    def from_dual(self) -> Floats:
        """The symmetric matrix that maps the dual cone onto the cone."""
        raise NotImplementedError

    def mapped_from_dual(self, rows: Floats) -> Floats:
        """`from_dual` applied to one row for each block."""
        return rows @ self.from_dual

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
            depth, moves = self.shortfall(rows @ matrix, sizes @ np.abs(matrix), dual=False)
            return depth, moves @ np.linalg.inv(matrix) if depth else moves
        moves = np.zeros_like(rows)
        with np.errstate(all="ignore"):
            if not len(outside := np.flatnonzero(~self.contains(*rows.T))):
                return 0.0, moves
            rows, sizes = rows[outside], sizes[outside]
            low, high = np.full((len(rows), 1), _NEAREST), np.full((len(rows), 1), _FURTHEST)
            best = self.inward(rows, high * sizes)[-1]
            for _ in range(_HALVINGS):
                middle = np.sqrt(low * high)
                for moved in self.inward(rows, middle * sizes)[::-1]:
                    inside = self.contains(*moved.T)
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


class PowerBlocks(NonsymmetricBlocks):
    cone: Power

    @property
    def from_dual(self) -> Floats:
        return np.diag([1 / self.cone.alpha, 1 / (1 - self.cone.alpha), 1.0])

    def contains(self, x: Floats, y: Floats, z: Floats) -> Mask:
        return (x >= 0) & (y >= 0) & (self._mean(x, y) >= np.abs(z))

    def inward(self, rows: Floats, steps: Floats) -> list[Floats]:
        moved = rows + steps
        moved[:, 2] = np.sign(rows[:, 2]) * np.maximum(np.abs(rows[:, 2]) - steps[:, 2], 0)
        return [moved]

    def steepest_rays(self, costs: Floats) -> list[Floats]:
        x, y = 1 / np.maximum(costs @ self.from_dual, _NEAREST)[:, :2].T
        curved = np.column_stack([x, y, -np.sign(costs[:, 2]) * self._mean(x, y)])
        return [curved, np.array([[1.0, 0, 0]]), np.array([[0.0, 1, 0]])]

    def _mean(self, x: Floats, y: Floats) -> Floats:
        return x**self.cone.alpha * y ** (1 - self.cone.alpha)
