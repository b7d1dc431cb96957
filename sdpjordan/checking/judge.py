"""The check of an answer. Its errors alone decide; the claim only says what to measure."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.checking.certificates import measure_ray
from sdpjordan.checking.faces import ProvenFace, proven_face
from sdpjordan.checking.optimality import measure_optimum
from sdpjordan.checking.verdict import Flaw, Scale, Verdict, allowed
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution, Status, complete


def check(
    problem: Problem,
    solution: Solution,
    tolerance: float,
    gap_tolerance: float | None = None,
    exposing: Iterable[Solution] = (),
    *,
    noise: float = tolerances.ROUNDING,
    ray_tolerance: float = math.inf,
) -> Verdict:
    """Judge a solution. `tolerance` is for feasibility, and for the gap unless that has its own.

    An answer that fails on the whole cone is tried on the faces that the `exposing` rays prove.
    """
    solution = complete(problem, solution)
    limits = _Limits(tolerance, gap_tolerance or tolerance, ray_tolerance, noise)
    verdict = _verdict(problem, solution, limits, None)
    if verdict.passed or not verdict.errors:
        return verdict
    rays = list(exposing)
    for of_x, vector in ((True, solution.y), (False, solution.x)):
        face = None if vector is None or not rays else proven_face(problem, rays, of_x)
        if face and (other := _verdict(problem, solution, limits, face)).miss < verdict.miss:
            # An x that only lies in the dual of a face is no nearer to the cone for that.
            is_outside = other.objective is not None and not of_x
            verdict = other._replace(largest_error=verdict.largest_error) if is_outside else other
    return verdict


class _Limits(NamedTuple):
    tolerance: float
    gap: float
    ray: float
    noise: float


class _Test(NamedTuple):
    flaw: Flaw
    figure: float
    limit: float

    @property
    def miss(self) -> float:
        return self.figure / self.limit


def _verdict(
    problem: Problem, solution: Solution, limits: _Limits, face: ProvenFace | None
) -> Verdict:
    if solution.x is None and solution.y is None:
        return Verdict(solution)
    measure = _of_ray if solution.x is None or solution.y is None else _of_optimum
    with np.errstate(all="ignore"):
        verdict, tests = measure(problem, solution, limits, face)
    figures = [*verdict.errors, verdict.uncertainty or 0.0, verdict.largest_error or 0.0]
    if not all(map(math.isfinite, figures)):
        return Verdict(Solution(Status.FAILED, message="The solution overflows."))
    worst, status = max(tests, key=lambda test: test.miss), solution.status
    if worst.miss <= 1:
        worst = worst._replace(flaw=Flaw.NONE)
        status = status if verdict.objective is None else Status.OPTIMAL
    elif status not in (Status.LIMIT_REACHED, Status.FAILED):
        status = Status.INACCURATE
    solution, tilt = replace(verdict.solution, status=status), face.tilt if face else None
    return verdict._replace(
        solution=solution, flaw=worst.flaw, miss=worst.miss, figure=worst.figure, tilt=tilt
    )


def _of_ray(
    problem: Problem, solution: Solution, limits: _Limits, face: ProvenFace | None
) -> tuple[Verdict, list[_Test]]:
    bounds = allowed(limits.tolerance), limits.ray
    ray, errors, inexactness = measure_ray(problem, solution, bounds, limits.noise, face)
    rough = _Test(Flaw.RAY, max(errors), bounds[0])
    exact = _Test(Flaw.INEXACT_RAY if rough.miss <= 1 else Flaw.RAY, inexactness, bounds[1])
    return Verdict(ray, errors, largest_error=max(*errors, inexactness)), [rough, exact]


def _of_optimum(
    problem: Problem, solution: Solution, limits: _Limits, face: ProvenFace | None
) -> tuple[Verdict, list[_Test]]:
    x, y, s = solution.x, solution.y, solution.s
    assert x is not None and y is not None and s is not None
    found = measure_optimum(problem, x, y, s, limits.tolerance, face)
    feasibility, gap = allowed(limits.tolerance), allowed(limits.gap)
    errors = np.maximum(found.dimacs, found.own).reshape(3, 2).max(axis=1).tolist()
    flaws, bounds = (Flaw.PRIMAL, Flaw.DUAL, Flaw.GAP), (feasibility, feasibility, gap)
    tests = list(map(_Test, flaws, errors, bounds))
    # A value near 0 is measured by the data, and gets no more room than their errors do.
    objective, room = float(problem.c @ x) + problem.offset, 4 * max(feasibility, gap)
    limit = max(tolerances.UNCERTAIN, room)
    size = abs(objective) + min(found.unit * room / limit, 1.0)
    value = _Test(Flaw.UNCERTAIN, found.uncertainty / size, limit)
    # Only a sound answer's uncertainty says what is wrong with it.
    tests += [value] * all(test.miss <= 1 for test in tests)
    is_sound = all(test.miss <= 1 for test in tests)
    tests += [_Test(Flaw.UNATTAINED, 2.0, 1.0)] * bool(is_sound and face and not face.holds_x)
    # Without an objective, y = 0 would be exact, so only the errors of x say how near it is.
    verdict = Verdict(solution, found.dimacs, objective, found.uncertainty, largest_error=errors[0])
    if problem.c.any():
        scale = Scale(size, limit, found.rounding)
        verdict = verdict._replace(largest_error=max(errors), scale=scale)
    return verdict, tests
