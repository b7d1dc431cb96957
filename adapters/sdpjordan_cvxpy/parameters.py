"""A parametrised model's data for the present values of its parameters.

CVXPY compiles such a model into tensors once. Applying them through its own sparse slicing takes
longer than a small solve, and gives a new matrix even when no parameter is in it.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp


class Tensors:
    """The affine maps of a `ParamConeProg`.

    Each column belongs to one entry of a parameter, or to the constant 1. The rows of its `A` are
    the entries of [-A, b] by columns, those of `P` likewise, and those of `q` are c and the offset.
    """

    def __init__(self, program: Any) -> None:
        width, entries = program.x.size, sp.coo_array(program.A)
        height = entries.shape[0] // (width + 1)
        self._A = _Matrix(-entries, height, width)
        self._P = None if program.P is None else _Matrix(sp.coo_array(program.P), width, width)
        in_b = entries.row >= height * width
        places = entries.row[in_b] - height * width, entries.col[in_b]
        self._b = sp.csr_array((entries.data[in_b], places), (height, entries.shape[1]))
        self._cost = sp.csr_array(program.q)

    def applied(self, program: Any) -> dict[str, Any]:
        """The entries of CVXPY's data that depend on parameters."""
        point = np.ones(self._b.shape[1])
        for parameter in program.parameters:
            first = program.param_id_to_col[parameter.id]
            point[first : first + parameter.size] = np.ravel(parameter.value, order="F")
        cost = self._cost @ point
        data = {"c": cost[:-1], "offset": cost[-1], "A": self._A.at(point), "b": self._b @ point}
        return data | ({"P": self._P.at(point)} if self._P else {})


class _Matrix:
    """The matrix whose entries, by columns, are the first rows of a tensor."""

    def __init__(self, tensor: sp.coo_array, height: int, width: int) -> None:
        within = tensor.row < height * width
        column, row = np.divmod(tensor.row[within].astype(np.int64), height or 1)
        places, numbers = np.unique(row * width + column, return_inverse=True)
        entries = tensor.data[within], (numbers, tensor.col[within])
        self._tensor = sp.csr_array(entries, (len(places), tensor.shape[1]))
        rows, columns = np.divmod(places, width)
        starts = np.searchsorted(rows, np.arange(height + 1))
        self._last = sp.csr_array((np.zeros(len(places)), columns, starts), (height, width))

    def at(self, point: np.ndarray) -> sp.csr_array:
        """An unchanged matrix is the very same one."""
        values, last = self._tensor @ point, self._last
        if not np.array_equal(values, last.data):
            self._last = sp.csr_array((values, last.indices, last.indptr), last.shape)
        return self._last
