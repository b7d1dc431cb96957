"""A sparse basis of the rows of A g, found without forming those rows.

Where g* is lower triangular, so that each new coordinate depends on earlier ones alone, each row
keeps its first nonzero in place. If those places differ, they are the pivots of a reduced echelon
form B, with A g = T B and T triangular. For a moment matrix, B holds the moments of the new basis,
and is about as sparse as A. One combination zᵀB costs one congruence, and a few such give all of B.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve_triangular

from sdpjordan.algebra.automorphism import Automorphism
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Sparse,
    assemble,
    keep_entries,
    largest,
    reduce_rows,
    scale_columns,
    with_values,
)
from sdpjordan.base.budget import SPARSE_FLOP, SWEEP, Budget
from sdpjordan.model.layout import Layout
from sdpjordan.presolve.recentre import moving

# A factor is sparse with at most this share of its triangle.
_SPARSE_FACTOR = 0.5
_MOST_ROUNDS = 30


class Basis(NamedTuple):
    """A[order] g = triangle · rows, where the triangle is upper."""

    rows: Sparse
    order: Ints
    triangle: Sparse


def sparse_basis(
    A: Sparse, g: Automorphism, rng: np.random.Generator, budget: Budget
) -> Basis | None:
    """The reduced echelon form of A g for upper factors g, if it is sparse."""
    layout = g.layout
    full = sum(len(F) * F.shape[1] * (F.shape[1] + 1) / 2 for F in g.matrices)
    if sum(map(np.count_nonzero, g.matrices)) > _SPARSE_FACTOR * full:
        return None
    sequence = _large_blocks_first(layout)
    leads = reduce_rows(np.minimum, A, np.argsort(sequence)[A.indices]).astype(int)
    if len(np.unique(leads)) < len(leads):
        return None
    order = np.argsort(leads)
    A, pivots = A[order], sequence[leads[order]]
    # With pivots that are 1 as entries, the entries that a symmetry permutes come out equal.
    columns = moving.matrix(g.adjoint, pivots, budget).T
    triangle = scale_columns(A @ columns, 1 / layout.weights[pivots])
    entries = _Decoder(A, g, triangle, rng, budget).run(moving.sparse_limit(A))
    if entries is None:
        return None
    return Basis(scale_columns(_merged(entries), layout.weights), order, triangle)


def _large_blocks_first(layout: Layout) -> Ints:
    batches = sorted(layout.symmetric, key=lambda blocks: -blocks.cone.dimension)
    return np.concatenate([*(blocks.coordinates.ravel() for blocks in batches), layout.scalars])


class _Decoder:
    """Recovers B, in entries, by peeling, as one decodes an invertible Bloom lookup table.

    The rows are dealt into buckets, and each gets its own direction in the complex plane. Where one
    row of a bucket alone has an unknown entry, the bucket's sum points along that row's direction.
    """

    def __init__(
        self, A: Sparse, g: Automorphism, triangle: Sparse, rng: np.random.Generator, budget: Budget
    ) -> None:
        self.A, self.g, self.triangle, self.rng, self.budget = A, g, triangle, rng, budget
        self.known = sp.csr_array(A.shape)

    def run(self, most: int) -> Sparse | None:
        buckets = 1
        for _ in range(_MOST_ROUNDS):
            found, crowded = self._peel(buckets)
            if found.nnz + self.known.nnz + 2 * crowded > most:
                return None
            known = self.known + found
            self.known = keep_entries(known, np.abs(known.data) > tolerances.EQUAL)
            probe = self.rng.uniform(-1, 1, (self.A.shape[0], 1))
            if not crowded and largest(self._unknown(probe)) <= tolerances.EQUAL:
                return self.known
            buckets = min(buckets * (4 if crowded > found.nnz else 1), self.A.shape[0])
        return None

    def _unknown(self, weights: Floats) -> Floats:
        """For each column of weights, that combination of what is not yet known of B."""
        layout, count = self.g.layout, weights.shape[1]
        sparse = self.triangle.nnz + self.A.nnz + self.known.nnz
        seconds = sparse * (count * SPARSE_FLOP + 2 * SWEEP) + 3 * count * layout.dimension * SWEEP
        self.budget.charge(moving.congruence_seconds(layout, count) + seconds)
        y = spsolve_triangular(self.triangle.T, weights, lower=True)
        return self.g.adjoint(y.T @ self.A) / layout.weights - weights.T @ self.known

    def _peel(self, buckets: int) -> tuple[Sparse, int]:
        """The entries that are alone in their bucket and column, and how many such hold more."""
        rows, width = self.A.shape
        owner, bucket = self.rng.permutation(rows), self.rng.integers(buckets, size=rows)
        marks = self.rng.uniform(1, 2, rows) * np.exp(1j * np.pi * np.argsort(owner) / rows)
        triplets, crowded, height = [], 0, max(moving.CHUNK // width // 2, 1)
        for first in range(0, buckets, height):
            chosen = np.arange(first, min(first + height, buckets))
            weights = marks[:, None] * (bucket[:, None] == chosen)
            real, imaginary = np.split(self._unknown(np.hstack([weights.real, weights.imag])), 2)
            where, column = np.nonzero(np.abs(real) + np.abs(imaginary) > tolerances.EQUAL)
            sums = real[where, column] + 1j * imaginary[where, column]
            row = owner[np.rint(np.angle(sums) / np.pi * rows).astype(int) % rows]
            values = sums / marks[row]
            alone = (np.abs(values.imag) <= tolerances.NEGLIGIBLE) & (bucket[row] == chosen[where])
            triplets.append((row[alone], column[alone], values.real[alone]))
            crowded += int(np.count_nonzero(~alone))
        return assemble(triplets, self.A.shape), crowded


def _merged(entries: Sparse) -> Sparse:
    """With one size for those that differ by noise, so that they can cancel exactly later."""
    order = np.argsort(sizes := np.abs(entries.data))
    starts = np.flatnonzero(np.diff(sizes[order], prepend=-1) > tolerances.MOVED)
    counts = np.diff(starts, append=len(sizes))
    sizes[order] = np.repeat(sizes[order[starts + counts // 2]], counts)
    return with_values(entries, np.copysign(sizes, entries.data))
