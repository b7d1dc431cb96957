"""MOSEK's layout of symmetric matrices against ours.

MOSEK lists the lower triangle by columns, with plain entries in a bar variable and scaled ones in
the svec domain. We list the upper triangle by columns, off-diagonal entries times √2.
"""

import math

import numpy as np
from numpy.typing import ArrayLike


class Triangles:
    """Symmetric matrices of the given orders, stored one after another.

    For each of our coordinates, `block`, `row` and `column` (row ≥ column) name its entry, `weight`
    is coordinate over entry, and `position` is the entry's place in MOSEK's list.
    """

    def __init__(self, orders: ArrayLike) -> None:
        self.orders = np.array(orders, dtype=np.int64)
        self.lengths = self.orders * (self.orders + 1) // 2
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.dimension = int(self.lengths.sum())
        self.block = np.repeat(np.arange(len(self.orders)), self.lengths)
        local = np.arange(self.dimension) - self.starts[self.block]
        self.row = ((np.sqrt(8 * local + 2) - 1) // 2).astype(np.int64)
        self.column = local - self.row * (self.row + 1) // 2
        self.weight = np.where(self.row == self.column, 1.0, math.sqrt(2))
        before = self.column * (2 * self.orders[self.block] - self.column - 1) // 2
        self.position = self.starts[self.block] + before + self.row

    def coordinate(self, block: ArrayLike, row: ArrayLike, column: ArrayLike) -> np.ndarray:
        """Our coordinate for each of MOSEK's lower-triangle triplets."""
        block, row, column = (np.asarray(part, dtype=np.int64) for part in (block, row, column))
        return self.starts[block] + row * (row + 1) // 2 + column

    def from_bar(self, entries: ArrayLike) -> np.ndarray:
        """The coordinates of consecutive bar variables."""
        return np.asarray(entries, dtype=float)[self.position] * self.weight

    def to_bar(self, coordinates: np.ndarray) -> list[np.ndarray]:
        """The entries of each bar variable."""
        entries = np.empty(self.dimension)
        entries[self.position] = coordinates / self.weight
        return np.split(entries, self.starts[1:])[: len(self.orders)]
