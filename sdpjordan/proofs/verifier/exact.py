"""Rows that follow from others, checked in integer arithmetic.

No margin can stand in for this: move the data by a hair, and such rows say something new. So here a
datum has one value. It is the float itself, with one exception for the sake of `svec`: the float
`SQRT2 * k`, for a k of at most 20 significant bits, is read as √2 k unless it is an integer.
"""

import numpy as np

from sdpjordan.base import memory
from sdpjordan.base.arrays import Floats, Ints, Mask, Sparse, ranges, reduce_rows, row_indices
from sdpjordan.model.problem import layout_of
from sdpjordan.model.vectorization import SQRT2
from sdpjordan.proofs.verifier.rounding import UnprovedError, size
from sdpjordan.proofs.verifier.systems import System

BITS = 20


def implied_rows(relations: Sparse, M: Sparse) -> Ints:
    """Rows of M that are combinations of the others: one for each row of `relations`, at most.

    A relation is solved for a row that no other mentions, and set aside, until none is left.
    """
    if not holds(relations, M).all():
        raise UnprovedError("a relation among the rows does not hold exactly")
    rows = np.zeros(0, dtype=int)
    while ((entries := private_entries(relations)) >= 0).any():
        rows = np.append(rows, relations.indices[entries[entries >= 0]])
        relations = relations[entries < 0]
    return rows


def private_entries(A: Sparse) -> Ints:
    """For each row, its largest entry among those that are alone in their columns, or -1."""
    merit = size(A.data) * (np.bincount(A.indices)[A.indices] == 1)
    rows, chosen = row_indices(A), np.full(A.shape[0], -1)
    best = np.flatnonzero((merit > 0) & (merit == reduce_rows(np.maximum, A, merit)[rows]))
    np.maximum.at(chosen, rows[best], best)
    return chosen


def holds(Y: Sparse, M: Sparse) -> Mask:
    """For each row of Y, whether its product with M is exactly zero.

    Each term is an integer times a power of 2, and perhaps times √2. As √2 is irrational, the terms
    with it and those without it must cancel separately.
    """
    lengths = np.diff(M.indptr)[Y.indices]
    memory.require(400 * int(lengths.sum()), "Checking relations among the rows")
    left, right = np.repeat(np.arange(Y.nnz), lengths), ranges(M.indptr[Y.indices], lengths)
    digits, powers, roots = zip(_read(Y.data[left]), _read(M.data[right]), strict=True)
    power = powers[0] + powers[1] + (roots[0] & roots[1])
    terms = (digits[0] * digits[1]) << (power - power.min(initial=0)).astype(object)
    rows = row_indices(Y)[left]
    places = (rows * M.shape[1] + M.indices[right]) * 2 + (roots[0] ^ roots[1])
    _, first, place = np.unique(places, return_index=True, return_inverse=True)
    sums = np.zeros(len(first), dtype=object)
    np.add.at(sums, place, terms)
    return np.bincount(rows[first[sums != 0]], minlength=Y.shape[0]) == 0


def shortened(values: Floats) -> Floats:
    """The nearest numbers of BITS significant bits."""
    fractions, powers = np.frexp(values)
    return np.ldexp(np.rint(np.ldexp(fractions, BITS)), powers - BITS)


def has_stray_root(primal: System) -> bool:
    """Whether a datum is read as √2 k outside the rows and the costs of blocks, where `svec` or a
    rotation would account for it.
    """
    problem, layout = primal.problem, layout_of(primal.problem)
    is_plain = np.zeros(layout.dimension, dtype=bool)
    is_plain[layout.free] = is_plain[layout.scalars] = True
    rows = abs(problem.A) @ ~is_plain == 0
    data = problem.A[rows].data, problem.b[rows], problem.c[is_plain], primal.P.data
    return any(_are_roots(values).any() for values in data)


def _are_roots(values: Floats) -> Mask:
    return (SQRT2 * shortened(values / SQRT2) == values) & (values % 1 != 0)


def _read(values: Floats) -> tuple[Ints, Ints, Mask]:
    """Python integers d, powers p and marks r, such that a value is d · 2ᵖ⁻⁵³ · √2ʳ."""
    is_root = _are_roots(values) & (size(values) == np.abs(values))
    fractions, powers = np.frexp(np.where(is_root, shortened(values / SQRT2), values))
    return np.ldexp(fractions, 53).astype(np.int64).astype(object), powers, is_root
