"""Walks through a forest, by pointer jumping. A root is its own parent.

The tree of a band is one long path, so a loop over its levels would be a loop over its nodes.
"""

from collections.abc import Iterator

import numpy as np

from sdpjordan.base.arrays import Ints


def jumps(parents: Ints) -> Iterator[Ints]:
    """Each node's ancestors 1, 2, 4, ... steps up, until all of them are roots."""
    yield parents
    for _ in range(len(parents).bit_length()):
        if np.array_equal(further := parents[parents], parents):
            return
        yield (parents := further)


def roots(parents: Ints) -> Ints:
    *_, last = jumps(parents)
    return last


def depths(parents: Ints) -> Ints:
    found = (parents != np.arange(len(parents))).astype(int)
    for ancestors in jumps(parents):
        found = found + found[ancestors]
    return found


def subtree_maxima(parents: Ints, values: Ints) -> Ints:
    """The largest value at or below each node."""
    values = values.copy()
    for ancestors in jumps(parents):
        np.maximum.at(values, ancestors, values.copy())
    return values
