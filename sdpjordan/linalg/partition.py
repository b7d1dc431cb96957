"""A subspace with a basis of disjoint 0/±1 vectors, stored as one label per coordinate."""

from typing import Literal

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.arrays import Floats, Ints, Sparse, largest

Family = Literal["signed", "01", "partition", "coordinate"]

# A vector is compared this many coordinates at a time, so that the work stays in the cache.
_CHUNK = 2**15
# Repeats among more values than this are taken out, by a hash table of this size, before a sort.
_SORTED_AT_ONCE, _TABLE_BITS = 1000, 15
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

    def beside(self, places: Ints, other: "Partition", other_places: Ints) -> "Partition":
        """The direct sum with an unsigned partition, each on its own coordinates."""
        both = Partition(len(places) + len(other_places), self.family)
        both.labels[places], both.signs[places] = self.labels, self.signs
        both.labels[other_places] = (other.labels + self.dimension) * (other.labels > 0)
        leaders = places[self.representatives], other_places[other.representatives[1:]]
        both.representatives, both._has_signs = np.concatenate(leaders), self._has_signs
        return both

    def expand(self, values: Floats, index: Ints | slice = slice(None)) -> Floats:
        """The vector with one given value per class, or some of its coordinates."""
        padded = np.zeros(len(values) + 1, values.dtype)
        padded[1:] = values
        return self._expanded(padded, index)

    def read(self, index: Ints, part: Floats) -> Floats:
        """For each class, a value that some coordinates of a vector give it, or else 0."""
        values = np.zeros(self.dimension + 1)
        values[self.labels[index]] = self._signed(part, index)
        return values[1:]

    def holds(self, index: Ints, part: Floats, tolerance: float) -> bool:
        """Whether the subspace holds the vector that is `part` at `index`, and 0 elsewhere."""
        values = self.read(index, part)
        values[np.abs(values) <= tolerance] = 0.0
        is_met = np.append(False, values != 0).take(self.labels, mode="wrap")
        is_within = np.count_nonzero(is_met) == np.count_nonzero(is_met[index])
        return is_within and largest(self.expand(values, index) - part) <= tolerance

    def refine(self, vector: Floats, tolerance: float) -> int:
        """Grow until the subspace holds the vector. Returns how many coordinates changed class."""
        leaders = self.representatives[1:]
        known, moved = np.append(0.0, self._signed(vector[leaders], leaders)), 0
        # Each coordinate that moves is first labelled by a sample, counted on from the classes.
        samples, count = list[tuple[Ints, Ints, Floats]](), len(known)
        for start in range(0, len(vector), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            deviation = self._expanded(known, chunk) - vector[chunk]
            movers = start + np.flatnonzero(np.abs(deviation, out=deviation) > tolerance)
            if len(movers):
                labels, values = self._keys(movers, vector[movers])
                distinct, twins = _without_repeats(labels, values)
                samples.append((movers[distinct], labels[distinct], values[distinct]))
                self.labels[movers] = count + twins
                moved, count = moved + len(movers), count + len(distinct)
        if moved:
            places, labels, values = map(np.concatenate, zip(*samples, strict=True))
            self._open_classes(places, labels, values, tolerance)
        return moved

    def _keys(self, movers: Ints, values: Floats) -> tuple[Ints, Floats]:
        """What coordinates must have in common to stay together. Those of class 0 get a sign."""
        if self.family == "coordinate":
            return movers, values
        labels = self.labels[movers]
        if self.family == "signed" and (negative := (labels == 0) & (values < 0)).any():
            self.signs[movers[negative]], self._has_signs = -1, True
        return labels, self._signed(values, movers)

    def _open_classes(self, samples: Ints, labels: Ints, values: Floats, tolerance: float) -> None:
        order, final = (
            _sort_within_labels(labels, values),
            np.arange(self.dimension + 1 + len(labels)),
        )
        opens = np.ones(len(order), dtype=bool)
        opens[1:] = (np.diff(labels[order]) != 0) | (np.diff(values[order]) > tolerance)
        final[self.dimension + 1 + order] = self.dimension + np.cumsum(opens)
        self.representatives = np.concatenate((self.representatives, samples[order[opens]]))
        for start in range(samples[0] // _CHUNK * _CHUNK, len(self.labels), _CHUNK):
            chunk = self.labels[start : start + _CHUNK]
            chunk[:] = final.take(chunk, mode="wrap")

    def _expanded(self, padded: Floats, index: Ints | slice) -> Floats:
        part = padded.take(self.labels[index], mode="wrap")
        return np.multiply(part, self.signs[index], out=part) if self._has_signs else part

    def _signed(self, part: Floats, index: Ints | slice) -> Floats:
        return part * self.signs[index] if self._has_signs else part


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
    """Places that hold every pair of a label and a value, and for each place its twin there."""
    places = np.arange(len(labels))
    if len(labels) <= _SORTED_AT_ONCE:
        return places, places
    if not (np.ptp(values) or np.ptp(labels)):
        return places[:1], np.zeros_like(places)
    slots = values.astype(float).view(np.uint64)
    slots += labels.view(np.uintp)
    slots *= _ODD
    slots >>= np.uint64(64 - _TABLE_BITS)
    table = np.empty(2**_TABLE_BITS, dtype=np.intp)
    table[slots.view(np.int64)] = places
    twins = table[slots.view(np.int64)]
    np.copyto(twins, places, where=(values[twins] != values) | (labels[twins] != labels))
    distinct = np.flatnonzero(twins == places)
    places[distinct] = np.arange(len(distinct))
    return distinct, places[twins]


def _sort_within_labels(labels: Ints, values: Floats) -> Ints:
    """`np.lexsort((values, labels))`, by two plain sorts, which are several times faster."""
    by_value = np.argsort(values)
    if labels.min() == labels.max():
        return by_value
    keys = labels[by_value].astype(np.int64) * len(labels) + np.arange(len(labels))
    keys.sort()
    return by_value[keys % len(labels)]
