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
from sdpjordan.checking.cones import Deficit, Sizes, deficit
from sdpjordan.checking.units import units_of
from sdpjordan.model import tolerances
from sdpjordan.model.arrays import Floats, largest, reduce_rows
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


def proven_face(problem: Problem, rays: Iterable[Solution], of_x: bool) -> ProvenFace | None:
    """The face that holds x, or else s, if the rays for that side prove one."""
    (rows, columns), A = units_of(problem), magnitudes_of(problem)
    columns = np.broadcast_to(columns, A.shape[1])
    face = ProvenFace(layout_of(problem), of_x, columns if of_x else 1 / columns)
    row_sizes = reduce_rows(np.maximum, A, A.data * columns[A.indices])
    for ray in rays:
        if of_x and ray.y is not None:
            size, data = largest(ray.y * row_sizes), problem.b * rows
            point = ray.y @ problem.A * (1.0 if problem.maximize else -1.0)
            missed = abs(float(problem.b @ ray.y)) / (
                largest(ray.y / rows) * _typical(data, ray.y / rows)
            )
        elif not of_x and ray.x is not None:
            point, size, data = ray.x, largest(ray.x / columns), problem.c * columns
            missed = abs(float(problem.c @ point)) / (size * _typical(data, point / columns))
            missed = max(
                missed, largest(problem.A @ point / np.where(row_sizes > 0, row_sizes, 1)) / size
            )
        else:
            continue
        psi, error = expose(face.layout, face.compress(point / size), tolerances.SEEN_EXPOSED, True)
        if not (error := max(error, missed)) <= tolerances.EXPOSING:
            return None
        tilt = face.tilt + math.sqrt(max(error - tolerances.ROUNDING, 0.0))
        face = replace(face, maps=(*face.maps, psi), tilt=tilt)
    return face if face.maps else None


def _typical(data: Floats, ray: Floats) -> float:
    """The size of the data that a ray weighs, or of the smallest if it weighs none."""
    weighed = float(np.abs(data) @ np.abs(ray)) / largest(ray)
    return max(weighed, np.abs(data).min(where=data != 0, initial=np.inf))
