"""Sparse blocks as one graph, and the few coordinates that stand for a whole x or s."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from sdpjordan.base.arrays import Floats, Ints, Sparse, assemble, ranges, starts_of
from sdpjordan.model.cones import Cone
from sdpjordan.model.factors import whole_vector
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import SQRT2, locate, position


class Entries(NamedTuple):
    """The two vertices of some coordinates, in order, and 1 for each imaginary part."""

    low: Ints
    high: Ints
    part: Ints


@dataclass(frozen=True, eq=False)
class Vertices:
    """The rows of some real and Hermitian blocks of a layout, numbered through."""

    layout: Layout
    blocks: Ints

    @cached_property
    def orders(self) -> Ints:
        return np.array([self.layout.cones[k].size for k in self.blocks.tolist()], dtype=int)

    @cached_property
    def owners(self) -> Ints:
        """For each vertex, its place in `blocks`."""
        return np.repeat(np.arange(len(self.blocks)), self.orders)

    @cached_property
    def degrees(self) -> Ints:
        """For each vertex, 1 in a real block and 2 in a Hermitian one."""
        return 1 + (self.layout.dimensions[self.blocks] == self.orders**2)[self.owners]

    @cached_property
    def firsts(self) -> Ints:
        return starts_of(self.orders)

    def __len__(self) -> int:
        return len(self.owners)

    def coordinates(self, entries: Entries) -> Ints:
        owner, degree = self.owners[entries.low], self.degrees[entries.low]
        start, first = self.layout.starts[self.blocks][owner], self.firsts[owner]
        return start + position(entries.low - first, entries.high - first, degree) + entries.part

    def entries(self, coordinates: Ints) -> Entries:
        """The entries for those of the coordinates that lie in these blocks."""
        starts = self.layout.starts[self.blocks]
        owner = np.searchsorted(starts, coordinates, side="right") - 1
        within = coordinates - starts[owner]
        inside = (owner >= 0) & (within < self.layout.dimensions[self.blocks][owner])
        first = self.firsts[owner[inside]]
        row, column, part = locate(within[inside], self.degrees[first])
        return Entries(first + row, first + column, part)

    def graph(self, coordinates: Ints) -> Sparse:
        low, high, _ = self.entries(coordinates)
        return assemble([(low, high, 1.0), (high, low, 1.0)], (len(self),) * 2)


@dataclass(frozen=True, eq=False)
class Pattern:
    """The sorted coordinates `inside` the sparse blocks that count, with all of their diagonals.

    A short vector lists the coordinates of all the other cones, and then these.
    """

    vertices: Vertices
    inside: Ints

    @cached_property
    def other_cones(self) -> tuple[Cone, ...]:
        return tuple(self.vertices.layout.cones[k] for k in self._others.tolist())

    @cached_property
    def _others(self) -> Ints:
        return np.delete(np.arange(len(self.vertices.layout.cones)), self.vertices.blocks)

    @cached_property
    def outside(self) -> Ints:
        layout = self.vertices.layout
        return ranges(layout.starts[self._others], layout.dimensions[self._others])

    @cached_property
    def coordinates(self) -> Ints:
        return np.concatenate([self.outside, self.inside])

    @cached_property
    def entries(self) -> Entries:
        return self.vertices.entries(self.inside)

    @cached_property
    def weights(self) -> Floats:
        return np.where(self.entries.low == self.entries.high, 1.0, SQRT2)

    @cached_property
    def diagonal(self) -> Ints:
        """Where each vertex has its diagonal entry among those inside."""
        return np.flatnonzero(self.entries.low == self.entries.high)

    def shortened(self, rows: Sparse) -> Sparse | None:
        """The rows as short vectors, or None if they have an entry off the pattern."""
        order = np.argsort(self.coordinates, kind="stable")
        places = order.take(np.searchsorted(self.coordinates[order], rows.indices), mode="clip")
        if not np.array_equal(self.coordinates[places], rows.indices):
            return None
        shape = rows.shape[0], len(order)
        return sp.csr_array((rows.data, places, rows.indptr), shape=shape).sorted_indices()

    def matrix(self, inside: Floats) -> tuple[Ints, NDArray[Any]]:
        """The upper triangle with these coordinates: sorted keys high·n + low, and the entries."""
        (low, high, part), values = self.entries, inside / self.weights
        real = np.flatnonzero(part == 0)
        upper = values[real]
        if len(real) < len(part):
            upper = upper + 1j * np.append(values * part, 0.0)[real + 1]
        return (high * len(self.vertices) + low)[real], upper

    def product(self, factor: NDArray[Any]) -> Floats:
        """The coordinates of V V* inside the pattern."""
        low, high, part = self.entries
        values = sum(column[low] * column[high].conj() for column in factor.T.copy())
        return np.where(part == 0, np.real(values), np.imag(values)) * self.weights


@dataclass(frozen=True, eq=False)
class ShortVector:
    """A whole x or s by its short vector. Off the pattern it is V V* for the `factor` V, or 0."""

    pattern: Pattern
    values: Floats
    factor: NDArray[Any] | None = None

    @cached_property
    def factors(self) -> dict[int, NDArray[Any]]:
        """The rows of V for each sparse block, by the number of its cone."""
        if self.factor is None:
            return {}
        vertices = self.pattern.vertices
        parts = zip(np.split(self.factor, vertices.firsts[1:]), vertices.firsts, strict=True)
        # A Hermitian block's factor is complex, even where its cliques have no imaginary part.
        factors = [
            V.astype(complex, copy=False) if vertices.degrees[first] == 2 else V.real
            for V, first in parts
        ]
        return dict(zip(vertices.blocks.tolist(), factors, strict=True))

    def between(self, start: int, stop: int) -> Floats:
        """The coordinates of a cone that is not among the sparse blocks."""
        first = np.searchsorted(self.pattern.outside, start)
        return self.values[first : first + stop - start]

    @cached_property
    def whole(self) -> Floats:
        layout = self.pattern.vertices.layout
        return whole_vector(layout, self.pattern.coordinates, self.values, self.factors)
