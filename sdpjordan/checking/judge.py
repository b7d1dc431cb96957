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
from sdpjordan.checking.optimality import Optimality, OptimalityErrors, measure_optimum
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
    ILL_POSED = (
        "The ray is off by only {:.1e}, but no strictly feasible point was found, and without one "
        "even a bounded problem has such rays."
    )


_NO_ERRORS = (Flaw.UNCERTAIN, Flaw.UNATTAINED)


class Verdict(NamedTuple):
    """A solution with the status that it deserves.

    `miss` is its worst error over what is allowed, so at most 1 passes. `figure` is that error.
    `largest_error` is the largest by any measure, the uncertainty aside. `on_face` says that s, or
    a ray, was held only to the dual of a face. `lifted` has the caller's x, y and s, if the
    solution is that of a split problem.
    """

    solution: Solution
    errors: Errors = ()
    objective: float | None = None
    uncertainty: float | None = None
    flaw: Flaw = Flaw.NO_ANSWER
    miss: float = math.inf
    figure: float = math.inf
    largest_error: float | None = None
    on_face: bool = False
    lifted: Vectors | None = None

    @property
    def vectors(self) -> Vectors:
        return self.lifted or (self.solution.x, self.solution.y, self.solution.s)

    @property
    def passed(self) -> bool:
        return self.flaw is Flaw.NONE

    @property
    def worst(self) -> float:
        return max(self.errors, default=math.inf)

    @property
    def doubt(self) -> float:
        """The uncertainty, relative to 1 + |objective|."""
        return (self.uncertainty or 0.0) / (1 + abs(self.objective or 0.0))

    def overrules(self, other: "Verdict") -> bool:
        """Whether this verdict, from a face, is sound and contradicts one on the whole cone."""
        if not (self.passed or self.flaw is Flaw.UNATTAINED) or other.objective is None:
            return self.passed or self.flaw is Flaw.UNATTAINED
        apart = abs(other.objective - (math.inf if self.objective is None else self.objective))
        return apart > tolerances.UNCERTAIN * (1 + abs(other.objective))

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
        with np.errstate(all="ignore"):
            face = None if vector is None or not rays else proven_face(problem, rays, of_x)
        if face and (other := _verdict(problem, solution, limits, face)).miss < verdict.miss:
            verdict = other._replace(on_face=True)
    return verdict


class _Limits(NamedTuple):
    tolerance: float
    gap: float
    ray: float
    noise: float


def _verdict(
    problem: Problem, solution: Solution, limits: _Limits, face: ProvenFace | None
) -> Verdict:
    tolerance = limits.tolerance
    x, y, s = solution.x, solution.y, solution.s
    with np.errstate(all="ignore"):
        if x is not None and y is not None and s is not None:
            found = measure_optimum(problem, x, y, s, tolerance, face)
            tests = _tests(found, allowed(tolerance), allowed(limits.gap))
            if face and not face.holds_x and all(error <= limit for _, error, limit in tests):
                tests.append((Flaw.UNATTAINED, 2.0, 1.0))
            objective = float(problem.c @ x) + problem.offset
            verdict = Verdict(solution, found.dimacs, objective, found.uncertainty)
            figures = [*found.dimacs, *found.own, found.uncertainty]
        elif x is not None or y is not None:
            bounds = allowed(tolerance), limits.ray
            solution, errors, inexactness = measure_ray(
                problem, solution, bounds, limits.noise, face
            )
            kind = Flaw.INEXACT_RAY if max(errors) <= bounds[0] else Flaw.RAY
            tests = [(Flaw.RAY, max(errors), bounds[0]), (kind, inexactness, bounds[1])]
            verdict, figures = Verdict(solution, errors), list(errors)
        else:
            return Verdict(solution)
    if not all(map(math.isfinite, figures)):
        return Verdict(Solution(Status.FAILED, message="The solution overflows."))
    flaw, figure, limit = max(tests, key=lambda test: test[1] / test[2])
    if figure <= limit:
        flaw, status = Flaw.NONE, solution.status if verdict.objective is None else Status.OPTIMAL
    elif (status := solution.status) not in (Status.LIMIT_REACHED, Status.FAILED):
        status = Status.INACCURATE
    solution = replace(solution, status=status)
    # Without an objective, y = 0 would be exact, so only the errors of x say how near it is.
    ignored = _NO_ERRORS if problem.c.any() else (*_NO_ERRORS, Flaw.DUAL, Flaw.GAP)
    largest = max(error for kind, error, _ in tests if kind not in ignored)
    return Verdict(solution, *verdict[1:4], flaw, figure / limit, figure, largest)


def _tests(found: Optimality, feasibility: float, gap: float) -> list[tuple[Flaw, float, float]]:
    """Each flaw with its figure and its limit. Only a sound answer's uncertainty means much."""
    errors = list(map(max, found.dimacs, found.own))
    tests = [
        (Flaw.PRIMAL, max(errors[:2]), feasibility),
        (Flaw.DUAL, max(errors[2:4]), feasibility),
        (Flaw.GAP, max(errors[4:]), gap),
    ]
    if all(figure <= limit for _, figure, limit in tests):
        limit = max(tolerances.UNCERTAIN, 4 * gap, 4 * feasibility)
        tests.append((Flaw.UNCERTAIN, found.uncertainty / found.magnitude, limit))
    return tests
