"""A problem with a back end and an estimate, and what came of running it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self, cast

from sdpjordan.backends.cost import Estimate
from sdpjordan.backends.protocol import Backend
from sdpjordan.checking.verdict import Verdict
from sdpjordan.model.cones import Free
from sdpjordan.model.problem import layout_of
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.basic.outliers import Outliers
from sdpjordan.presolve.chain import Chain
from sdpjordan.solving import policy
from sdpjordan.solving.reading import Reading

OUT_OF_TIME = Solution(Status.LIMIT_REACHED, message="The time limit was reached.")


class IterationCost(NamedTuple):
    """The seconds of a first-order method's set-up, and of each iteration."""

    setup: float
    each: float

    def seconds(self, iterations: float) -> float:
        return self.setup + iterations * self.each

    def iterations(self, seconds: float) -> int:
        return int((seconds - self.setup) / self.each)


@dataclass(frozen=True)
class Plan:
    """A presolved problem, a back end for it, and what that is expected to take.

    The run is stopped after `iterations` or `seconds`, and asks for `tolerance` times the caller's.
    `start` is a point near the answer. `normalized` scales every row, b and c to size 1.
    The queue gives it the `reading` with which its chain begins. It `refines` the point of an
    earlier attempt, if that is at the identity of its problem.
    """

    chain: Chain
    backend: Backend
    cost: Estimate
    fits: bool = True
    per_iteration: IterationCost | None = None
    iterations: int | None = None
    seconds: float = math.inf
    tolerance: float = 1.0
    start: Solution | None = None
    normalized: bool = False
    reason: str = ""
    reading: Reading | None = None
    refines: "Attempt | None" = None

    @classmethod
    def idle(cls, chain: Chain, reading: Reading | None = None) -> Self:
        """A plan in which no back end runs."""
        return cls(chain, cast(Backend, None), Estimate(0.0, 0.0), reading=reading)

    @cached_property
    def rank(self) -> tuple[bool, bool, float]:
        """First those that fit, then those with an estimate of their own, then the quickest."""
        is_quadratic = any(spins.rotated for spins in layout_of(self.chain.problem).spins)
        seconds = self.weighed(self.cost.seconds, is_quadratic)
        return not self.fits, not hasattr(self.backend, "estimate"), seconds

    @property
    def mending_seconds(self) -> float:
        """What it is worth to mend this plan's answer, rather than solve again."""
        return self.cost.seconds + policy.FALLBACK_SECONDS

    def weighed(self, work: float, suits_solver: bool) -> float:
        """Seconds or iterations, corrected for how well solvers do on this form of the problem."""
        work *= policy.DEGENERATE if self.chain.adds_degeneracy else 1.0
        if suits_solver and Free in getattr(self.backend, "cones", ()) and self.chain.is_as_written:
            work *= policy.AS_WRITTEN if len(layout_of(self.chain.problem).free) else 1.0
        return work


class Crash(Solution):
    """A solver died, or ran out of memory, which no change to the data would cure."""


@dataclass(frozen=True)
class Attempt:
    """One run of a plan, by `solver` if one was needed.

    `raw` is the answer as the back end gave it, and `handed` leads to that from the plan's problem.
    `lost_in_lifting` means right before the lift and wrong after it. `violated` names the outliers
    that were set aside and turned out to matter. `was_cut` means stopped by the plan's own limits.
    """

    plan: Plan
    verdict: Verdict
    solver: str | None
    raw: Solution
    handed: Chain | None = None
    lost_in_lifting: bool = False
    violated: Outliers = Outliers.NONE
    was_cut: bool = False

    @classmethod
    def out_of_time(cls, plan: Plan) -> Self:
        return cls(plan, Verdict(OUT_OF_TIME), None, OUT_OF_TIME)

    @property
    def reduced(self) -> Solution:
        """The answer to the plan's own problem."""
        return self.handed.lift(self.raw) if self.handed else self.raw

    @property
    def rounds(self) -> list["Attempt"]:
        """The attempt that this one refines in the end, each round after it, and this one."""
        return [*(self.plan.refines.rounds if self.plan.refines else ()), self]

    @property
    def is_on_face(self) -> bool:
        return any(step.exposing() for step in self.plan.chain.steps)

    @property
    def reading(self) -> Reading:
        assert self.plan.reading
        return self.plan.reading


def ranked(plans: Sequence[Plan]) -> list[Plan]:
    return sorted(plans, key=lambda plan: plan.rank)
