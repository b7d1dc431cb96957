"""The orbits of a group on pairs of points, held as the row of one root in each orbit.

The stabiliser of a root splits its row into *cells*. Each cell is one orbit on ordered pairs, and
a *class* is such an orbit together with its transpose.
"""

import logging
from collections.abc import Iterator

import numpy as np

from sdpjordan.base import memory
from sdpjordan.base.arrays import Ints, starts_of
from sdpjordan.groups.schreier import Forest, components, orbits_of, random_elements

_log = logging.getLogger("sdpjordan")
# If cells are too fine, the elements that keep them form a proper subgroup of the stabiliser, so
# each uniform element has an even chance or better to show it. This many in a row must not.
_CONFIRMATIONS = 30
# Joining cells takes a few links for each. Any that are left over show again in the next round.
_FEW_LINKS = 10_000
_BYTES_PER_CELL = 400


class Configuration:
    """Cells are numbered orbit by orbit from `starts`, and all things by their first entries.

    Each cell has the orbit of its root as its `source`, lies in the orbit `target`, holds
    `valency` points from `first` on, has a `transposed` cell, and belongs to one of the `classes`.
    `root_rows` gives the cell of each point, counted from the start of the root's own.
    """

    def __init__(self, generators: list[Ints], rng: np.random.Generator) -> None:
        self.degree, elements = len(generators[0]), random_elements(generators, rng)
        _log.info("Finding the orbits of %s points", f"{self.degree:,}")
        self.orbits, self.roots = orbits_of(generators)
        count = len(self.roots)
        size = count * (8 * self.degree + _BYTES_PER_CELL * count)
        memory.require(size, f"A group with {count:,} orbits")
        self.forest, self._nearest = Forest(self.roots, elements), dict[int, Ints]()
        rows, firsts = self._cells(elements)
        self.root_rows, self.counts = np.array(rows), np.array([len(first) for first in firsts])
        cells = int(self.counts.sum())
        memory.require(_BYTES_PER_CELL * cells, f"A group with over {cells // 2:,} classes")
        self.starts, self.source = starts_of(self.counts), np.repeat(np.arange(count), self.counts)
        self.first = np.concatenate(firsts)
        self.target = self.orbits[self.first].astype(int)
        self.valency = np.concatenate([np.bincount(row) for row in rows])
        self.transposed = self.cell(self.first, self.roots[self.source])
        leaders = np.minimum(np.arange(cells), self.transposed)
        self.leaders, self.classes = np.unique(leaders, return_inverse=True)
        self.orbit_sizes, self.sizes = np.bincount(self.orbits), np.zeros_like(self.leaders)
        np.add.at(self.sizes, self.classes, self.orbit_sizes[self.source] * self.valency)

    def cell(self, rows: Ints, columns: Ints) -> Ints:
        orbits = self.orbits[rows]
        return self.starts[orbits] + self.root_rows[orbits, self.forest.carried(rows, columns)]

    def rows(self, cells: Ints) -> Iterator[Ints]:
        """For some point p of each of a root's cells, those of all (p, q), as in `root_rows`."""
        if (source := int(self.source[cells[0]])) not in self._nearest:
            keys = np.full(self.counts[source], np.iinfo(int).max)
            by_depth = self.forest.depths.astype(int) * self.degree + np.arange(self.degree)
            np.minimum.at(keys, self.root_rows[source], by_depth)
            self._nearest[source] = keys % self.degree
        for point in self._nearest[source][cells - self.starts[source]]:
            yield self.forest.row(point, self.root_rows[self.orbits[point]])

    def cells_of(self, orbit: int) -> Ints:
        return self.starts[orbit] + np.arange(self.counts[orbit])

    def _cells(self, elements: Iterator[Ints]) -> tuple[list[Ints], list[Ints]]:
        """Each root's row, and the first point of each cell. (p, q) and (gp, gq) must agree."""
        rows = [np.arange(self.degree, dtype=np.min_scalar_type(self.degree))] * len(self.roots)
        firsts, wanted = list(rows), np.full(len(rows), _CONFIRMATIONS)
        while wanted.any():
            done = _CONFIRMATIONS - wanted.max()
            _log.info("Joining classes: confirmed by %d of %d elements", done, _CONFIRMATIONS)
            element = next(elements).astype(np.intp)
            for orbit in np.flatnonzero(wanted):
                row, count = rows[orbit], len(firsts[orbit])
                image = self.forest.row(element[self.roots[orbit]], row).take(element, mode="wrap")
                wanted[orbit] -= 1
                if len(moved := np.flatnonzero(row != image)):
                    moved = moved[:: 1 + len(moved) // (_FEW_LINKS + 2 * count)]
                    joined, kept = components(row[moved], image[moved], count)
                    rows[orbit], firsts[orbit] = joined.take(row), firsts[orbit][kept]
                    wanted[orbit] = _CONFIRMATIONS
        return rows, firsts
