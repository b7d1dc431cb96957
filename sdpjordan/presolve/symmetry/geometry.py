"""What an admissible subspace must respect.

A subspace is admissible when it holds C_L and Y_L⊥, is invariant under the projection P_L onto the
null space L of A, and is closed under squaring (Permenter and Parrilo).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, largest
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.layout import Layout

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

    @cached_property
    def _used_scale(self) -> Floats:
        metric = self.metric if isinstance(self.metric, float) else self.metric[self.rows.used]
        return self.layout.weights[self.rows.used] * np.sqrt(metric)

    def roughly_across(self, part: Floats) -> Floats:
        """`across` on the coordinates that A uses, well enough to tell equal entries."""
        scale = self._used_scale
        return self.rows.fit(part * scale, tolerances.ROUGH_RESIDUAL)[1] / scale


def geometry_of(layout: Layout, rows: RowSpace, c: Floats, least_norm: Floats) -> Geometry:
    cost, anchors = c.copy(), []
    cost[rows.used] -= rows.fit(c[rows.used])[1]
    if (size := largest(cost)) > tolerances.NEGLIGIBLE * (whole := largest(c)):
        # Its sign is free, and a partition is quicker without negative classes.
        size = np.copysign(max(size, whole / _MOST_MAGNIFICATION), cost.sum())
        anchors.append(np.divide(cost, size, out=cost))
    if size := largest(least_norm[rows.used]):
        anchors.append(least_norm / size)
    for anchor in anchors:
        anchor /= layout.weights
    return Geometry(layout, rows, tuple(anchors))
