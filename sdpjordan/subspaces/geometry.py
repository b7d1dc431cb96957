"""What an admissible subspace must respect.

A subspace is admissible when it holds C_L and Y_L⊥, is invariant under the projection P_L onto the
null space L of A, and is closed under squaring (Permenter and Parrilo).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdpjordan.model import tolerances
from sdpjordan.model.arrays import Floats, largest
from sdpjordan.model.layout import Layout
from sdpjordan.subspaces.rowspace import RowSpace

# C_L inherits the noise of c. It is magnified at most this much when it is far shorter than c.
_MOST_MAGNIFICATION = 100


@dataclass(frozen=True, eq=False)
class Geometry:
    """A problem without free variables, as the searches see it. Elements are entries.

    `metric` weighs the coordinates in the inner product, and `rows` acts on coordinates times its
    square root. `anchors` are those of C_L and Y_L⊥ that are not zero, scaled to at most 1.
    """

    layout: Layout
    rows: RowSpace
    anchors: tuple[Floats, ...]
    metric: Floats | float = 1.0

    @cached_property
    def _scale(self) -> Floats:
        return self.layout.weights * np.sqrt(self.metric)

    def across(self, x: Floats) -> Floats:
        """x - P_L x. A subspace is invariant under this exactly when it is under P_L."""
        return self.rows.project(x * self._scale) / self._scale


def geometry_of(layout: Layout, rows: RowSpace, c: Floats, least_norm: Floats) -> Geometry:
    cost = c - rows.project(c)
    anchors = []
    if largest(cost) > tolerances.NEGLIGIBLE * largest(c):
        anchors.append(cost / max(largest(cost), largest(c) / _MOST_MAGNIFICATION))
    if largest(least_norm) > 0:
        anchors.append(least_norm / largest(least_norm))
    return Geometry(layout, rows, tuple(anchor / layout.weights for anchor in anchors))
