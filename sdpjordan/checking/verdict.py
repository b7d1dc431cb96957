"""What the judge says of an answer, and how two such sayings bear on each other."""

import math
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats
from sdpjordan.checking.certificates import CertificateErrors
from sdpjordan.checking.optimality import OptimalityErrors
from sdpjordan.model.patterns import ShortVector
from sdpjordan.model.solution import Solution, Status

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


class Scale(NamedTuple):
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
    scale: Scale = Scale()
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
