"""A subspace with a basis of disjoint 0/±1 vectors, stored as one label per coordinate."""

from typing import Literal

import numpy as np
import scipy.sparse as sp

from sdpjordan.model.arrays import Floats, Ints, Sparse, largest

Family = Literal["signed", "01", "partition", "coordinate"]

# Repeats among more values than this are taken out, by a hash table of this size, before a sort.
_SORTED_AT_ONCE, _TABLE_BITS = 4000, 15
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Partition:
    """The vectors that equal `signs` times a constant on each class, and vanish on class 0.

    It starts as the smallest subspace of its `family`, and grows by `refine`. A "partition" has
    no class 0, a "coordinate" subspace has only singletons besides it, and only a "signed" one
    has negative signs.
    """

    def __init__(self, size: int, family: Family) -> None:
        self.family = family
        start = int(family == "partition" and size > 0)
        self.labels: Ints = np.full(size, start, dtype=np.intp)
        self.signs = np.ones(size, dtype=np.int8)
        self._has_signs = False
        #: One coordinate of each class. That of class 0 is a placeholder.
        self.representatives = np.zeros(1 + start, dtype=np.intp)

    @property
    def dimension(self) -> int:
        return len(self.representatives) - 1

    def expand(self, values: Floats, index: Ints | slice = slice(None)) -> Floats:
        """The vector with one given value per class, or some of its coordinates."""
        padded = np.zeros(len(values) + 1, values.dtype)
        padded[1:] = values
        return self._signed(padded.take(self.labels[index], mode="wrap"), index)

    def read(self, index: Ints, part: Floats) -> Floats:
        """For each class, a value that some coordinates of a vector give it, or else 0."""
        values = np.zeros(self.dimension + 1)
        values[self.labels[index]] = self._signed(part, index)
        return values[1:]

    def holds(self, index: Ints, part: Floats, tolerance: float) -> bool:
        """Whether the subspace holds the vector that is `part` at `index`, and 0 elsewhere."""
        sizes = np.bincount(self.labels, minlength=self.dimension + 1)
        is_within = np.bincount(self.labels[index], minlength=len(sizes)) == sizes
        return (
            largest(self.expand(self.read(index, part) * is_within[1:], index) - part) <= tolerance
        )

    def refine(self, vector: Floats, tolerance: float) -> int:
        """Grow until the subspace holds the vector. Returns how many coordinates changed class."""
        if not len(vector):
            return 0
        leaders = self.representatives[1:]
        nearest = self.expand(self._signed(vector[leaders], leaders))
        if tolerance:
            nearest -= vector
        moved = np.flatnonzero(
            np.abs(nearest, out=nearest) > tolerance if tolerance else nearest != vector
        )
        del nearest
        if not len(moved):
            return 0
        if self.family == "coordinate":
            self._open_classes(moved, np.ones(len(moved), dtype=bool))
            return len(moved)
        labels, values = self.labels[moved], self._signed(vector[moved], moved)
        if self.family == "signed" and (negative := (labels == 0) & (values < 0)).any():
            self.signs[moved[negative]], self._has_signs = -1, True
            values[negative] *= -1
        # Only the coordinates that differ from their representative are sorted, and no repeats.
        distinct, twins = _without_repeats(labels, values)
        order = distinct[_sort_within_labels(labels[distinct], values[distinct])]
        opens = (np.diff(labels[order]) != 0) | (np.diff(values[order]) > tolerance)
        labels[order] = self._open_classes(moved[order], np.concatenate(([True], opens)))
        self.labels[moved] = labels[twins]
        return len(moved)

    def _signed(self, part: Floats, index: Ints | slice) -> Floats:
        return part * self.signs[index] if self._has_signs else part

    def _open_classes(self, coordinates: Ints, opens: Ints) -> Ints:
        self.labels[coordinates] = labels = self.dimension + np.cumsum(opens)
        self.representatives = np.concatenate((self.representatives, coordinates[opens]))
        return labels


def selection(labels: Ints, factors: Floats, classes: int) -> Sparse:
    """The matrix whose row i is `factors[i]` times the indicator of class `labels[i]`."""
    kind, shape = sp.get_index_dtype(maxval=max(len(labels), classes)), (len(labels), classes)
    bounds, live = np.arange(len(labels) + 1, dtype=kind), labels > 0
    if not live.all():
        np.cumsum(live, out=bounds[1:])
        labels, factors = labels[live], factors[live]
    columns = np.subtract(labels, 1, dtype=kind)
    return sp.csr_array((factors.astype(float, copy=False), columns, bounds), shape)


def _without_repeats(labels: Ints, values: Floats) -> tuple[Ints, Ints]:
    """Some places, and for every place one of those with the same label and the same value."""
    places = np.arange(len(labels))
    if len(labels) <= _SORTED_AT_ONCE:
        return places, places
    slots = values.astype(float).view(np.uint64)
    slots += labels.view(np.uintp)
    slots *= _ODD
    slots >>= np.uint64(64 - _TABLE_BITS)
    table = np.zeros(2**_TABLE_BITS, dtype=np.intp)
    table[slots.view(np.int64)] = places
    twins = table[slots.view(np.int64)]
    del slots
    np.copyto(twins, places, where=(values[twins] != values) | (labels[twins] != labels))
    return np.flatnonzero(twins == places), twins


def _sort_within_labels(labels: Ints, values: Floats) -> Ints:
    """`np.lexsort((values, labels))`, by two plain sorts, which are several times faster."""
    by_value = np.argsort(values)
    if labels.min() == labels.max():
        return by_value
    keys = labels[by_value].astype(np.int64) * len(labels) + np.arange(len(labels))
    keys.sort()
    return by_value[keys % len(labels)]
