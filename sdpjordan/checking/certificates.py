"""The errors of a claimed proof of infeasibility.

A ray has no data to give it a size, so each of its equations and cones is held against its own
terms alone. A ray that passes is exact for a matrix whose entries are each off by that share.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import (
    Sparse,
    largest,
    reduce_rows,
    row_indices,
    scale_columns,
    with_values,
)
from sdpjordan.checking.cones import deficit
from sdpjordan.checking.faces import ProvenFace, lost_beside_axis
from sdpjordan.checking.units import units_of
from sdpjordan.model.problem import Problem, layout_of, magnitudes_of, quadratic_of
from sdpjordan.model.solution import Solution, complete


class CertificateErrors(NamedTuple):
    """How far a ray is from its equations and its cone, beside the margin by which it proves."""

    equations: float
    cone: float


class MeasuredRay(NamedTuple):
    """A ray with its errors, and the largest of them beside its own terms alone."""

    ray: Solution
    errors: CertificateErrors
    inexactness: float


def measure_ray(
    problem: Problem,
    ray: Solution,
    limits: tuple[float, float],
    noise: float,
    face: ProvenFace | None = None,
) -> MeasuredRay:
    """The best of the ray and its cleanings, by `limits` on the errors and the inexactness."""

    def miss(found: MeasuredRay) -> float:
        return max(max(found.errors) / limits[0], found.inexactness / limits[1])

    credits = _credits(problem, noise)
    best = _measured(problem, ray, credits, face)
    for cleaned in cleanings(problem, ray):
        if miss(best) <= 1:
            break
        best = min(best, _measured(problem, cleaned, credits, face), key=miss)
    return best


def cleanings(problem: Problem, ray: Solution) -> Iterator[Solution]:
    """The ray with more and more of its small entries zeroed.

    A solver leaves noise where a ray is zero, and a sum of nothing but noise cannot cancel.
    """
    units, vector = units_of(problem), ray.y if ray.x is None else ray.x
    assert vector is not None
    sizes = np.abs(vector / (units.rows if ray.x is None else units.columns))
    if ray.x is not None:
        # Where a diagonal entry is zero, so is its whole row.
        layout = layout_of(problem)
        symmetric = layout.whole_cones(np.ones(len(sizes), dtype=bool))
        sizes = np.minimum(sizes, sizes[layout.ends].min(axis=0), out=sizes, where=symmetric)
    kept = np.count_nonzero(vector)
    for noise in tolerances.RAY_NOISE:
        cleaned = np.where(sizes > noise * largest(sizes), vector, 0.0)
        if kept > (kept := np.count_nonzero(cleaned)):
            found = replace(ray, y=cleaned) if ray.x is None else replace(ray, x=cleaned)
            if (found := complete(problem, found)).status is ray.status:
                yield found


def _credits(problem: Problem, noise: float) -> Sparse:
    """|A|, except that an entry that is only the rounding error of a zero may be wholly wrong."""
    A, columns = magnitudes_of(problem), units_of(problem).columns
    sizes = scale_columns(A, np.broadcast_to(columns, A.shape[1])).data
    is_noise = sizes < noise * reduce_rows(np.maximum, A, sizes)[row_indices(A)]
    return with_values(A, np.where(is_noise, A.data / tolerances.ROUNDING, A.data))


def _measured(
    problem: Problem, ray: Solution, magnitudes: Sparse, face: ProvenFace | None
) -> MeasuredRay:
    layout, units = layout_of(problem), units_of(problem)
    tiny = 1e-150
    if ray.x is not None:
        vector, data, scales, point = ray.x, problem.c, units.columns, ray.x
        sizes = np.abs(point) + tiny
        equations = largest(problem.A @ point / (magnitudes @ sizes + tiny))
        if quadratic := quadratic_of(problem):
            # Any curvature above the rounding error of P bounds the objective.
            P, v = quadratic.P, point[: quadratic.P.shape[0]]
            curvature = largest(P @ v / (abs(P) @ np.abs(v) + tiny)) / tolerances.ROUNDING
            equations = max(equations, curvature * tolerances.EXACT_RAY)
    else:
        assert ray.y is not None and ray.s is not None
        vector, data, scales, point = ray.y, problem.b, units.rows, ray.s
        sizes = np.abs(vector) @ magnitudes + tiny
        equations = largest(point[layout.free] / sizes[layout.free])
    # The ray is scaled to gain 1. The margin is that beside what it could gain from the same data.
    used = (vector != 0) & (data != 0)
    margin = 1 / float(np.abs(data) @ np.abs(vector))
    at_stake = largest((data * scales)[used])
    thinness = tolerances.THIN_MARGIN * at_stake * largest((vector / scales)[used])
    weight = max(1 / margin, thinness**2 / tolerances.THIN_MARGIN if layout.blocks else 0.0)
    # Huge multiples of rows that depend on each other would make any row out of their rounding.
    rounding = np.finfo(float).eps * max(1 / margin, at_stake * largest(vector / scales))
    lacks = (face.deficit if face else partial(deficit, layout))(point, sizes.take, ray.x is None)
    cone = lacks.depth * weight
    if face:
        # A point as large as the data, and off the face by its tilt, wins this much of the gain.
        reach = float(np.linalg.norm(point * face.scales)) * largest(data * scales)
        cone += face.tilt * max(weight, reach)
    errors = CertificateErrors(float(max(equations * weight, rounding)), cone)
    return MeasuredRay(ray, errors, max(equations, lacks.depth, lost_beside_axis(layout, point)))
