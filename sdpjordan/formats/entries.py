"""Between the matrix entries that files list and the coordinates of a problem."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.arrays import Floats, Ints, Sparse, row_indices, starts_of
from sdpjordan.base.errors import InputError
from sdpjordan.formats.text import Passage
from sdpjordan.model.cones import Cone, MatrixCone
from sdpjordan.model.problem import Problem, cost_of, derive
from sdpjordan.model.vectorization import SQRT2, locate, position


class Entries(NamedTuple):
    """Entries of upper triangles, counted from 0. A vector counts as a diagonal matrix.

    `matrix` is the row of the data that an entry belongs to, and `part` is 1 if it is imaginary.
    """

    matrix: Ints
    block: Ints
    row: Ints
    column: Ints
    part: Ints
    value: Floats


class BlockTable(NamedTuple):
    """The size, degree (0 for a vector) and first coordinate of each cone, as arrays."""

    sizes: Ints
    degrees: Ints
    starts: Ints
    dimension: int

    @classmethod
    def of(cls, cones: Sequence[Cone]) -> Self:
        facts = [(c.size, c.degree if isinstance(c, MatrixCone) else 0, c.dimension) for c in cones]
        sizes, degrees, dimensions = np.array(facts, dtype=np.int64).reshape(-1, 3).T.copy()
        return cls(sizes, degrees, starts_of(dimensions), int(dimensions.sum()))

    @property
    def dimensions(self) -> Ints:
        return np.diff(self.starts, append=self.dimension)

    @property
    def in_matrices(self) -> int:
        return int(self.dimensions[self.degrees > 0].sum())

    @property
    def full_lengths(self) -> Ints:
        """The number of entries in each block, with both triangles of a matrix."""
        return np.where(self.degrees > 0, self.sizes**2, self.sizes)

    def coordinates(self, block: Ints, row: Ints, column: Ints) -> Ints:
        """The first coordinate of each entry, given in either triangle."""
        low, high = np.minimum(row, column), np.maximum(row, column)
        return self.starts[block] + position(low, high, self.degrees[block])

    def entries(self, data: Sparse) -> Entries:
        """The entries that the stored coordinates in each row of `data` stand for."""
        block = np.searchsorted(self.starts, data.indices, side="right") - 1
        within, degree = data.indices - self.starts[block], self.degrees[block]
        row, column, part = locate(within, np.maximum(degree, 1))
        row, column = np.where(degree > 0, [row, column], within)
        value = np.where(row == column, data.data, _unscaled(data.data))
        return Entries(row_indices(data), block, row, column, part, value)


def scaled(value: Any, row: Ints, column: Ints, factor: float = SQRT2) -> Any:
    """Entries as coordinates: times √2 off the diagonal. `Problem` refuses any that overflow."""
    with np.errstate(over="ignore", invalid="ignore"):
        return value * np.where(row == column, 1.0, factor)


def _unscaled(coordinate: Floats) -> Floats:
    """An entry that `scaled` takes back to the coordinate if any does, else the nearest."""
    entry = coordinate / SQRT2
    # Two neighbouring floats can share a product. The short decimal is the one the user wrote.
    with np.errstate(over="ignore", invalid="ignore"):
        short = np.round(entry, 10)
        return np.where(short * SQRT2 == coordinate, short, entry)


def distinct(
    rows: Ints, columns: Ints, values: Any, shape: tuple[int, int], source: Passage
) -> Any:
    """The sparse matrix with one entry per line of `source`. A repeated entry counts once."""
    matrix = sp.csr_array((values, (rows, columns)), shape=shape)
    if matrix.nnz == len(values):
        return matrix
    order = np.lexsort((columns, rows))
    repeats = (np.diff(rows[order]) == 0) & (np.diff(columns[order]) == 0)
    earlier, later = order[:-1][repeats], order[1:][repeats]
    if (conflicts := np.flatnonzero(values[earlier] != values[later])).size:
        k = conflicts[later[conflicts].argmin()]
        raise InputError(
            f"line {source.line(later[k]).number} gives the entry of line "
            f"{source.line(earlier[k]).number} twice, with a different value."
        )
    rows, columns, values = (np.delete(array, later) for array in (rows, columns, values))
    return sp.csr_array((values, (rows, columns)), shape=shape)


def checked_rows(values: Any, indices: Any, starts: Any, shape: tuple[int, ...]) -> Sparse:
    """A CSR array from untrusted parts. SciPy checks too little, and then reads out of bounds."""
    if len(shape) != 2 or any(p.dtype.kind not in "iu" or p.ndim != 1 for p in (indices, starts)):
        raise ValueError("a sparse matrix needs whole indices and two dimensions")
    starts = starts.astype(np.int64)
    if shape[0] < 0 or len(starts) != shape[0] + 1 or starts[0] or (starts[1:] < starts[:-1]).any():
        raise ValueError("the pointers of a sparse matrix are out of order")
    values, indices = values[: starts[-1]], indices[: starts[-1]]
    is_outside = (indices < 0) | (indices >= shape[1])
    if not len(values) == len(indices) == starts[-1] or is_outside.any():
        raise ValueError("an index of a sparse matrix is out of range")
    return sp.csr_array((values, indices.astype(np.int64), starts), shape=shape)


def real_coordinates(data: Any) -> Sparse:
    """Complex data with each imaginary part moved to the coordinate after its real part."""
    if data.dtype.kind != "c":
        return data
    imaginary = sp.coo_array(data.imag, copy=True)
    imaginary.eliminate_zeros()
    shifted = (imaginary.data, (imaginary.row, imaginary.col + 1))
    return data.real + sp.csr_array(shifted, shape=data.shape)


def stacked(problem: Problem) -> Sparse:
    """The cost as row 0, above the rows of A."""
    data = sp.vstack([cost_of(problem), problem.A], format="csr")
    data.sum_duplicates()
    data.eliminate_zeros()
    return data


def with_variable_cones(problem: Problem, cones: Sequence[Cone]) -> Problem:
    """A problem made by `from_inequalities`, with v in the given cones instead of free.

    A file can put its variables in cones directly, and they then need no slack and no equation.
    """
    return derive(problem, cones=[cone for cone in (*cones, *problem.cones[1:]) if cone.size])
