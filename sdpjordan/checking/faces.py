"""Verifying, on the original data, that every feasible point of one side lies on a face.

A y with b·y = 0 and -Aᵀy in the dual cone is orthogonal to every feasible x, and an x in the cone
with A x = 0 and c·x = 0 to every dual slack. Each further such ray need only lie in the dual of
the face so far. So do the multipliers, or the proof of infeasibility, that come last.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from sdpjordan.algebra.faces import expose
from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, largest, reduce_rows
from sdpjordan.checking.cones import Deficit, Sizes, deficit
from sdpjordan.checking.tilt import tilt_of
from sdpjordan.checking.units import units_of
from sdpjordan.model.cones import SecondOrder
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, layout_of, magnitudes_of
from sdpjordan.model.solution import Solution


@dataclass(frozen=True)
class ProvenFace:
    """A face, by isometries from canonical units, and the angle by which it may be off.

    It holds x if `holds_x`, and otherwise s. The other of the two times `scales` is in those units.
    """

    whole: Layout
    holds_x: bool
    scales: Floats | float
    maps: tuple[Isomorphism, ...] = ()
    tilt: float = 0.0

    @property
    def layout(self) -> Layout:
        return self.maps[-1].layout if self.maps else self.whole

    def compress(self, point: Floats) -> Floats:
        point = point * self.scales
        for psi in self.maps:
            point = psi.adjoint(point)
        return point

    def outside(self, point: Floats) -> Floats:
        """The part of a point that should lie on the face, and does not."""
        inside = self.compress(point / self.scales**2)
        for psi in reversed(self.maps):
            inside = psi.embed(inside)
        return point - inside * self.scales

    def deficit(self, point: Floats, sizes: Sizes, dual: bool) -> Deficit:
        """What a point lacks of the dual of the face. The part is a point of the whole space."""
        whole, own = self.whole, np.zeros(self.whole.dimension)
        places = np.concatenate(
            [whole.diagonal, *(b.coordinates.ravel() for b in whole.nonsymmetric)]
        )
        own[places] = sizes(places)
        # A change of basis leaves rounding errors where the sizes may be zero.
        noise = (
            tolerances.EXPOSING
            / tolerances.DEFAULT
            / tolerances.SLACK
            * largest(point * self.scales)
        )
        smaller = np.abs(self.compress(own)) + noise
        depth, part = deficit(self.layout, self.compress(point), smaller.take, dual)
        for psi in reversed(self.maps):
            part = psi.embed(part)
        return Deficit(depth, part / self.scales)


@np.errstate(all="ignore")
def proven_face(problem: Problem, rays: Iterable[Solution], of_x: bool) -> ProvenFace | None:
    """The face that holds x, or else s, if the rays for that side prove one."""
    (rows, columns), A = units_of(problem), magnitudes_of(problem)
    columns = np.broadcast_to(columns, A.shape[1])
    face = ProvenFace(layout_of(problem), of_x, columns if of_x else 1 / columns)
    row_sizes, tilt, opening = reduce_rows(np.maximum, A, A.data * columns[A.indices]), 0.0, 0.0
    for ray in rays:
        if of_x and ray.y is not None and ray.y.any():
            size, data = largest(ray.y * row_sizes), problem.b * rows
            point = ray.y @ problem.A * (1.0 if problem.maximize else -1.0)
            missed, neglected = _gains(data, ray.y / rows)
        elif not of_x and ray.x is not None and ray.x.any():
            point, size, data = ray.x, largest(ray.x / columns), problem.c * columns
            missed, neglected = _gains(data, point / columns)
            missed = max(
                missed, largest(problem.A @ point / np.where(row_sizes > 0, row_sizes, 1)) / size
            )
            point = point.copy()
            point[face.whole.free] = 0.0
        else:
            continue
        exposed = expose(face.layout, face.compress(point / size), tolerances.SEEN_EXPOSED, True)
        error = max(exposed.error, missed, lost_beside_axis(face.whole, point))
        if not error <= tolerances.EXPOSING:
            return None
        maps = (*face.maps, exposed.psi)
        # Zeros where a coordinate face needs them are no accident, and are taken to be meant.
        if tilt or not exposed.is_plain or error > tolerances.ROUNDING:
            error = (max(error, np.finfo(float).eps) + tilt) / exposed.weakest
            tilt = tilt_of(problem, maps, of_x, error)
        # A datum is no rounding error, however small, and each further face takes its square root.
        opening = math.sqrt(opening + neglected)
        face = replace(face, maps=maps, tilt=tilt + opening)
    return face if face.maps else None


def lost_beside_axis(layout: Layout, point: Floats) -> float:
    """The largest part of a second-order block that stays in the cone by rounding errors alone.

    In (t, w, r) with w near ±t, the square of r is held against t ∓ w, of which nothing is left.
    """
    worst = 0.0
    for spins in (spins for spins in layout.spins if type(spins.cone) is SecondOrder):
        rows = np.abs(spins.gather(point))
        t, w = rows[:, 0], np.sort(rows[:, 1:], axis=1)
        is_lost = (t > 0) & (t - w[:, -1] <= tolerances.CANCELLING * tolerances.EXACT_RAY * t)
        worst = max(worst, largest(w[is_lost, :-1] / t[is_lost, None]))
    return worst


def _gains(data: Floats, ray: Floats) -> tuple[float, float]:
    """What a ray gains from the data, and from those alone that are lost beside the others.

    Both are relative to the data that it weighs, or to the smallest if it weighs none.
    """
    ray, sizes = ray / largest(ray), np.abs(data)
    typical = max(float(sizes @ np.abs(ray)), sizes.min(where=data != 0, initial=np.inf))
    lost = sizes < tolerances.EXPOSING * typical
    return abs(float(data @ ray)) / typical, abs(float(data[lost] @ ray[lost])) / typical
