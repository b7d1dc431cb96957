"""Choosing equations to solve for free variables, many at a time."""

from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Ints, Sparse, reduce_rows, row_indices, submatrix
from sdpjordan.base.budget import DENSE_FLOP, Budget
from sdpjordan.linalg.independence import spanning_rows
from sdpjordan.model.layout import Layout


class Pivots(NamedTuple):
    """Rows, free columns, and the inverse of the square block where they meet."""

    rows: Ints
    columns: Ints
    inverse: Sparse


def sparse_pivots(
    A: Sparse, layout: Layout, rng: np.random.Generator, may_fill: bool
) -> Pivots | None:
    """Stable pivots of least fill that form a diagonal block (Markowitz's rule, in parallel).

    Unless `may_fill`, only pivots that leave no more nonzeros than there were are taken. A variable
    that is both a matrix entry and a slack becomes the entry, so that all such are treated alike.
    """
    free, is_scalar = layout.free, np.zeros(A.shape[1])
    tops = np.maximum(reduce_rows(np.maximum, A, np.abs(A.data)), np.finfo(float).tiny)
    by_column = submatrix(A, columns=free).T.tocsr()
    column, row = row_indices(by_column), by_column.indices.astype(np.intp)
    size = np.abs(by_column.data) / tops[row]
    stable = size >= tolerances.PIVOT * reduce_rows(np.maximum, by_column, size)[column]
    in_row, in_column = np.diff(A.indptr)[row].astype(float), np.diff(by_column.indptr)[column]
    growth = (in_row - 1) * (in_column - 1) - (in_row + in_column - 1)
    least = growth[stable].min(initial=np.inf)
    if least > 0 and not may_fill:
        return None
    candidates = np.flatnonzero(stable & (growth <= (0 if least <= 0 else 2 * least + 4)))
    # A pivot blocks the other free variables of its row. Random tie-breaking lets a chain be halved
    # in each round, not eaten from one end.
    blocked = np.bincount(row)[row[candidates]]
    keys = np.full(len(row), np.inf)
    keys[candidates] = growth[candidates] + 4 * np.log2(blocked) + rng.random(len(candidates))
    if layout.matrices and len(layout.scalars):
        is_scalar[layout.scalars] = 1.0
        keys += (A @ is_scalar != 0)[row]
    chosen = _least_of_each(_least_of_each(candidates, column, keys), row, keys)
    # Where the row of one pivot meets the column of another, the worse of the two gives way.
    of_row, of_column = np.full(A.shape[0], -1), np.full(len(free), -1)
    of_row[row[chosen]] = of_column[column[chosen]] = chosen
    first, second = of_row[row], of_column[column]
    meet = (first >= 0) & (second >= 0) & (first != second)
    first, second = first[meet], second[meet]
    keys[np.where(keys[first] > keys[second], first, second)] = np.inf
    chosen = chosen[keys[chosen] < np.inf]
    index = np.arange(len(chosen) + 1)
    inverse = sp.csr_array((1 / by_column.data[chosen], index[:-1], index), (len(chosen),) * 2)
    return Pivots(row[chosen], free[column[chosen]], inverse)


def _least_of_each(entries: Ints, owner: Ints, keys: Floats) -> Ints:
    """Of the entries with one owner, the one with the least key."""
    owners, keys = owner[entries], keys[entries]
    least, winner = np.full(owners.max() + 1, np.inf), np.full(owners.max() + 1, -1)
    np.minimum.at(least, owners, keys)
    is_least = keys == least[owners]
    winner[owners[is_least]] = entries[is_least]
    return winner[winner >= 0]


def dense_pivots(A: Sparse, free: Ints, budget: Budget) -> Pivots:
    """All the pivots at once, for free columns that are dense."""
    block = A[:, free]
    rows = np.flatnonzero(np.diff(block.indptr))
    budget.charge(8 * len(rows) * len(free) ** 2 * DENSE_FLOP)
    memory.require(32 * len(rows) * len(free), "Eliminating the free variables")
    scales = reduce_rows(np.maximum, A, np.abs(A.data))[rows, None]
    dense = block[rows].toarray() / scales
    unit = dense / np.linalg.norm(dense, axis=0)
    columns = np.arange(len(free))
    places, _, upper = scipy.linalg.lu(unit, p_indices=True, check_finite=False)
    if len(rows) < len(free) or np.abs(upper.diagonal()).min() < np.sqrt(tolerances.DEPENDENT):
        columns = spanning_rows(unit.T)
        places = scipy.linalg.lu(unit[:, columns], p_indices=True, check_finite=False)[0]
    chosen = np.argsort(places)[: len(columns)]
    inverse = np.linalg.inv(dense[np.ix_(chosen, columns)]) / scales[chosen].T
    return Pivots(rows[chosen], free[columns], sp.csr_array(inverse))
