"""A subspace with a basis of disjoint 0/±1 vectors, stored as one label per coordinate."""

from typing import Literal

import numpy as np
import scipy.sparse as sp

from sdpjordan.model.arrays import Floats, Ints, Sparse

Family = Literal["signed", "01", "partition", "coordinate"]


class Partition:
    """The vectors that equal `signs` times a constant on each class, and vanish on class 0.

    It starts as the smallest subspace of its `family`, and grows by `refine`. A "partition" has
    no class 0, a "coordinate" subspace has only singletons besides it, and only a "signed" one
    has negative signs.
    """

    def __init__(self, size: int, family: Family) -> None:
        self.family = family
        start = int(family == "partition" and size > 0)
        self.labels: Ints = np.full(size, start, dtype=np.int32 if size < 2**31 else np.int64)
        self.signs = np.ones(size, dtype=np.int8)
        self._has_signs = False
        #: One coordinate of each class. That of class 0 is a placeholder.
        self.representatives = np.zeros(1 + start, dtype=np.intp)

    @property
    def dimension(self) -> int:
        return len(self.representatives) - 1

    def expand(self, values: Floats) -> Floats:
        """The vector with one given value per class."""
        return self._signed(np.take(np.concatenate(([0.0], values)), self.labels, mode="clip"))

    def matrix(self, weights: Floats | float = 1.0) -> Sparse:
        """`expand` as a matrix, with its rows scaled."""
        return selection(self.labels, self.signs * weights, self.dimension)

    def refine(self, vector: Floats, tolerance: float) -> int:
        """Grow until the subspace holds the vector. Returns how many coordinates changed class."""
        if not len(vector):
            return 0
        deviation = self.expand(self._signed(vector, self.representatives[1:]))
        deviation -= vector
        moved = np.flatnonzero(np.abs(deviation, out=deviation) > tolerance)
        if not len(moved):
            return 0
        labels, values = self.labels[moved], self._signed(vector, moved)
        if self.family == "coordinate":
            self._open_classes(moved, np.ones(len(moved), dtype=bool))
            return len(moved)
        if self.family == "signed" and (negative := (labels == 0) & (values < 0)).any():
            self.signs[moved[negative]], self._has_signs = -1, True
            values[negative] *= -1
        # Only the coordinates that differ from their representative are sorted.
        order = _sort_within_labels(labels, values)
        opens = (np.diff(labels[order]) != 0) | (np.diff(values[order]) > tolerance)
        self._open_classes(moved[order], np.concatenate(([True], opens)))
        return len(moved)

    def _signed(self, vector: Floats, index: Ints | slice = slice(None)) -> Floats:
        return vector[index] * self.signs[index] if self._has_signs else vector[index]

    def _open_classes(self, coordinates: Ints, opens: Ints) -> None:
        self.labels[coordinates] = self.dimension + np.cumsum(opens, dtype=self.labels.dtype)
        self.representatives = np.concatenate((self.representatives, coordinates[opens]))


def selection(labels: Ints, factors: Floats, classes: int) -> Sparse:
    """The matrix whose row i is `factors[i]` times the indicator of class `labels[i]`."""
    live = labels > 0
    bounds = np.concatenate(([0], np.cumsum(live)))
    return sp.csr_array(
        (factors[live].astype(float), labels[live] - 1, bounds), (len(labels), classes)
    )


def _sort_within_labels(labels: Ints, values: Floats) -> Ints:
    """`np.lexsort((values, labels))`, by two plain sorts, which are several times faster."""
    by_value = np.argsort(values)
    if labels.min() == labels.max():
        return by_value
    keys = labels[by_value].astype(np.int64) * len(labels) + np.arange(len(labels))
    keys.sort()
    return by_value[keys % len(labels)]
