"""Many rows of data at once through the adjoint of a `Rotation`.

Each row X becomes Qᵀ X Q, of which only the entries that M uses are needed. They are found entry
by entry of the data when Q is sparse or the data touch few entries, and otherwise row by row.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from sdpjordan.algebra.rotation import Rotation
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Sparse,
    assemble,
    keep_entries,
    ranges,
    row_indices,
    row_norms,
)
from sdpjordan.base.budget import DENSE_FLOP, SWEEP, Budget
from sdpjordan.model.vectorization import locate

# The numbers held at a time by one pass.
_CHUNK = 4_000_000


def pull_back(rotation: Rotation, A: Sparse, budget: Budget) -> Sparse:
    """A times the rotation, as a map on z."""
    local = A[:, rotation.blocks.coordinates.ravel()]
    if local.nnz == 0:
        return sp.csr_array((A.shape[0], rotation.core.shape[1]))
    by_entry, by_row = _ByEntry(rotation, local), _ByRow(rotation, local)
    method = by_entry if by_entry.seconds < by_row.seconds else by_row
    budget.charge(method.seconds)
    memory.require(40 * min(by_entry.nonzeros, by_row.nonzeros), "Building the reduced equations")
    result = method.run()
    floor = tolerances.CANCELLED * row_norms(local)
    return keep_entries(result, np.abs(result.data) > floor[row_indices(result)])


class _ByEntry:
    """Entry (p, q) of Q M Qᵀ is the sum of Q[p, a] M[a, b] Q[q, b] over the a, b that M links."""

    def __init__(self, rotation: Rotation, local: Sparse) -> None:
        self.rotation, self.order = rotation, rotation.basis.shape[1]
        order, cone = self.order, rotation.cone
        self.used = np.flatnonzero(np.bincount(local.indices, minlength=local.shape[1]))
        self.data = local[:, self.used]
        block, self.coordinate = np.divmod(self.used, cone.dimension)
        row, column, part = locate(self.coordinate, cone.degree)
        self.p = block * order + row * cone.degree + part
        self.q = block * order + column * cone.degree

        # Columns of Q that M links form a family. Sort each row's nonzeros by family.
        first, second = np.divmod(np.flatnonzero(np.diff(rotation.core.indptr)), order)
        size = len(rotation.starts) * order
        links = assemble([(first, first // order * order + second, 1.0)], (size, size))
        self.families, family = connected_components(links, directed=False)
        flat = rotation.basis.reshape(size, order)
        rows, columns = np.nonzero(flat)
        keys = rows * self.families + family[rows // order * order + columns]
        by_key = np.argsort(keys, kind="stable")
        self.keys, self.columns = keys[by_key], columns[by_key]
        self.values = flat[rows, columns][by_key]
        self.bounds = np.searchsorted(self.keys, np.arange(size + 1) * self.families)

        # By Cauchy and Schwarz, an entry has at most √(squares[p]·squares[q]) terms.
        distinct, counts = np.unique(self.keys, return_counts=True)
        squares = np.bincount(distinct // self.families, counts**2.0, size)
        self.terms = np.sqrt(squares[self.p] * squares[self.q])
        self.nonzeros = float(self.terms[self.data.indices].sum())
        self.seconds = (8 * self.terms.sum() + self.nonzeros / 2) * SWEEP

    def run(self) -> Sparse:
        rows = [self._rows_of_map(chunk) for chunk in _chunks(self.terms)]
        return self.data @ sp.vstack(rows, format="csr")

    def _rows_of_map(self, chunk: slice) -> Sparse:
        p, q = self.p[chunk], self.q[chunk]
        lengths = self.bounds[p + 1] - self.bounds[p]
        left, entry = ranges(self.bounds[p], lengths), np.repeat(np.arange(len(p)), lengths)
        wanted = self.keys[left] + (q - p)[entry] * self.families
        begin = np.searchsorted(self.keys, wanted)
        counts = np.searchsorted(self.keys, wanted, side="right") - begin
        right, left, entry = (
            ranges(begin, counts),
            np.repeat(left, counts),
            np.repeat(entry, counts),
        )
        places = (p[entry] // self.order * self.order + self.columns[left]) * self.order
        values = self.values[left] * self.values[right]
        values *= self.rotation.blocks.weights[self.coordinate[chunk]][entry]
        bounds = np.searchsorted(entry, np.arange(len(p) + 1))
        shape = (len(p), self.rotation.core.shape[0])
        terms = sp.csr_array((values, places + self.columns[right], bounds), shape=shape)
        rows = terms @ self.rotation.core
        return keep_entries(rows, np.abs(rows.data) > tolerances.CANCELLED / 100)


class _ByRow:
    """Each block of each row is unpacked and rotated as a dense matrix."""

    def __init__(self, rotation: Rotation, local: Sparse) -> None:
        self.rotation, self.rows = rotation, local.shape[0]
        count, order, _ = rotation.basis.shape
        block, coordinate = np.divmod(local.indices, rotation.cone.dimension)
        pairs, pair = np.unique(row_indices(local) * count + block, return_inverse=True)
        self.row, self.block = np.divmod(pairs, count)
        self.data = assemble(
            [(pair, coordinate, local.data)], (len(pairs), rotation.cone.dimension)
        )
        self.places = np.flatnonzero(np.diff(rotation.core.indptr))
        self.bounds = np.searchsorted(self.places, np.arange(count + 1) * order**2)
        self.nonzeros = float(np.diff(self.bounds)[self.block].sum()) / 2
        dense = len(pairs) * (4 * order**3 * DENSE_FLOP + order**2 * SWEEP)
        self.seconds = dense + 6 * self.nonzeros * SWEEP

    def run(self) -> Sparse:
        core, area = self.rotation.core, self.rotation.basis[0].size
        parts = []
        for chunk in _chunks(np.full(len(self.row), float(area))):
            block = self.block[chunk]
            rotated = self.rotation.rotate(self.data[chunk].toarray(), self.rotation.basis[block])
            lengths = np.diff(self.bounds)[block]
            places = self.places[ranges(self.bounds[block], lengths)]
            values = rotated.ravel()[
                places + np.repeat((np.arange(len(block)) - block) * area, lengths)
            ]
            bounds: Ints = np.concatenate(([0], np.cumsum(lengths)))
            parts.append(
                sp.csr_array((values, places, bounds), shape=(len(block), core.shape[0])) @ core
            )
        pairs = np.arange(len(self.row))
        return assemble([(self.row, pairs, 1.0)], (self.rows, len(pairs))) @ sp.vstack(parts, "csr")


def _chunks(sizes: Floats) -> Iterator[slice]:
    """Consecutive slices whose sizes add up to about `_CHUNK`."""
    edges = np.flatnonzero(np.diff(np.cumsum(sizes) // _CHUNK)) + 1
    for begin, end in zip([0, *edges], [*edges, len(sizes)], strict=True):
        yield slice(begin, end)
