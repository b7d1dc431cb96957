"""Approximate inverses of A Aᵀ for unit rows, which may be dependent."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg, minres, splu

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Sparse, keep_entries
from sdpjordan.base.budget import CALL, DENSE_FLOP, SPARSE_FLOP, SWEEP, Budget
from sdpjordan.linalg.cholesky import solve_with, sparse_factor, upper_factor
from sdpjordan.linalg.fill import Fill, gram_fill

# Up to this many rows, a dense factorisation is quicker than planning a sparse one.
_FEW_ROWS = 400
_MOST_DENSE_COLUMNS = 200
# Symmetry leaves few distinct eigenvalues, and so few iterations, which cost less than an ordering.
_FEW_ITERATIONS, _MOST_ITERATIONS = 15, 1000
# This many iterations show a condition of about 30, at which an answer needs no refining.
_WELL_CONDITIONED = 50
# About this many systems are solved with one factorisation.
_SOLVES = 20
# SuperLU's supernodes pay only for a factor with this many entries in a typical column.
_SUPERNODAL_WIDTH = 200


class Inverse(NamedTuple):
    """A solver for A Aᵀ y = r, its cost per call, and its smallest pivot (1 if none is known).

    Unless it `is_exact`, its answers need refining.
    """

    solve: Callable[[Floats], Floats]
    seconds: float
    pivot: float = 1.0
    is_exact: bool = False


class Factor(NamedTuple):
    """A solver from a sparse factorisation, the pivot of each row, and the size of one factor."""

    solve: Callable[[Floats], Floats]
    pivots: Floats
    entries: int


def generic_vector(length: int) -> Floats:
    """A trial vector, from a generator that is fixed since no result depends on it."""
    return np.random.default_rng(0).uniform(-1, 1, length)


def invert_gram(A: Sparse, budget: Budget) -> Inverse:
    """Choose among no factorisation, a dense one, a sparse one and conjugate gradients."""
    rows = A.shape[0]
    counts = np.bincount(A.indices, minlength=A.shape[1])
    if counts.max(initial=0) <= 1:
        return Inverse(lambda r: r, 0.0, is_exact=True)
    if rows <= _FEW_ROWS:
        return _dense(A, budget)
    gram = _Iterative(A, float(counts @ counts), budget)
    if inverse := gram.inverse(_FEW_ITERATIONS):
        return inverse
    # One dense column makes A Aᵀ dense, so a few are kept apart as a low-rank update.
    apart = counts > 4 * np.sqrt(A.nnz)
    apart &= apart.sum() <= _MOST_DENSE_COLUMNS
    rest = A[:, ~apart] if apart.any() else A
    budget.foresee(A.nnz * 6 * SWEEP + 10 * CALL)
    fill, pairs = gram_fill(rest, budget), float(counts[~apart] @ counts[~apart])
    dense_seconds = rows**3 / 3 * DENSE_FLOP + rows**2 * SWEEP
    sparse_seconds = (fill.flops / 4 + pairs) * SPARSE_FLOP + fill.entries * SWEEP
    most = min(int(min(dense_seconds, sparse_seconds) / gram.seconds / _SOLVES), _MOST_ITERATIONS)
    if most > _FEW_ITERATIONS and (inverse := gram.inverse(most)):
        return inverse
    if dense_seconds < sparse_seconds:
        return _dense(A, budget)
    budget.charge(sparse_seconds)
    memory.require(24 * fill.entries, "Factoring the equations")
    shift = tolerances.UPDATE_SHIFT if apart.any() else tolerances.GRAM_SHIFT
    solve, pivots, entries = factor_sparse(rest, shift, fill)
    inverse = Inverse(solve, 4 * entries * SPARSE_FLOP, float(pivots.min()))
    return _with_update(inverse, A[:, apart]) if apart.any() else inverse


def gram_matrix(A: Sparse, budget: Budget) -> Floats:
    """A Aᵀ as a dense array. The long columns are multiplied as dense ones, on their own rows."""
    rows, counts = A.shape[0], np.bincount(A.indices, minlength=A.shape[1]).astype(float)
    is_long = 3 * counts**2 * SPARSE_FLOP > rows * (rows * DENSE_FLOP + SWEEP)
    long, short = A[:, is_long], keep_entries(A, ~is_long[A.indices])
    met = np.flatnonzero(np.diff(long.indptr))
    seconds = len(met) * long.shape[1] * (len(met) * DENSE_FLOP + SWEEP)
    seconds += 3 * (counts**2 @ ~is_long) * SPARSE_FLOP
    budget.charge(seconds + rows**3 / 3 * DENSE_FLOP + rows**2 * SWEEP)
    memory.require(24 * rows**2 + 16 * len(met) * long.shape[1], "Factoring the equations")
    gram, dense = (short @ short.T).toarray(), long[met].toarray()
    gram[np.ix_(met, met) if len(met) < rows else ...] += dense @ dense.T
    return gram


def factor_sparse(
    A: Sparse, shift: float = tolerances.GRAM_SHIFT, fill: Fill | None = None
) -> Factor:
    """The shifted A Aᵀ, factored with pivots on the diagonal.

    If the `fill` shows a thin factor, the solver is a quicker one that takes one vector at a time.
    """
    gram, is_thin = A @ A.T, fill and fill.flops < _SUPERNODAL_WIDTH * fill.entries
    if is_thin and (thin := sparse_factor(gram, shift)):
        pivots = thin.pivots[np.argsort(thin.order)]
        return Factor(thin.solver.solve, pivots, thin.lower.nnz + len(pivots))
    gram = (gram + shift * sp.eye_array(A.shape[0], format="csr")).T
    # Minimum degree is quadratic in the length of a long row, which COLAMD sets aside.
    long_rows = np.diff(gram.indptr).max() > 2000
    ordering = "COLAMD" if long_rows else "MMD_AT_PLUS_A"
    factor = splu(gram, permc_spec=ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})
    return Factor(factor.solve, factor.U.diagonal()[factor.perm_c], factor.nnz // 2)


def _dense(A: Sparse, budget: Budget) -> Inverse:
    gram, shift = gram_matrix(A, budget), tolerances.GRAM_SHIFT
    while (factor := upper_factor(gram.copy(), shift)) is None:
        shift *= 10
    pivot = float(factor.diagonal().min() ** 2)
    return Inverse(partial(solve_with, factor), gram.size * SPARSE_FLOP, pivot)


class _Iterative:
    """A Aᵀ for Krylov methods, and the `seconds` of a step. It is formed if it has few entries."""

    def __init__(self, A: Sparse, pairs: float, budget: Budget) -> None:
        self._budget, self.seconds = budget, 3 * A.nnz * SPARSE_FLOP + CALL / 3
        self._trial, transpose = A @ generic_vector(A.shape[1]), A.T
        self._gram = LinearOperator((A.shape[0],) * 2, lambda y: A @ (transpose @ y), dtype=float)
        if pairs <= 2 * A.nnz:
            budget.charge(2 * A.nnz * SWEEP)
            self._gram = A @ transpose
            self.seconds = (self._gram.nnz + 10 * A.shape[0]) * SPARSE_FLOP + CALL / 3

    def inverse(self, most: int) -> Inverse | None:
        """Conjugate gradients, if they converge within `most` iterations on a trial system."""
        gram, taken = self._gram, 0

        def count(_: Floats) -> None:
            nonlocal taken
            taken += 1
            self._budget.charge(self.seconds)

        if cg(gram, self._trial, rtol=tolerances.DEPENDENT, maxiter=most, callback=count)[1]:
            return None

        def solve(r: Floats) -> Floats:
            # Unlike conjugate gradients, MINRES stays bounded when the equations are inconsistent.
            # SciPy's takes the length of r for part of the matrix, and stops early on a long r.
            length, goal = np.linalg.norm(r) or 1.0, tolerances.CONVERGED / 10
            return length * minres(gram, r / length, rtol=goal, maxiter=3 * taken + 10)[0]

        return Inverse(solve, taken * self.seconds, is_exact=taken <= _WELL_CONDITIONED)


def _with_update(inverse: Inverse, columns: Sparse) -> Inverse:
    """The inverse after adding C Cᵀ, by the Woodbury identity."""
    memory.require(24 * columns.shape[0] * columns.shape[1], "Factoring the equations")
    solved = np.column_stack([*map(inverse.solve, columns.T.toarray())])
    capacitance = scipy.linalg.lu_factor(np.eye(columns.shape[1]) + columns.T @ solved)

    def solve(r: Floats) -> Floats:
        y = inverse.solve(r)
        return y - solved @ scipy.linalg.lu_solve(capacitance, y @ columns, check_finite=False)

    return Inverse(solve, inverse.seconds + solved.size * SPARSE_FLOP)
