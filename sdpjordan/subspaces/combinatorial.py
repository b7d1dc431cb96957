"""The smallest admissible coordinate, partition, 0/1 and signed subspaces.

A random element stands for the whole subspace: its square and its projection on L have equal
entries only where every element's do. The partition is refined until neither tells it anything.
"""

from itertools import cycle

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.model import memory, tolerances
from sdpjordan.model.arrays import Floats
from sdpjordan.model.budget import CALL, SWEEP, Budget, product_seconds
from sdpjordan.model.layout import Layout
from sdpjordan.subspaces.geometry import Geometry
from sdpjordan.subspaces.partition import Family, Partition


def search(
    geometry: Geometry, family: Family, rng: np.random.Generator, budget: Budget
) -> Partition:
    layout = geometry.layout
    memory.require(100 * layout.dimension, "Searching for a subspace")
    partition = Partition(layout.dimension, family)
    largest_integer = exact_bound(layout)

    def refine(vector: Floats, tolerance: float) -> bool:
        moved = partition.refine(vector, tolerance)
        budget.charge((layout.dimension + 8 * moved) * SWEEP + 2 * CALL)
        return moved > 0

    def refine_by_square(x: Floats) -> bool:
        budget.charge(product_seconds(layout))
        return refine(_with_triples_mixed(layout, x, jordan.product(layout, x, x), rng), 0.0)

    def refine_by_projection(x: Floats) -> bool:
        budget.charge(geometry.rows.seconds + layout.dimension * SWEEP)
        return refine(geometry.across(x), tolerances.EQUAL * largest_integer)

    for anchor in geometry.anchors:
        refine(anchor, tolerances.EQUAL)
    steps, settled = cycle((refine_by_square, refine_by_projection)), 0
    while settled < 2 and partition.dimension < layout.dimension:
        sample = partition.expand(random_integers(partition.dimension, largest_integer, rng))
        settled = 0 if next(steps)(sample) else settled + 1
    return partition


def _with_triples_mixed(
    layout: Layout, x: Floats, square: Floats, rng: np.random.Generator
) -> Floats:
    """The square, with a random function of each nonsymmetric block in that block's place.

    A partition that holds it merges only whole copies of such a cone, and averaging copies of any
    convex cone keeps a point inside.
    """
    for batch in layout.nonsymmetric:
        (first, second, third), kinds = batch.gather(x).T, batch.kinds()
        # Cones with different exponents get different functions, and so are never merged.
        p, q, *factors = rng.uniform(1, 2, (5, kinds.max() + 1))[:, kinds]
        batch.scatter((np.abs(first + p * second + q * third) * factors).T, square)
    return square


def exact_bound(layout: Layout) -> int:
    """The largest entries for which a product of integer elements has no rounding error."""
    terms = [blocks.order * blocks.cone.degree for blocks in layout.matrices]
    terms += [4 * spins.cone.size for spins in layout.spins]
    return int(np.sqrt(2.0**52 / max(terms, default=1)))


def random_integers(count: int, bound: int, rng: np.random.Generator) -> Floats:
    """Integers of either sign. None is small, so that no class fades below a tolerance."""
    values = rng.integers(-(bound // 2), bound // 2, size=count).astype(float)
    return values + np.copysign(bound // 2, values)
