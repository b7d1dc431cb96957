"""Rows that are themselves semidefinite, with right side 0."""

import numpy as np

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Mask,
    Sparse,
    assemble,
    group_by,
    reduce_rows,
    row_indices,
    row_norms,
)
from sdpjordan.base.budget import CALL, DENSE_FLOP, SWEEP, Budget
from sdpjordan.model.blocks import MatrixBlocks
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Matrix, Problem, layout_of, per_matrix
from sdpjordan.model.vectorization import locate, position

# What a coordinate is. One off the diagonal lies beside one diagonal entry, or between two.
_DIAGONAL, _BESIDE, _BETWEEN, _UNCUT = range(4)


def may_have_semidefinite_rows(problem: Problem) -> bool:
    """Whether the signs allow such a row. A free variable that equals a slack counts as that."""
    return bool((problem.b[_one_signed(problem)[0]] == 0).any())


def semidefinite_rows(problem: Problem, budget: Budget) -> Floats | None:
    """The sum of all such rows."""
    (rows, signs), layout = _one_signed(problem), layout_of(problem)
    rows, signs = rows[problem.b[rows] == 0], signs[problem.b[rows] == 0]
    if len(rows):
        # A free variable may have stood for its slack so far.
        is_cut = abs(problem.A[rows]) @ (_kinds(layout) == _UNCUT) == 0
        rows, signs = rows[is_cut], signs[is_cut]
    if not len(rows):
        return None
    A, sound = problem.A[rows].sorted_indices(), np.ones(len(rows), dtype=bool)
    budget.charge(20 * A.nnz * SWEEP + 10 * CALL)
    kinds = _kinds(layout)[A.indices]
    if (kinds != _DIAGONAL).any():
        sound = _are_semidefinite(layout, A, signs, kinds == _DIAGONAL, budget)
    y = np.zeros(len(problem.b))
    y[rows] = -signs * sound / row_norms(A)
    return y if sound.any() else None


def _kinds(layout: Layout) -> Ints:
    kinds = np.full(layout.dimension, _BETWEEN, dtype=np.int8)
    for spins in layout.spins:
        kinds[spins.coordinates] = _BETWEEN if spins.rotated else _BESIDE
    kinds[layout.diagonal], kinds[layout.free] = _DIAGONAL, _UNCUT
    for batch in layout.nonsymmetric:
        kinds[batch.coordinates] = _UNCUT
    return kinds


@per_matrix
def _one_signed(matrix: Matrix) -> tuple[Ints, Floats]:
    """The rows on symmetric cones whose diagonal entries all have one sign, and that sign."""
    A, layout = matrix.A, layout_of(matrix)
    kinds, signs = _kinds(layout), np.ones(A.shape[1], dtype=np.int8)
    pairs = A.indptr[:-1][np.diff(A.indptr) == 2]
    # A modelling tool writes X ⪰ 0 as a free X and one row of two entries for each slack.
    pairs = pairs[kinds[A.indices[pairs]] == _UNCUT]
    pairs = pairs[kinds[A.indices[pairs + 1]] != _UNCUT]
    kinds[A.indices[pairs]] = kinds[A.indices[pairs + 1]]
    signs[A.indices[pairs]] = -np.sign(A.data[pairs] * A.data[pairs + 1])
    diagonal = np.flatnonzero(kinds[A.indices] == _DIAGONAL)
    rows, row = np.unique(np.searchsorted(A.indptr, diagonal, "right") - 1, return_inverse=True)
    count = np.bincount(row)
    total = np.bincount(row, np.sign(A.data[diagonal]) * signs[A.indices[diagonal]])
    candidates = A[rows]
    highest = reduce_rows(np.maximum, candidates, kinds[candidates.indices])
    # An entry between two diagonal ones cannot be in a semidefinite row without both.
    sound = (np.abs(total) == count) & (highest != _UNCUT) & (count >= 1 + (highest == _BETWEEN))
    return rows[sound], np.sign(total[sound])


def _are_semidefinite(
    layout: Layout, A: Sparse, signs: Floats, on_diagonal: Mask, budget: Budget
) -> Mask:
    """Each row is cut down to the indices that it touches, and scaled to a unit diagonal."""
    row, count = row_indices(A), A.shape[0]
    keys = (row * layout.dimension + A.indices)[on_diagonal]
    wanted = row * layout.dimension + layout.ends[:, A.indices]
    ends = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    sizes = np.where(keys[ends] == wanted, np.abs(A.data[on_diagonal])[ends], 0.0)
    sound = np.bincount(row, sizes.min(axis=0) == 0, count) == 0
    roots = np.sqrt(np.where(sound[row], sizes.prod(axis=0), 1.0))
    weights = layout.weights[A.indices] / np.sqrt(layout.weights[layout.ends[:, A.indices]].prod(0))
    entries = signs[row] * A.data / (weights * roots)
    # The scaling magnifies a row's rounding errors at its small entries, which are excused them.
    rounding = tolerances.ROUNDING * reduce_rows(np.maximum, A, np.abs(A.data))[row]
    entries += on_diagonal * rounding / roots
    starts = layout.starts[np.searchsorted(layout.starts, A.indices, side="right") - 1]
    for batch in layout.symmetric:
        chosen = np.flatnonzero(sound[row] & np.isin(starts, batch.starts))
        _, first, pair = np.unique(row[chosen] * layout.dimension + starts[chosen], True, True)
        if isinstance(batch, MatrixBlocks):
            i, j = ends[:, chosen] - ends[0, chosen[first]][pair]
            part = locate(A.indices[chosen] - starts[chosen], batch.cone.degree)[2]
            places = position(i, j, batch.cone.degree) + part
            orders = np.bincount(pair, on_diagonal[chosen], len(first)).astype(int)
            smallest = _smallest(
                batch,
                assemble([(pair, places, entries[chosen])], (len(first), batch.cone.dimension)),
                orders,
                budget,
            )
        else:
            smallest = 1 - np.bincount(pair, (entries**2 * ~on_diagonal)[chosen], len(first))
        sound[row[chosen[first[smallest < -tolerances.EXPOSING]]]] = False
    return sound


def _smallest(batch: MatrixBlocks, corners: Sparse, orders: Ints, budget: Budget) -> Floats:
    """The smallest eigenvalue, over the order, of each matrix of a given order."""
    smallest = np.zeros(len(orders))
    for members in group_by(orders):
        blocks = MatrixBlocks(type(batch.cone)(orders[members[0]]), members)
        budget.charge(len(members) * blocks.order**2 * (4 * blocks.order * DENSE_FLOP + 8 * SWEEP))
        memory.require(32 * len(members) * blocks.order**2, "Testing the rows")
        matrices = blocks.matrices(corners[members][:, : blocks.cone.dimension].toarray())
        smallest[members] = np.linalg.eigvalsh(matrices)[:, 0] / blocks.order
    return smallest
