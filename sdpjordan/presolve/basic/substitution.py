"""Solving equations for free variables, and substituting them out."""

from dataclasses import dataclass, replace
from typing import Self, cast

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Sparse,
    cancel,
    keep_entries,
    reduce_rows,
    submatrix,
)
from sdpjordan.base.budget import CALL, DENSE_FLOP, SPARSE_FLOP, SWEEP, Budget
from sdpjordan.model.problem import derive, layout_of
from sdpjordan.model.solution import CERTIFICATES, Solution
from sdpjordan.presolve.basic.pivots import Pivots, dense_pivots, sparse_pivots
from sdpjordan.presolve.basic.pruning import Pruning, drop_empty, with_free
from sdpjordan.presolve.chain import Chain, Data, Step

# Free columns this full are finished by a dense factorisation.
_DENSE = 0.15


@dataclass(frozen=True, eq=False)
class Substitution(Step):
    """x[columns] = x0 - X·(the other x), and y[rows] = y0 - Y·(the other y). Rays omit x0, y0.

    `inverse` is that of the pivots. A map does not store it.
    """

    rest: Pruning
    rows: Ints
    columns: Ints
    x0: Floats
    X: Sparse
    y0: Floats
    Y: Sparse
    inverse: Sparse | None = None

    def lift(self, solution: Solution) -> Solution:
        lifted, affine = self.rest.lift(solution), solution.status not in CERTIFICATES
        if lifted.x is not None:
            lifted.x[self.columns] = affine * self.x0 - self.X @ solution.x
        if lifted.y is not None:
            lifted.y[self.rows] = affine * self.y0 - self.Y @ solution.y
        return lifted

    def again(self, data: Data) -> tuple[Self, Data] | None:
        if self.inverse is None:
            return None
        b, c = data.b[self.rows], data.c[self.columns]
        step = replace(self, x0=self.inverse @ b, y0=c @ self.inverse)
        return step, Data(
            cancel(data.b[self.rest.rows], self.Y.T, b),
            cancel(data.c[self.rest.columns], self.X.T, c),
            data.offset + float(c @ step.x0),
        )


def eliminate(chain: Chain, rng: np.random.Generator, budget: Budget, may_fill: bool) -> Chain:
    """Substitute out the free variables: all of them, or only those that add no nonzeros."""
    while len(free := layout_of((chain := drop_empty(chain)).problem).free):
        A = chain.problem.A
        budget.charge(15 * A.nnz * SWEEP + 25 * CALL)
        pivots = sparse_pivots(A, layout_of(chain.problem), rng, may_fill)
        if pivots is None:
            break
        if may_fill and 4 * len(pivots.rows) < len(free) and _is_dense(A[:, free]):
            pivots = dense_pivots(A, free, budget)
        chain = _substitute(chain, pivots, budget)
        # A long tail of tiny rounds would cost more than the few variables that it removes.
        if not may_fill and 50 * len(pivots.rows) < len(free):
            return drop_empty(chain)
    return chain


def _is_dense(block: Sparse) -> bool:
    return block.nnz > _DENSE * np.count_nonzero(np.diff(block.indptr)) * block.shape[1]


def _substitute(chain: Chain, pivots: Pivots, budget: Budget) -> Chain:
    problem, layout = chain.problem, layout_of(chain.problem)
    A, b, c = problem.A, problem.b, problem.c
    free = np.setdiff1d(layout.free, pivots.columns, assume_unique=True)
    rows, columns = np.delete(np.arange(len(b)), pivots.rows), np.concatenate([free, layout.conic])
    others, solved = submatrix(A, rows), submatrix(A, pivots.rows, columns)
    coupling = submatrix(others, columns=pivots.columns)
    product = _multiply if pivots.inverse.nnz == len(pivots.rows) else _uncancelled
    X = product(pivots.inverse, solved, budget)
    Y = product(coupling, pivots.inverse, budget).T.tocsr()
    rest, none = Pruning(rows, columns, A.shape), np.zeros(0)
    bare = Substitution(rest, pivots.rows, pivots.columns, none, X, none, Y, pivots.inverse)
    step, data = cast(tuple[Substitution, Data], bare.again(Data(b, c, problem.offset)))
    smaller = derive(
        problem,
        A=_difference(submatrix(others, columns=columns), coupling, X, budget),
        cones=with_free(problem, len(free)),
        **data._asdict(),
    )
    return chain.then(smaller, step)


def _multiply(left: Sparse, right: Sparse, budget: Budget) -> Sparse:
    """The product, by dense arithmetic when that is faster."""
    terms = float(np.diff(right.indptr)[left.indices].sum())
    (rows, inner), columns = left.shape, right.shape[1]
    entries = rows * columns + inner * (rows + columns)
    dense_seconds = 2.0 * rows * inner * columns * DENSE_FLOP + 2 * entries * SWEEP
    budget.charge(
        min(dense_seconds, 3 * terms * SPARSE_FLOP) + min(terms, rows * columns) * 4 * SWEEP
    )
    memory.require(60 * min(terms, entries), "Eliminating the free variables")
    if dense_seconds < 3 * terms * SPARSE_FLOP:
        return sp.csr_array(left.toarray() @ right.toarray())
    return left @ right


def _uncancelled(left: Sparse, right: Sparse, budget: Budget) -> Sparse:
    """The product without the entries that have cancelled, which could be all that a row keeps."""
    result, terms = _multiply(left, right, budget), _multiply(abs(left), abs(right), budget)
    return sp.csr_array(result.multiply(abs(result) > tolerances.ROUNDING * terms))


def _difference(A: Sparse, left: Sparse, right: Sparse, budget: Budget) -> Sparse:
    """A - left·right, without the entries that have cancelled."""
    (product := _multiply(left, right, budget)).sort_indices()
    (result := A - product).sort_indices()
    # The largest term that can have gone into each row.
    terms = np.abs(left.data) * reduce_rows(np.maximum, right, np.abs(right.data))[left.indices]
    floor = tolerances.CANCELLED / 100 * reduce_rows(np.maximum, left, terms)
    return keep_entries(result, np.abs(result.data) > floor.repeat(np.diff(result.indptr)))
