"""Where a simple ideal lives among larger cones, and the basis that shows its block there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpjordan.algebra import jordan
from sdpjordan.algebra.embeddings import complex_matrix
from sdpjordan.algebra.ideals import Ideal, ideal_batches
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, largest
from sdpjordan.model.cones import MatrixCone, Nonnegative, SecondOrder
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import position


def placed(
    ideals: tuple[Ideal, ...], new: Layout, place: Callable[[int, bool], Any]
) -> tuple[Ideal, ...]:
    """The `ideals_of` a layout, each with the `Place` that its first coordinate gives."""
    starts = np.concatenate([batch[2] for batch in ideal_batches(new)])
    is_second = (np.diff(starts, prepend=-1) == 0).tolist()
    places = map(place, starts.tolist(), is_second)
    return tuple(replace(ideal, _place=at) for ideal, at in zip(ideals, places, strict=True))


def home_of(layout: Layout, unit: Floats) -> int:
    """A cone in which an element is not zero: the first matrix, or else the first of any kind."""
    owners = np.searchsorted(layout.starts, layout.diagonal, side="right") - 1
    sizes = np.abs(unit[layout.diagonal])
    homes = np.unique(owners[sizes > tolerances.CANCELLED * largest(sizes)]).tolist()
    return next((k for k in homes if isinstance(layout.cones[k], MatrixCone)), homes[0])


@dataclass(frozen=True)
class Place:
    """The ideal at the coordinate `start` of the cones `new`. A `SecondOrder(2)` has a second.

    `embed` takes rows of coordinates to the cones `old`, by an isomorphism and a congruence. The
    first row is always the unit of the ideal.
    """

    old: Layout
    new: Layout
    embed: Callable[[Floats], Floats]
    start: int
    is_second: bool

    @property
    def cone(self) -> int:
        return home_of(self.old, self._images()[0])

    @property
    def basis(self) -> NDArray[Any]:
        home, start = self.old.cones[k := self.cone], self.old.starts[k]
        part = slice(start, start + home.dimension)
        if isinstance(home, Nonnegative):
            unit = self._images()[0, part]
            first = int(np.argmax(unit > largest(unit) / 2))
            return np.eye(home.size, 1, -first) / np.sqrt(unit[first])
        return self._in_matrix(home, part) if isinstance(home, MatrixCone) else self._in_spin(part)

    def _in_spin(self, part: slice) -> Floats:
        """The functions that give the ideal's coordinates, and vanish on any other ideal."""
        memory.require(8 * (dimension := self._own.dimension) ** 2, "The basis")
        elements = np.eye(dimension) if dimension > 2 else self._unit[None]
        images = self._images(elements, _identity(self.new))[:, part]
        images[-1] -= images[0]
        return np.linalg.pinv(images[1:], tolerances.CANCELLED)[:, :-1]

    def _in_matrix(self, home: MatrixCone, part: slice) -> NDArray[Any]:
        memory.require(200 * (home.size * home.degree) ** 2, "The basis")
        probes = _probes(own) if isinstance(own := self._own, MatrixCone) else ()
        rows = self._images(probes, _identity(self.new))[:, part]
        unit, *images, congruence = (complex_matrix(row, home) for row in rows)
        # Undoing the congruence leaves a representation, with orthonormal bases for its copies.
        values, vectors = np.linalg.eigh(congruence)
        seen = values > tolerances.ROUNDING * values[-1]
        V = vectors[:, seen] / np.sqrt(values[seen])
        values, vectors = np.linalg.eigh(V.conj().T @ unit @ V)
        V = V @ vectors[:, values > 1 / 2]
        if not isinstance(own, MatrixCone):
            return V[:, -1:] if own.dimension <= 2 else V
        found = _one_copy([V.conj().T @ image @ V for image in images], own.size)
        model = _one_copy([complex_matrix(probe, own) for probe in probes], own.size)
        return V @ found @ model.conj().T

    @property
    def _own(self) -> Any:
        cone = self.new.cones[np.searchsorted(self.new.starts, self.start, side="right") - 1]
        return Nonnegative(1) if self.start in self.new.scalars else cone

    @property
    def _unit(self) -> Floats:
        if self._own == SecondOrder(2):
            return np.array([1, -1 if self.is_second else 1]) / np.sqrt(2)
        return _identity(Layout([self._own]))

    def _images(self, elements: Any = (), *others: Floats) -> Floats:
        """Those of the ideal's unit, of more of its elements, and of some of the whole algebra."""
        memory.require(24 * (2 + len(elements)) * self.old.dimension, "The basis")
        rows = np.zeros((1 + len(elements), self.new.dimension))
        rows[:, self.start : self.start + self._own.dimension] = [self._unit, *elements]
        return self.embed(np.vstack([rows, *others]))


def _identity(layout: Layout) -> Floats:
    return jordan.identity(layout) * layout.weights


def _probes(cone: MatrixCone) -> Floats:
    """diag(0, 1, ...), the ones beside the corner in the first row, and i and j at entry (0, 1)."""
    index, degree = np.arange(cone.size), cone.degree
    probes = np.zeros((min(degree, 3) + 1, cone.dimension))
    probes[0, position(index, index, degree)] = index
    probes[1, position(0, index[1:], degree)] = np.sqrt(2)
    parts = np.arange(1, len(probes) - 1)
    probes[1 + parts, position(0, 1, degree) + parts] = np.sqrt(2)
    return probes


def _one_copy(probes: list[NDArray[Any]], rank: int) -> NDArray[Any]:
    """An orthonormal basis on which the probes act in the same way in any representation."""
    diagonal, row, *imaginary = probes
    cells = np.split(np.linalg.eigh(diagonal)[1], rank, axis=1)
    first = cells[0][:, :1]
    if imaginary:
        # On the first cell this is multiplication by i. Its eigenvalue 1 picks out a complex copy.
        turn = 1j * cells[0].conj().T @ row @ imaginary[0] @ cells[0]
        first = cells[0] @ np.linalg.eigh(turn)[1][:, -1:]
        first = np.hstack([first, *(row @ (j @ first) for j in imaginary[1:])])
    return np.hstack([first, *(cell @ (cell.conj().T @ (row @ first)) for cell in cells[1:])])
