"""The verdict on an answer. Its errors alone decide; the claim only says what to measure."""

import math
from collections.abc import Iterable
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats
from sdpjordan.checking.certificates import CertificateErrors, measure_ray
from sdpjordan.checking.faces import ProvenFace, proven_face
from sdpjordan.checking.optimality import OptimalityErrors, measure_optimum
from sdpjordan.model.patterns import ShortVector
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution, Status, complete

Errors = OptimalityErrors | CertificateErrors | tuple[()]
Vector = Floats | ShortVector | None
Vectors = tuple[Vector, Floats | None, Vector]


class Flaw(Enum):
    """Why an answer is not claimed. Each value is a sentence with a place for the figure."""

    NONE = ""
    NO_ANSWER = "There is no answer."
    PRIMAL = "The point misses a constraint by {:.1e} of its terms."
    DUAL = "The multipliers miss a dual constraint by {:.1e} of its terms."
    GAP = "The primal and dual values differ by {:.1e} of their size."
    UNCERTAIN = (
        "The value is uncertain by {:.1e} of its size: the errors are small, but the problem is "
        "so sensitive that they move it that far. It may have no strictly feasible point."
    )
    RAY = "The proof of infeasibility is off by {:.1e}, so it proves nothing."
    INEXACT_RAY = (
        "The proof of infeasibility holds only to {:.1e} of its terms. That shows no more than "
        "that every solution is large."
    )
    UNATTAINED = (
        "The multipliers lie on a face and give this value, but x could not be completed to a "
        "point of the cone. The optimum may only be approached, or there may be a duality gap."
    )
    NOISE = (
        "The proof of infeasibility rests on data that may be the rounding errors of zeros. If "
        "they are meant, pass noise=0."
    )
    BLURRED = (
        "The proof of infeasibility holds on a face that is known only roughly, and another "
        "attempt found a nearly feasible point."
    )
    ILL_POSED = (
        "The ray is off by only {:.1e}, but no strictly feasible point was found, and without one "
        "even a bounded problem has such rays."
    )


class _Scale(NamedTuple):
    """What a value's uncertainty is divided by, the quotient's limit, and the data's own part."""

    size: float = math.inf
    limit: float = 1.0
    rounding: float = 0.0


class Verdict(NamedTuple):
    """A solution with the status that it deserves.

    `miss` is its worst error over what is allowed, so at most 1 passes. `figure` is that error.
    `largest_error` is the largest by any measure, the uncertainty aside.
    If s, or a ray, was held only to the dual of a face, `tilt` is how far that face may be off.
    `lifted` has the caller's x, y and s, if the solution is that of a split problem.
    """

    solution: Solution
    errors: Errors = ()
    objective: float | None = None
    uncertainty: float | None = None
    flaw: Flaw = Flaw.NO_ANSWER
    miss: float = math.inf
    figure: float = math.inf
    largest_error: float | None = None
    scale: _Scale = _Scale()
    tilt: float | None = None
    lifted: Vectors | None = None

    @property
    def vectors(self) -> Vectors:
        return self.lifted or (self.solution.x, self.solution.y, self.solution.s)

    @property
    def on_face(self) -> bool:
        return self.tilt is not None

    @property
    def passed(self) -> bool:
        return self.flaw is Flaw.NONE

    @property
    def nearness(self) -> float | None:
        """How nearly right it is. An answer that fails may have small errors and any value."""
        if self.passed or self.largest_error is None:
            return self.largest_error
        return max(self.largest_error, (self.uncertainty or 0.0) / self.scale.size)

    @property
    def worst(self) -> float:
        return max(self.errors, default=math.inf)

    @property
    def doubt(self) -> float:
        """The uncertainty, relative to 1 + |objective|."""
        return (self.uncertainty or 0.0) / (1 + abs(self.objective or 0.0))

    @property
    def is_at_rounding(self) -> bool:
        """Whether the last digits of the data alone leave the value in doubt."""
        return self.scale.rounding > self.scale.limit * self.scale.size

    def disagrees_with(self, other: "Verdict") -> bool:
        if self.objective is None or other.objective is None:
            return False
        room = (self.uncertainty or 0.0) + (other.uncertainty or 0.0)
        return abs(self.objective - other.objective) > room

    def after(self, earlier: "Verdict") -> "Verdict":
        """With the distance from an earlier value counted as an error of this one."""
        if self.objective is None or earlier.objective is None or self.uncertainty is None:
            return self
        uncertainty = self.uncertainty + abs(self.objective - earlier.objective)
        figure, limit = uncertainty / self.scale.size, self.scale.limit
        if figure <= limit or not self.passed:
            return self._replace(uncertainty=uncertainty)
        solution = replace(self.solution, status=Status.INACCURATE)
        doubted = self._replace(solution=solution, uncertainty=uncertainty, flaw=Flaw.UNCERTAIN)
        return doubted._replace(miss=figure / limit, figure=figure)

    def overrules(self, other: "Verdict") -> bool:
        """Whether this verdict, from a face, is sound and contradicts one on the whole cone."""
        if not (self.passed or self.flaw is Flaw.UNATTAINED) or other.objective is None:
            return self.passed or self.flaw is Flaw.UNATTAINED
        apart = abs(other.objective - (math.inf if self.objective is None else self.objective))
        return apart > tolerances.UNCERTAIN * (1 + abs(other.objective))

    def speaks_against(self, ray: "Verdict") -> bool:
        """Whether this is nearly feasible on the side that a ray on a blurred face denies."""
        is_blurred = (ray.tilt or 0.0) > tolerances.EXPOSING
        if not (ray.passed and is_blurred and ray.objective is None) or self.objective is None:
            return False
        errors = self.errors[:2] if ray.solution.x is None else self.errors[2:4]
        return max(errors) <= allowed(tolerances.DEFAULT)

    def withdrawn(self, flaw: Flaw) -> "Verdict":
        """The verdict on a ray that has passed, and is no claim after all."""
        solution = replace(self.solution, status=Status.INACCURATE)
        return self._replace(solution=solution, flaw=flaw, largest_error=1.0)

    @property
    def reason(self) -> str:
        return self.flaw.value.format(self.figure)


def allowed(tolerance: float) -> float:
    """The largest error that passes. However loose the tolerance, it stays below 1."""
    return min(tolerances.SLACK * tolerance, math.sqrt(tolerance))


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
        scale = _Scale(size, limit, found.rounding)
        verdict = verdict._replace(largest_error=max(errors), scale=scale)
    return verdict, tests
