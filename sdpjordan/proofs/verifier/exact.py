"""Rows that follow from others, checked in integer arithmetic.

No margin can stand in for this: move the data by a hair, and such rows say something new. So here a
datum has one value. It is the float itself, with one exception for the sake of `svec`: the float
`SQRT2 * k`, for a k of at most 20 significant bits, is read as √2 k.
"""

import numpy as np

from sdpjordan.base import memory
from sdpjordan.base.arrays import Floats, Ints, Mask, Sparse, ranges, reduce_rows, row_indices
from sdpjordan.model.vectorization import SQRT2
from sdpjordan.proofs.verifier.rounding import UnprovedError, size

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


def _read(values: Floats) -> tuple[Ints, Ints, Mask]:
    """Python integers d, powers p and marks r, such that a value is d · 2ᵖ⁻⁵³ · √2ʳ."""
    short = shortened(values / SQRT2)
    is_root = (SQRT2 * short == values) & (size(values) == np.abs(values))
    fractions, powers = np.frexp(np.where(is_root, short, values))
    return np.ldexp(fractions, 53).astype(np.int64).astype(object), powers, is_root
