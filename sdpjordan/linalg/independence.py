"""A largest independent set of rows, by the cheapest test that can settle each row."""

import numpy as np
import scipy.linalg

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Sparse,
    reduce_rows,
    row_norms,
    scale_rows,
    without_empty_columns,
)
from sdpjordan.base.budget import CALL, DENSE_FLOP, SPARSE_FLOP, SWEEP, Budget
from sdpjordan.linalg.cholesky import upper_factor
from sdpjordan.linalg.fill import Fill, gram_fill
from sdpjordan.linalg.gram import factor_sparse, gram_matrix
from sdpjordan.linalg.partition import Partition

_MOST_PEELS = 20
_MOST_DENSE_ROWS = 3000
# More rows than that, with this share of nonzeros, are sketched. The width doubles from the first
# figure until it passes the rank by the second.
_DENSE, _FIRST_WIDTH, _SPARE = 0.1, 128, 16


def independent_rows(
    A: Sparse, rng: np.random.Generator, budget: Budget, noise: Floats | float = 0.0
) -> Ints:
    """The rows to keep, in order. A row no longer than its `noise` counts as zero.

    When the last test would not fit in memory, the rows that it would have judged are kept.
    """
    budget.charge(8 * A.nnz * SWEEP + 20 * CALL)
    norms = row_norms(A)
    rows = np.flatnonzero((np.diff(A.indptr) > 0) & (norms > noise))
    A = scale_rows(A, 1 / norms)
    rows = rows[_distinct(A, rows, rng)]
    kept = []
    for _ in range(_MOST_PEELS):
        private = _has_private_column(A[rows])
        kept.append(rows[private])
        rows = rows[~private]
        if 50 * private.sum() <= len(rows):
            break
    if len(rows) > 1:
        rows = rows[_by_factorization(without_empty_columns(A[rows])[1], rng, budget)]
    return np.sort(np.concatenate([*kept, rows]))


def spanning_rows(rows: Floats, distance: float = tolerances.DEPENDENT) -> Ints:
    """Dense unit rows whose span comes within `distance` of the others, by pivoted QR."""
    triangle, order = scipy.linalg.qr(rows.T, mode="r", pivoting=True, check_finite=False)
    return order[: np.count_nonzero(np.abs(triangle.diagonal()) > distance)]


def _distinct(A: Sparse, rows: Ints, rng: np.random.Generator) -> Ints:
    """One of each set of these unit rows that are equal up to sign, by random projections."""
    classes = Partition(len(rows), "signed")
    for _ in range(3):
        classes.refine((A @ rng.standard_normal(A.shape[1]))[rows], tolerances.NEGLIGIBLE)
    first = np.full(classes.dimension + 1, len(rows))
    np.minimum.at(first, classes.labels, np.arange(len(rows)))
    return np.sort(first[first < len(rows)])


def _has_private_column(A: Sparse) -> Ints:
    private = np.bincount(A.indices, minlength=A.shape[1])[A.indices] == 1
    return reduce_rows(np.maximum, A, np.abs(A.data) * private) > tolerances.PRIVATE_ENTRY


def _by_factorization(A: Sparse, rng: np.random.Generator, budget: Budget) -> Ints:
    rows, columns = A.shape
    qr_seconds = 16 * rows * columns * min(rows, columns) * DENSE_FLOP
    if (qr_seconds < 0.002 or rows > 4 * columns) and memory.fits(24 * rows * columns):
        budget.charge(qr_seconds)
        if rows <= columns and _is_clearly_definite((A @ A.T).toarray()):
            return np.arange(rows)
        return spanning_rows(A.toarray())
    if rows > max(columns, _MOST_DENSE_ROWS) and A.nnz > _DENSE * rows * columns:
        return _by_sketches(A, rng, budget)
    fill = gram_fill(A)
    is_sparse, kept = fill.flops <= rows**3 / 50, np.arange(rows)
    if is_sparse and memory.fits(24 * fill.entries):
        budget.charge(fill.flops * SPARSE_FLOP / 4)
        kept = _by_sparse_pivots(A, fill)
    # Where it is affordable, a dense factor judges rows that are nearly dependent better.
    is_settled = is_sparse and (len(kept) == rows or rows > _MOST_DENSE_ROWS)
    if is_settled or not (memory.fits(32 * rows**2) and rows**3 < 1e12):
        return kept
    return _by_cholesky(A, rng, budget)


def _by_sketches(A: Sparse, rng: np.random.Generator, budget: Budget) -> Ints:
    """Rows depend on each other as their random projections do, if those have room to spare."""
    (rows, columns), width = A.shape, _FIRST_WIDTH
    while memory.fits(24 * rows * (width := min(2 * width, columns + 2 * _SPARE))):
        budget.charge(width * (A.nnz * SPARSE_FLOP / 4 + 16 * rows * width * DENSE_FLOP))
        kept = spanning_rows(A @ rng.standard_normal((columns, width)) / np.sqrt(width))
        if len(kept) < width - _SPARE:
            return kept
    return np.arange(rows)


def _by_sparse_pivots(A: Sparse, fill: Fill) -> Ints:
    """A dependent row's pivot is the shift times the squared length of its dependency.

    That length may be large, so such a pivot is known by its growing with the shift.
    """
    first = factor_sparse(A, tolerances.GRAM_SHIFT, fill).pivots
    independent = first > tolerances.GRAM_PIVOT
    if first[independent].min(initial=1.0) < np.sqrt(tolerances.GRAM_PIVOT):
        independent &= factor_sparse(A, 10 * tolerances.GRAM_SHIFT, fill).pivots < 5 * first
    return np.flatnonzero(independent)


def _is_clearly_definite(gram: Floats) -> bool:
    """The usual case, which needs no pivoting and is far quicker without."""
    factor = upper_factor(gram.copy())
    return factor is not None and factor.diagonal().min() ** 2 > np.sqrt(tolerances.GRAM_PIVOT)


def _by_cholesky(A: Sparse, rng: np.random.Generator, budget: Budget) -> Ints:
    """Pivoted Cholesky picks the clearly independent rows, and residuals judge the others."""
    gram = gram_matrix(A, budget)
    if _is_clearly_definite(gram):
        return np.arange(len(gram))
    factor, order, rank, _ = scipy.linalg.lapack.dpstrf(gram, tol=tolerances.GRAM_PIVOT, lower=True)
    clear, doubtful = order[:rank] - 1, order[rank:] - 1
    if not len(doubtful):
        return clear
    # Residuals are compared through a random sketch, which keeps their lengths roughly.
    sketch = rng.standard_normal((A.shape[1], min(len(doubtful), 64) + 8))
    basis, triangle = A[clear], (np.asfortranarray(factor[:rank, :rank]), True)
    for _ in range(3):
        sketch -= basis.T @ scipy.linalg.cho_solve(triangle, basis @ sketch, check_finite=False)
    residuals = A[doubtful] @ sketch / np.sqrt(sketch.shape[1])
    independent = spanning_rows(residuals)
    if len(independent) == sketch.shape[1]:
        independent = np.linalg.norm(residuals, axis=1) > tolerances.DEPENDENT
    return np.concatenate([clear, doubtful[independent]])
