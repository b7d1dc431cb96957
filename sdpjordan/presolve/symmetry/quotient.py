"""A large block with few classes, replaced by the algebra's multiplication table.

The vectors that the algebra reaches from a basis vector e_p are constant, up to sign, on the cells
of an equitable partition. On the cells' indicators the algebra acts by its intersection numbers.
One p per diagonal class makes this action faithful. For a Hamming graph on 2ⁿ points it has order
n + 1.
"""

import numpy as np

from sdpjordan.base.arrays import Floats, Ints, Sparse, assemble
from sdpjordan.base.budget import SPARSE_FLOP, SWEEP, Budget
from sdpjordan.linalg.partition import Partition
from sdpjordan.model.cones import PSD, Cone
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import position
from sdpjordan.presolve.symmetry.components import Components
from sdpjordan.presolve.symmetry.squares import exact_bound, packed_product, random_integers

# Below this order, or with more diagonal classes than this, the eigenvalues are cheaper.
_SMALLEST_ORDER = 100
_MOST_DIAGONAL_CLASSES = 40


def may_have_quotient(batch: Components) -> bool:
    return type(batch.cone) is PSD and batch.cone.size >= _SMALLEST_ORDER


def quotients(
    block: Components, classes: int, rng: np.random.Generator, budget: Budget
) -> list[tuple[Cone, Sparse]] | None:
    """Small blocks that stand for one large one, each as a map from class values to entries."""
    order = block.cone.size
    points = np.unique(block.diagonal[0], return_index=True)[1]
    if len(points) > _MOST_DIAGONAL_CLASSES:
        return None
    bound = exact_bound(Layout([block.cone]))
    budget.charge(order**2 * SWEEP)
    values = np.concatenate(([0.0], random_integers(classes, bound, rng)))
    entries = values[block.labels[0]]
    entries *= block.factors[0]
    found: list[tuple[Cone, Sparse]] = []
    room = order // 2
    for point in points:
        cells = Partition(order, "signed")
        vector = np.eye(1, order, point)[0]
        while cells.refine(vector, 0.0):
            if cells.dimension > room:
                return None
            budget.charge(order**2 * SPARSE_FLOP)
            vector = packed_product(
                entries, cells.expand(random_integers(cells.dimension, bound, rng))
            )
        room -= cells.dimension
        found.append(
            (PSD(cells.dimension), _action(block.labels[0], block.factors[0], cells, classes))
        )
    return found


def _action(labels: Ints, factors: Floats, cells: Partition, classes: int) -> Sparse:
    """Entry (a, b) is the sum over cell b of the row of one point of cell a, times √(|a|/|b|)."""
    points, sizes = cells.representatives[1:], np.bincount(cells.labels)[1:]
    a, q = np.nonzero(np.arange(len(points))[:, None] < cells.labels)
    p, b = points[a], cells.labels[q].astype(int) - 1
    entry = position(np.minimum(p, q), np.maximum(p, q))
    live = labels[entry] > 0
    counts = (factors[entry] * cells.signs[p] * cells.signs[q])[live]
    shape = (PSD(len(points)).dimension, classes)
    action = assemble([(position(a, b)[live], labels[entry][live] - 1, counts)], shape)
    action.eliminate_zeros()
    row, column = np.tril_indices(len(points))[::-1]
    action.data *= np.repeat(np.sqrt(sizes[row] / sizes[column]), np.diff(action.indptr))
    return action
