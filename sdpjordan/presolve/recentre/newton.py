"""A point of the central path, by Newton's method with Nesterov and Todd's scaling.

It solves A x = b, Aᵀy + s = c and x∘s = e from an infeasible start. The scaling is accumulated in
an automorphism g, and the iterate is kept as v = g⁻¹x = g*s, which stays near the identity however
badly the data are conditioned. Other points of the path come from scaling b and c.
"""

from dataclasses import dataclass, replace

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.automorphism import Automorphism, cholesky
from sdpjordan.algebra.costs import eigen_seconds
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, largest
from sdpjordan.base.budget import CALL, AbandonedError
from sdpjordan.base.tolerances import ROUGH
from sdpjordan.model.layout import Layout
from sdpjordan.presolve.recentre.moving import congruence_seconds
from sdpjordan.presolve.recentre.rows import Rows

_MOST_STEPS, _MOST_SHRINKS = 80, 5
# A step goes this part of the way to the boundary.
_DAMPING = 0.8
# A step is short below this length.
_SHORT = 0.2


class NoInteriorError(AbandonedError):
    """The equations and the interior of the cone do not seem to meet, on one side at least."""

    def __init__(self) -> None:
        super().__init__("the problem has no central path to recentre on")


@dataclass(frozen=True)
class Point:
    """The iterate x = g v and s = g⁻* v for the data b and c. `error` is the last step's size.

    `infeasibility` is what is left of the first primal and dual residuals, beside the data.
    `shrunk` counts the times that b or c was scaled down on the way.
    """

    g: Automorphism
    v: Floats
    y: Floats
    b: Floats
    c: Floats
    error: float = np.inf
    infeasibility: tuple[float, float] = (1.0, 1.0)
    shrunk: int = 0


def start(layout: Layout, b: Floats, c: Floats) -> Point:
    """The identity, for b and c that are scaled so that the feasible sets pass near it."""
    unit = jordan.identity(layout) * layout.weights
    g = cholesky(layout, unit).adjoint
    return Point(g, unit, np.zeros(len(b)), b, c)


def step_seconds(layout: Layout) -> float:
    """The cost of a Newton step, besides its projection."""
    return 2 * eigen_seconds(layout) + 12 * congruence_seconds(layout) + 5 * CALL


def converge(rows: Rows, point: Point, accuracy: float) -> Point:
    """The centre, to that accuracy or to the noise of the data."""
    for _ in range(_MOST_STEPS):
        try:
            last, point = point, _advance(rows, point)
        except np.linalg.LinAlgError:
            break
        if point.error <= accuracy or ROUGH**3 > last.error < 2 * point.error:
            return point
        # Without an interior the residuals only tend to 0. An infeasible side is always shrunk.
        if 0 < max(point.infeasibility) < tolerances.ROUNDING or point.shrunk > _MOST_SHRINKS:
            break
    raise NoInteriorError


def _advance(rows: Rows, point: Point) -> Point:
    """Newton's step, unless that is short.

    If the iterate is smaller than the solutions, those are shrunk, which leads up the path.
    Otherwise the step removes only a part of the residuals, and so can regain the path.
    """
    moved, lengths = _step(rows, point)
    if min(lengths) >= _SHORT:
        return moved
    primal, dual = (length if length < _SHORT else 1.0 for length in lengths)
    left = point.infeasibility[0] / primal, point.infeasibility[1] / dual
    b, c, y = primal * point.b, dual * point.c, dual * point.y
    shrunk, longer = _step(rows, replace(point, b=b, c=c, y=y, infeasibility=left))
    if min(longer) > 2 * min(lengths):
        return replace(shrunk, shrunk=point.shrunk + 1)
    return replace(_step(rows, point, share=min(lengths))[0], error=moved.error)


def descend(rows: Rows, point: Point, factor: float) -> Point:
    """From a rough centre, that for μ times the factor."""
    return converge(rows, _step(rows, point, factor)[0], ROUGH)


def _step(
    rows: Rows, point: Point, mu: float = 1.0, share: float = 1.0
) -> tuple[Point, tuple[float, float]]:
    """A damped step towards x∘s = μe, rescaled to μ = 1, and its length on either side.

    A full step would remove that `share` of the residuals.
    """
    layout, g, v = rows.layout, point.g, point.v
    rows.budget.charge(step_seconds(layout))
    rows.move(g)
    to_unit = cholesky(layout, v).inverse
    unit = jordan.identity(layout) * layout.weights
    missing = share * (g.adjoint(point.c - (point.y * rows.norms) @ rows.A) - v)
    b = point.b if share == 1 else share * point.b + (1 - share) * rows.norms * (rows.A @ g(v))
    free = mu * to_unit.adjoint(unit) - v - missing
    forcing = min(max(point.error, ROUGH**3), ROUGH)
    change, dy = rows.correction(v + free, b, forcing)
    dx, ds = free + change, missing - change
    if not np.isfinite(error := max(largest(dx), largest(ds))):
        raise np.linalg.LinAlgError("The step is not finite.")
    spectra = [jordan.eigenvalues(layout, to_unit(d) / layout.weights) for d in (dx, ds)]
    primal, dual = (_DAMPING / max(-values.min(), _DAMPING) for values in spectra)
    error = max(map(largest, spectra))
    root = np.sqrt(mu)
    x, s = (v + primal * dx) / root, (v + dual * ds) / root
    # With h*s = e, the scaling point is w = h (h⁻¹x)^½, and the new basis takes w⁻¹ to e.
    factor = cholesky(layout, s)
    middle = jordan.apply_spectral(layout, factor.adjoint(x) / layout.weights, _inverse_root)
    turn = (factor @ cholesky(layout, middle * layout.weights)).inverse
    left = (
        point.infeasibility[0] * (1 - share * primal),
        point.infeasibility[1] * (1 - share * dual),
    )
    y = (point.y + dual * dy) / root
    moved = Point(
        g @ turn.adjoint, turn(s), y, point.b / root, point.c / root, error, left, point.shrunk
    )
    return moved, (primal, dual)


def _inverse_root(values: Floats) -> Floats:
    if values.min() <= 0:
        raise np.linalg.LinAlgError("The point is not inside the cone.")
    return values**-0.5
