"""What one more block costs a back end, in a problem of many blocks that are tied in a tree."""

from functools import cached_property

import numpy as np

from sdpjordan.backends.cost import BlockShape, Shape, estimate
from sdpjordan.backends.protocol import Backend
from sdpjordan.model.arrays import Floats, Ints
from sdpjordan.model.cones import MATRIX_CONES, Nonnegative
from sdpjordan.model.errors import InputError

# The back end is asked at these orders and counts of rows, and no more often than is needed.
_ORDERS = np.unique(np.round(2 ** np.arange(0, 24, 0.5)))
_ROWS = 2.0 ** np.arange(48)
_NEVER = 1e30


class CliqueCost:
    """The back end's own estimates for a split problem of about `rows` rows, interpolated."""

    def __init__(self, backend: Backend, rows: int) -> None:
        self._backend, self._rows = backend, rows
        self._logs = np.full((2, len(_ORDERS), len(_ROWS)), np.nan)

    @cached_property
    def start(self) -> float:
        """The seconds that any solve takes."""
        return self._seconds(3, 1, 1.0, 1)

    def __call__(self, orders: Ints, degrees: Ints, rows: Floats) -> Floats:
        (i, u), (j, v) = _bracket(_ORDERS, orders), _bracket(_ROWS, rows)
        corners = np.ravel_multi_index((degrees - 1, i, j), self._logs.shape)
        corners = corners + np.array([[0], [1], [len(_ROWS)], [len(_ROWS) + 1]])
        logs = self._logs.reshape(-1)
        for corner in np.unique(corners[np.isnan(logs[corners])]):
            field, order, count = np.unravel_index(corner, self._logs.shape)
            logs[corner] = np.log(self._marginal(int(_ORDERS[order]), int(field) + 1, _ROWS[count]))
        weights = np.array([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v])
        return np.exp((weights * logs[corners]).sum(axis=0))

    def _marginal(self, order: int, degree: int, rows: float) -> float:
        copies = max(int(self._rows / rows), 1)
        half, whole = (self._seconds(order, degree, rows, count) for count in (copies, 2 * copies))
        return max((whole - half) / copies, np.finfo(float).tiny)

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
            return _NEVER * copies


def _bracket(grid: Floats, values: Floats) -> tuple[Ints, Floats]:
    """The grid point below each value, and the share of the way to the next, in logarithms."""
    below = np.searchsorted(grid, values, side="right") - 1
    return below, np.log(values / grid[below]) / np.log(grid[below + 1] / grid[below])
