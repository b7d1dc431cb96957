"""The cost of a sparse Cholesky factorisation, estimated from a pattern alone."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from sdpjordan.base import memory
from sdpjordan.base.arrays import Sparse, bipartite, keep_entries, reduce_rows
from sdpjordan.base.budget import CALL, SWEEP, AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.linalg.elimination import row_kinds, symbolic_factor

# A factorisation with this many flops takes less time than a closer estimate of it.
_SLIGHT = 2e7
# A column with this many entries, times the root of the order, is better left until last.
_LONG = 2.0
# Minimum degree gets these seconds for each flop of the envelope: a fiftieth of the solve. That
# solve may never be made, so it also gets no more passes over the pattern, and calls, than these.
_ORDERING, _MOST_SWEEPS, _MOST_CALLS = 4e-12, 200, 500
# The back ends' estimates are fitted to envelopes, which take about this many times its flops.
_MESH = 4.0


class Fill(NamedTuple):
    flops: float
    entries: float


def gram_bounds(pattern: Sparse) -> tuple[Fill, Fill]:
    """The factor of P Pᵀ is at least dense among the rows of one column, and at most among all."""
    least, most = float(np.bincount(pattern.indices).max(initial=0)), pattern.shape[0]
    return Fill(least**3 / 3, least**2 / 2), Fill(most**3 / 3, most**2 / 2)


def saddle_bounds(A: Sparse) -> tuple[Fill, Fill]:
    """At most, the longer side is eliminated first and fills the other."""
    is_wide, short = A.shape[0] < A.shape[1], min(A.shape)
    counts = np.bincount(A.indices).astype(float) if is_wide else np.diff(A.indptr).astype(float)
    return Fill(0.0, 0.0), Fill(counts @ counts + short**3 / 3, short**2 / 2)


def gram_fill(pattern: Sparse, budget: Budget | None = None) -> Fill:
    """The work and size of the factor of P Pᵀ, from its envelope in reverse Cuthill–McKee order.

    Good orderings do better, by a small factor on meshes and not at all on dense or random data.
    On trees they do better by any factor, so a large envelope is held against minimum degree, if
    the `budget` has room for that.
    """
    (rows, columns), budget = pattern.shape, budget or Budget()
    budget.spent += pattern.nnz * SWEEP + CALL
    if pattern.nnz == 0:
        return Fill(float(rows), float(rows))
    counts = np.bincount(pattern.indices, minlength=columns)
    if counts.max() > 0.7 * rows:
        return Fill(rows**3 / 3, rows**2 / 2)
    if 2 * np.count_nonzero(linking := counts > 1) < columns:
        return gram_fill(pattern[:, linking], budget)
    # A few long rows would make all others look close. Every ordering puts them last.
    budget.spent += 5 * (pattern.nnz + rows) * SWEEP + 5 * CALL
    lengths = np.diff(pattern.indptr)
    is_short = lengths <= max(10 * lengths.mean(), np.sqrt(columns))
    short = pattern if is_short.all() else pattern[is_short]
    count, graph = short.shape[0], bipartite(short)
    order, places = reverse_cuthill_mckee(graph, symmetric_mode=True), np.empty(count, dtype=int)
    places[order[order < count]] = np.arange(count)
    first_row = np.full(columns, count)
    np.minimum.at(first_row, short.indices, places.repeat(lengths[is_short]))
    reach = reduce_rows(np.minimum, short, first_row[short.indices])
    widths = np.where(lengths[is_short] > 0, places - reach, 0) + 1 + rows - count
    flops = float(widths @ widths) + (rows - count) ** 3 / 3
    envelope = Fill(min(flops, rows**3 / 3), min(float(widths.sum()), rows**2 / 2))
    seconds = min(_ORDERING * envelope.flops, _MOST_SWEEPS * short.nnz * SWEEP + _MOST_CALLS * CALL)
    ordering = Budget(seconds, budget.deadline)
    with suppress(AbandonedError, TooLargeError):
        budget.foresee(seconds)
        flops, entries = _minimum_degree(short, rows - count, ordering)
        envelope = min(envelope, Fill(_MESH * flops, _MESH**0.5 * entries))
    budget.spent += ordering.spent
    return envelope


def _minimum_degree(pattern: Sparse, border: int, budget: Budget) -> Fill:
    """Equal rows are eliminated as one, and `border` dense rows come last."""
    budget.charge(10 * pattern.nnz * SWEEP + 30 * CALL)
    _, firsts, weights = np.unique(row_kinds(pattern), return_index=True, return_counts=True)
    distinct = pattern[firsts].astype(bool)
    pairs = float(np.sum(np.bincount(distinct.indices) ** 2.0))
    budget.foresee(30 * pairs * SWEEP)
    memory.require(60 * pairs, "Ordering a sparse matrix")
    lower, order = symbolic_factor(distinct @ distinct.T, budget)
    weights, lower.data[:] = weights[order].astype(float), 1.0
    widths = weights @ lower + (weights + 1) / 2 + border
    return Fill(float(weights @ widths**2) + border**3 / 3, float(weights @ widths) + border**2 / 2)


def saddle_fill(A: Sparse, budget: Budget) -> Fill:
    """The work and size of the factor of [[I, Aᵀ], [A, -I]], whichever side goes first."""
    short, long = sorted(A.shape)
    budget.spent += 3 * A.nnz * SWEEP + CALL
    if 2 * A.nnz > short * long:
        return Fill(long * short**2 + short**3 / 3, short**2 / 2)
    found = _bordered_fill(A, budget)
    return found if found.flops < _SLIGHT else min(found, _bordered_fill(A.T.tocsr(), budget))


def _bordered_fill(A: Sparse, budget: Budget) -> Fill:
    """The short columns are eliminated first, then the rows, and the long columns last."""
    # A row with one entry is eliminated without any fill.
    if (lone := np.diff(A.indptr) <= 1).any():
        A = A[~lone]
    rows, counts = A.shape[0], np.bincount(A.indices, minlength=A.shape[1])
    is_long = counts > max(_LONG * np.sqrt(rows), 1)
    linking, border = (counts > 1) & ~is_long, float(np.count_nonzero(is_long))
    pairs = float(counts[linking] @ counts[linking])
    if not pairs:
        reach = A.astype(bool) @ is_long.astype(float)
        pairs = float(reach @ reach)
        return Fill(pairs + border**3 / 3, min(pairs, border**2) / 2)
    if rows**3 / 3 < _SLIGHT:
        flops, entries = rows**3 / 3, rows**2 / 2
    else:
        flops, entries = gram_fill(keep_entries(A, linking[A.indices]), budget)
    flops += pairs + border * (2 * entries + border * rows + border**2 / 3)
    return Fill(flops, entries + border * (rows + border / 2))
