"""Random elements of a permutation group, and a shallow Schreier forest grown from them."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from sdpjordan.base import memory
from sdpjordan.base.arrays import Ints

# Product replacement keeps this many elements beyond the generators, and first mixes each so often.
_SPARE, _SWEEPS = 10, 4
# The elements that a forest starts with. More make it shallower, and each takes memory.
_WIDTH = 12


def random_elements(generators: list[Ints], rng: np.random.Generator) -> Iterator[Ints]:
    """Nearly uniform ones, by product replacement with Leedham-Green and Murray's accelerator."""
    count, degree = len(generators) + _SPARE, len(generators[0])
    memory.require(4 * degree * (count + 9 * _WIDTH), f"A group on {degree:,} points")

    def products() -> Iterator[Ints]:
        slots = [generators[k % len(generators)] for k in range(count)]
        product = generators[0]
        while True:
            for k in rng.permutation(count):
                product, other = product.take(slots[k]), (k + rng.integers(1, count)) % count
                slots[other] = slots[other].take(product)
                yield product

    return islice(products(), _SWEEPS * count, None)


def components(sources: Ints, targets: Ints, count: int) -> tuple[Ints, Ints]:
    """The component of each node of a graph, and the first node of each, in rising order."""
    graph = sp.coo_array((np.ones(len(sources), dtype=bool), (sources, targets)), (count, count))
    total, labels = connected_components(graph, directed=False)
    firsts = np.full(total, count)
    np.minimum.at(firsts, labels, np.arange(count))
    numbers = np.argsort(np.argsort(firsts)).astype(np.min_scalar_type(total - 1))
    return numbers[labels], np.sort(firsts)


def orbits_of(generators: list[Ints]) -> tuple[Ints, Ints]:
    """The orbit of each point, and the first point of each orbit."""
    orbits = firsts = np.arange(len(generators[0]))
    for generator in generators:
        moved = np.flatnonzero(orbits != (images := orbits.take(generator)))
        joined, kept = components(orbits[moved], images[moved], len(firsts))
        orbits, firsts = joined.take(orbits), firsts[kept]
    return orbits, firsts


class Forest:
    """For each point p, a short product of group elements that takes it to the root of its orbit.

    Its first factor is `steps[edges[p]]`, which for a root is step 0, the identity. A new element
    at each level about doubles what is reached, so the depth is logarithmic in any group.
    """

    def __init__(self, roots: Ints, elements: Iterator[Ints]) -> None:
        backward = list(islice(elements, _WIDTH))
        identity = np.arange(len(backward[0]))
        is_open = np.ones(len(identity), dtype=bool)
        is_open[roots] = False
        self.edges, self.depths = np.zeros((2, len(identity)), dtype=np.int16)
        while len(reached := np.flatnonzero(~is_open)) < len(identity):
            self.depths += is_open
            for edge, element in enumerate(backward, 1):
                images = element.take(reached)
                images = images[is_open.take(images)]
                is_open[images], self.edges[images] = False, edge
            backward.append(next(elements))
        self.steps = np.tile(identity, (len(backward), 1))
        for step, element in zip(self.steps[1:], backward, strict=False):
            step[element] = identity

    def carried(self, rows: Ints, columns: Ints) -> Ints:
        """Where the columns go as the rows are taken to their roots. The two broadcast."""
        columns = np.broadcast_arrays(rows, columns)[1]
        while (edges := self.edges[rows]).any():
            rows, columns = self.steps[edges, rows], self.steps[edges, columns]
        return columns

    def row(self, point: int, root_row: Ints) -> Ints:
        """A point's row of an invariant matrix, from the row of its root."""
        path = []
        while edge := self.edges[point]:
            path.append(step := self.steps[edge])
            point = step[point]
        for step in reversed(path):
            root_row = root_row.take(step, mode="wrap")
        return root_row
