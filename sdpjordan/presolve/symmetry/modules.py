"""A large block with few classes, replaced by the algebra's action on a small invariant subspace.

Each eigenvalue of a generic element belongs to one ideal. One eigenvector of each ideal generates
a subspace on which the algebra acts faithfully, whose dimension does not count multiplicities.
That takes one eigendecomposition and a few products with vectors, and no product of matrices.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from sdpjordan.algebra.costs import eigen_seconds
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Sparse, assemble, column_squares, largest
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.linalg.independence import spanning_rows
from sdpjordan.model.cones import PSD, Cone
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import position, triangle
from sdpjordan.presolve.symmetry.squares import packed_product


def elements(entries: Sparse, rng: np.random.Generator) -> Callable[[], Floats]:
    """Random elements. Classes of very different sizes must not give such eigenvalues too."""
    scales = np.where((squares := column_squares(entries)) > tolerances.NOISE, squares, 1) ** -0.25
    return lambda: entries @ (scales * rng.standard_normal(len(scales)))


def compressed(
    cone: Cone, entries: Sparse, rng: np.random.Generator, budget: Budget
) -> tuple[Cone, Sparse]:
    """A smaller block and its map from class values to entries, from those of a real one.

    With B V = V φ(B) for each class B, as many rows of B V as V has columns give φ(B).
    """
    order, classes = cone.size, entries.shape[1]
    V = _invariant_subspace(cone, elements(entries, rng), 2 * order / classes**0.5, rng, budget)
    points, others = spanning_rows(V)[:, None], np.arange(order)
    rows = entries[position(np.minimum(points, others), np.maximum(points, others)).ravel()].tocoo()
    point, other = np.divmod(rows.row, order)
    by_class = assemble(
        [(rows.col * len(points) + point, other, rows.data)], (classes * len(points), order)
    )
    action = np.linalg.inv(V[points[:, 0]]) @ (by_class @ V).reshape(classes, len(points), -1)
    i, j, _ = triangle(len(points), 1)
    return PSD(len(points)), sp.csr_array((action[:, i, j] + action[:, j, i]).T / 2)


def _invariant_subspace(
    cone: Cone, sample: Callable[[], Floats], most: float, rng: np.random.Generator, budget: Budget
) -> Floats:
    """Orthonormal columns, each within one eigenspace. A random image of them adds nothing."""
    layout = Layout([cone])
    budget.charge(eigen_seconds(layout))
    memory.require(40 * cone.size**2, "Decomposing the algebra")

    values, Q = np.linalg.eigh(layout.matrices[0].unpack(sample())[0])
    opens = np.diff(values, prepend=-np.inf) > tolerances.EQUAL * largest(values)
    firsts, space = np.flatnonzero(opens), np.cumsum(opens) - 1
    if len(firsts) <= most:
        moved = Q.T @ (layout.matrices[0].unpack(sample())[0] @ Q[:, firsts])
        links = np.add.reduceat(np.abs(moved), firsts) > tolerances.NOISY_RESOLUTION * largest(
            moved
        )
        leaders = np.unique(connected_components(links)[1], return_index=True)[1]
        V = 1.0 * (np.arange(cone.size)[:, None] == firsts[leaders])
        while V.shape[1] <= most:
            image = packed_product(sample(), Q @ (V @ rng.standard_normal(V.shape[1]))) @ Q
            new = image - V @ (image @ V)
            new -= V @ (new @ V)
            sizes = np.sqrt(np.add.reduceat(new**2, firsts))
            if largest(sizes) <= tolerances.NEGLIGIBLE * np.linalg.norm(image):
                return Q @ V
            # A short piece would magnify its errors, and comes again in a later round.
            long = np.flatnonzero(sizes > tolerances.PIVOT * largest(sizes))
            V = np.hstack([V, new[:, None] * (space[:, None] == long) / sizes[long]])
    raise AbandonedError("it has no small invariant subspace")
