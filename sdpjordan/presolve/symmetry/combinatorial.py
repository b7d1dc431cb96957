"""The smallest admissible coordinate, partition, 0/1 and signed subspaces.

A random element stands for the whole subspace: its square and its projection on L have equal
entries only where every element's do. The partition is refined until neither tells it anything.
"""

import numpy as np

from sdpjordan.algebra.costs import product_seconds
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats
from sdpjordan.base.budget import CALL, SWEEP, Budget
from sdpjordan.linalg.partition import Family, Partition
from sdpjordan.presolve.symmetry.geometry import Geometry
from sdpjordan.presolve.symmetry.signs import Signs
from sdpjordan.presolve.symmetry.squares import Squares, exact_bound, random_integers


def search(
    geometry: Geometry,
    family: Family,
    rng: np.random.Generator,
    budget: Budget,
    signs: Signs | None = None,
) -> Partition:
    layout, used = geometry.layout, geometry.rows.used
    memory.require(100 * layout.dimension, "Searching for a subspace")
    partition = Partition(layout.dimension, family)
    squares, bound = Squares(layout, partition, rng), exact_bound(layout)

    def refine(vector: Floats, tolerance: float) -> bool:
        moved = partition.refine(vector, tolerance)
        budget.charge((layout.dimension + 8 * moved) * SWEEP + 2 * CALL)
        return moved > 0

    def refine_by_square() -> bool:
        if squares.have_few_classes():
            budget.foresee(seconds := product_seconds(layout) / 2)
            budget.charge(layout.dimension * SWEEP + 2 * CALL)
            if (square := squares.draw_roughly()) is None:
                return False
            budget.spent += seconds
            if refine(square, 0.0):
                return True
        budget.charge(product_seconds(layout))
        return refine(squares.draw(), 0.0)

    def refine_by_projection() -> bool:
        budget.charge(geometry.rows.seconds + layout.dimension * SWEEP)
        sample = partition.expand(random_integers(partition.dimension, bound, rng), used)
        part, tolerance = geometry.roughly_across(sample), tolerances.EQUAL * bound
        if 2 * len(used) < layout.dimension and partition.holds(used, part, tolerance):
            return False
        return refine(geometry.rows.widen(part), tolerance)

    def refine_by_signs(signs: Signs) -> bool:
        x = partition.expand(random_integers(partition.dimension, bound, rng) / bound)
        return refine(signs.marked(x / 2, rng), tolerances.EQUAL)

    for anchor in geometry.anchors:
        refine(anchor, tolerances.EQUAL)
    # A projection that splits nothing is not tried again until the squares have settled.
    projection_splits = True
    while partition.dimension < layout.dimension:
        square_splits = refine_by_square()
        if partition.dimension < layout.dimension and (projection_splits or not square_splits):
            projection_splits = refine_by_projection()
        if not (square_splits or projection_splits or (signs and refine_by_signs(signs))):
            break
    return partition
