"""Array types, and the index arithmetic that NumPy lacks."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from sdpjordan.base import tolerances

# The names document intent. NumPy's own scalar types do not survive arithmetic in a type checker.
Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = sp.csr_array

# Below this many entries, a call costs more than a copy.
_FEW = 10_000
_SHORT_ROW = 5


def starts_of(lengths: Ints) -> Ints:
    """Where each of consecutive runs of the given lengths begins."""
    return np.cumsum(lengths, dtype=np.intp) - lengths


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The concatenation of `arange(start, start + length)` over both arrays."""
    return np.repeat(starts - starts_of(lengths), lengths) + np.arange(lengths.sum())


def group_by(*keys: Ints) -> list[Ints]:
    """The indices at which each distinct combination of keys occurs, in sorted order of keys."""
    if not len(keys[0]):
        return []
    order = np.lexsort(keys[::-1])
    changes = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    return np.split(order, np.flatnonzero(changes) + 1)


def largest(values: Floats) -> float:
    """The infinity norm, 0 for an empty array."""
    if values.size < _FEW:
        return float(np.maximum.reduce(np.abs(values), axis=None, initial=0.0))
    return float(max(values.max(), -values.min()))


def row_indices(matrix: Sparse) -> Ints:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def reduce_rows(operation: np.ufunc, matrix: Sparse, values: Floats) -> Floats:
    """Reduce `values`, one per stored entry, over each row. Empty rows give 0."""
    filled = np.flatnonzero(matrix.indptr[1:] != matrix.indptr[:-1])
    result, firsts = np.zeros(matrix.shape[0]), matrix.indptr[filled]
    if len(values) > _SHORT_ROW * len(filled) or len(filled) < _FEW:
        result[filled] = operation.reduceat(values, firsts)
        return result
    # `reduceat` makes a call for each row.
    if operation is np.add:
        column = values.astype(float), np.zeros_like(matrix.indices), matrix.indptr
        return sp.csr_array(column, (len(result), 1)) @ np.ones(1)
    result = result.astype(kind := np.result_type(values, int))
    result[filled] = values[firsts]
    operation.at(result, row_indices(matrix), values.astype(kind, copy=False))
    return result.astype(float, copy=False)


def row_norms(matrix: Sparse) -> Floats:
    """The Euclidean length of each row, with 1 for a zero row so that one can divide by it."""
    norms = np.sqrt(reduce_rows(np.add, matrix, matrix.data**2))
    return np.where(norms > 0, norms, 1.0)


def with_values(matrix: Sparse, values: Floats) -> Sparse:
    """The matrix with the same pattern and other values. It shares the index arrays."""
    return sp.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def scale_rows(matrix: Sparse, factors: Floats) -> Sparse:
    return with_values(matrix, matrix.data * np.repeat(factors, np.diff(matrix.indptr)))


def scale_columns(matrix: Sparse, factors: Floats) -> Sparse:
    return with_values(matrix, matrix.data * factors[matrix.indices])


def keep_entries(matrix: Sparse, keep: Mask) -> Sparse:
    """The matrix with only the stored entries that `keep` marks."""
    if keep.all():
        return matrix
    kept, kept_before = np.flatnonzero(keep), np.zeros(len(keep) + 1, dtype=matrix.indptr.dtype)
    np.cumsum(keep, out=kept_before[1:])
    parts = (matrix.data[kept], matrix.indices[kept], kept_before[matrix.indptr])
    return sp.csr_array(parts, shape=matrix.shape)


def submatrix(matrix: Sparse, rows: Ints | None = None, columns: Ints | None = None) -> Sparse:
    """Some rows and columns. A run of them is sliced, which is quicker, and all are not copied."""
    for axis, index in enumerate((rows, columns)):
        if index is None:
            continue
        is_run = len(index) > 0 and (np.diff(index) == 1).all()
        if not (is_run and len(index) == matrix.shape[axis]):
            part = slice(index[0], index[-1] + 1) if is_run else index
            matrix = matrix[:, part] if axis else matrix[part]
    return matrix


def without_empty_columns(matrix: Sparse) -> tuple[Ints, Sparse]:
    """The columns that hold entries, and the matrix of only those."""
    is_used = np.zeros(matrix.shape[1], dtype=bool)
    is_used[matrix.indices] = True
    if len(used := np.flatnonzero(is_used)) == len(is_used):
        return used, matrix
    number = np.empty(len(is_used), dtype=matrix.indices.dtype)
    number[used] = np.arange(len(used))
    parts = matrix.data, number[matrix.indices], matrix.indptr
    return used, sp.csr_array(parts, shape=(matrix.shape[0], len(used)))


def bipartite(pattern: Sparse) -> Sparse:
    """The graph whose vertices are the rows and then the columns, linked by the stored entries."""
    by_column = pattern.tocsc()
    neighbours = np.concatenate([pattern.indices + pattern.shape[0], by_column.indices])
    bounds = np.concatenate([pattern.indptr, pattern.nnz + by_column.indptr[1:]])
    edges = np.ones(len(neighbours), dtype=bool)
    return sp.csr_array((edges, neighbours, bounds), (sum(pattern.shape),) * 2)


def column_squares(matrix: Sparse) -> Floats:
    """The squared length of each column, or the least number that one can divide by."""
    squares = np.bincount(matrix.indices, matrix.data**2, matrix.shape[1])
    return np.maximum(squares, np.finfo(float).tiny)


def assemble(triplets: Iterable[tuple[Any, Any, Any]], shape: tuple[int, int]) -> Sparse:
    """The sum of batches of (row, column, value) entries. Each batch is broadcast."""
    batches = [np.broadcast_arrays(*triplet) for triplet in triplets]
    if not batches:
        return sp.csr_array(shape)
    rows, columns, values = (np.concatenate([b[k].ravel() for b in batches]) for k in range(3))
    return sp.csr_array((values.astype(float, copy=False), (rows, columns)), shape=shape)


def cancel(vector: Floats, matrix: Sparse, factor: Floats) -> Floats:
    """vector - matrix·factor, with exact zeros where the terms have cancelled."""
    result = vector - matrix @ factor
    return np.where(
        np.abs(result) > tolerances.CANCELLED * (abs(matrix) @ np.abs(factor)), result, 0.0
    )


def with_last_entries(
    parts: list[Sparse], rows: Ints, columns: Ints, values: Floats, width: int
) -> Sparse:
    """The parts one below another, with more entries, sorted by row, at the ends of some rows."""
    bounds = np.zeros(1 + sum(part.shape[0] for part in parts), dtype=np.intp)
    bounds[1:] = np.concatenate([np.diff(part.indptr) for part in parts])
    places = np.cumsum(bounds)[1:][rows] + np.arange(len(rows))
    bounds[1:] += np.bincount(rows, minlength=len(bounds) - 1)
    is_old = np.ones(np.cumsum(bounds, out=bounds)[-1], dtype=bool)
    indices, data = np.empty(len(is_old), dtype=np.intp), np.empty(len(is_old))
    is_old[places], indices[places], data[places] = False, columns, values
    indices[is_old] = np.concatenate([part.indices for part in parts])
    data[is_old] = np.concatenate([part.data for part in parts])
    return sp.csr_array((data, indices, bounds), shape=(len(bounds) - 1, width))
