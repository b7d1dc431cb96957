"""What each block costs a back end, in a problem of many blocks that are tied in a tree."""

from functools import cached_property

import numpy as np

from sdpjordan.backends.cost import BlockShape, Shape, estimate
from sdpjordan.backends.protocol import Backend
from sdpjordan.base.arrays import Floats, Ints
from sdpjordan.base.errors import InputError
from sdpjordan.model.cones import MATRIX_CONES, Nonnegative
from sdpjordan.presolve.chordal.extension import Extension

# The back end is asked at these orders and counts of rows, and no more often than is needed.
_ORDERS = np.unique(np.round(2 ** np.arange(0, 24, 0.5)))
_ROWS = 2.0 ** np.arange(48)
_NEVER = 1e30


class CliqueCost:
    """A block's share of the back end's estimate, if the whole problem were split into its like.

    Where the cost grows faster than the rows, that also tells what it saves to have fewer ties.
    """

    def __init__(self, backend: Backend, maximal: Extension) -> None:
        self._backend, self._rows, self._vertices = backend, maximal.rows, len(maximal.vertices)
        self._separator = float(maximal.tree.separators.mean())
        self._logs = np.full((2, len(_ORDERS), len(_ROWS)), np.nan)

    @cached_property
    def start(self) -> float:
        """The seconds that any solve takes."""
        return self._seconds(1, 1, 1.0, 1)

    def __call__(self, orders: Ints, degrees: Ints, rows: Floats) -> Floats:
        (i, u), (j, v) = _bracket(_ORDERS, orders), _bracket(_ROWS, rows)
        corners = np.ravel_multi_index((degrees - 1, i, j), self._logs.shape)
        corners = corners + np.array([[0], [1], [len(_ROWS)], [len(_ROWS) + 1]])
        logs = self._logs.reshape(-1)
        for corner in np.unique(corners[np.isnan(logs[corners])]):
            field, order, count = np.unravel_index(corner, self._logs.shape)
            logs[corner] = np.log(self._share(int(_ORDERS[order]), int(field) + 1, _ROWS[count]))
        weights = np.array([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v])
        return np.exp((weights * logs[corners]).sum(axis=0))

    def _share(self, order: int, degree: int, rows: float) -> float:
        most = min(2 * self._rows / rows, self._vertices / max(order - self._separator, 1.0))
        copies = max(round(most), 1)
        seconds = self._seconds(order, degree, rows, copies) - self.start
        return max(seconds / copies, np.finfo(float).tiny)

    def _seconds(self, order: int, degree: int, rows: float, copies: int) -> float:
        """For a path of equal blocks, each of which passes half of its rows on to the next."""
        blocks = BlockShape(MATRIX_CONES[degree](order), copies, rows, copies * rows)
        if order == 1:
            blocks = BlockShape(Nonnegative(copies), 1, rows, copies * rows)
        factor = copies * rows**3 * 7 / 24, copies * rows**2 * 3 / 8
        shape = Shape((blocks,), int(copies * rows + 1) // 2, *factor)
        try:
            return estimate(self._backend, shape).seconds
        except InputError:  # The back end has no matrix cones.
            return _NEVER


def _bracket(grid: Floats, values: Floats) -> tuple[Ints, Floats]:
    """The grid point below each value, and the share of the way to the next, in logarithms."""
    below = np.searchsorted(grid, values, side="right") - 1
    return below, np.log(values / grid[below]) / np.log(grid[below + 1] / grid[below])
