"""A candidate problem with a back end and a price, and what came of running it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import cast

from sdpjordan.backends import discovery
from sdpjordan.backends.cost import Estimate, as_taken, estimate, shape_of
from sdpjordan.backends.protocol import Backend
from sdpjordan.checking.judge import Flaw, Verdict
from sdpjordan.model import memory
from sdpjordan.model.errors import InputError, TooLargeError
from sdpjordan.model.problem import same_data
from sdpjordan.model.solution import Solution, Status
from sdpjordan.planning import policy
from sdpjordan.steps.chain import Chain
from sdpjordan.steps.decision import is_decided
from sdpjordan.steps.outliers import Outliers

# A reduction to a named subspace and form is planned without any back end.
_NOBODY = cast(Backend, None)


@dataclass(frozen=True)
class Plan:
    """A candidate problem, a back end for it, and what that is expected to take.

    `handicap` weighs that in the ranking, and `pace` is the back end's, if it has one. `aim`
    multiplies the caller's tolerances. `other_units` equilibrates by b and c as well as A, whether
    or not the problem looks in need of it. `ray` is the only kind of answer sought, if there is
    one, and `patience` bounds the seconds. `start` is an earlier answer to a problem like the one
    that the back end will be handed. A plan with a limit of `steps` is a trial. A plan with a
    `trial` counts only if that fails.
    """

    chain: Chain
    backend: Backend
    cost: Estimate
    fits: bool = True
    handicap: float = 1.0
    pace: policy.Pace | None = None
    aim: float = 1.0
    other_units: bool = False
    ray: Status | None = None
    patience: float = math.inf
    start: Solution | None = None
    steps: float | None = None
    trial: "Plan | None" = None

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """First those that fit, then those with an estimate of their own, then the quickest."""
        guessed = not hasattr(self.backend, "estimate")
        return not self.fits, guessed, self.cost.seconds * self.handicap

    @property
    def worth(self) -> float:
        """The most seconds that a better plan could save."""
        return self.cost.seconds if self.fits else policy.UNSOLVABLE_SECONDS

    def is_new(self, attempts: Sequence["Attempt"]) -> bool:
        """Whether no attempt has given this solver the same data and the same settings."""
        return not any(
            (old.backend.name, old.aim, old.other_units, old.ray)
            == (self.backend.name, self.aim, self.other_units, self.ray)
            and same_data(old.chain.problem, self.chain.problem)
            for old in (attempt.plan for attempt in attempts)
        )


class Crash(Solution):
    """A solver died, or ran out of memory, which no change to the data would cure."""


@dataclass(frozen=True)
class Attempt:
    """One run of a plan, by `solver` if one was needed.

    `lost_in_lifting` means right before the lift and wrong after it. `violated` names the outliers
    that were set aside and turned out to matter. `raw` is the answer as the back end gave it.
    """

    plan: Plan
    verdict: Verdict
    solver: str | None
    seconds: float = 0.0
    lost_in_lifting: bool = False
    violated: Outliers = Outliers.NONE
    raw: Solution | None = None

    @property
    def rank(self) -> tuple[bool, float]:
        """First the most certain optimum, then a certificate, then the nearest miss."""
        verdict = self.verdict
        if not verdict.passed:
            return True, verdict.miss
        return False, math.inf if verdict.uncertainty is None else verdict.uncertainty

    @property
    def met_callers_limit(self) -> bool:
        """Whether it was stopped, though the planner had set it no limit."""
        is_open = self.plan.steps is None and self.plan.patience == math.inf
        return is_open and self.verdict.solution.status is Status.LIMIT_REACHED

    @property
    def failure(self) -> str:
        solution, who = self.verdict.solution, self.solver or "the presolve"
        if self.verdict.passed:
            return f"An answer from {who} passed the check, but the problem may be ill-posed."
        if self.verdict.errors:
            error = self.verdict.figure
            return f"An answer from {who} failed the check, with an error of {error:.1e}."
        cause = solution.message.rstrip(".") or solution.status
        return f"An attempt gave no answer from {who} ({cause})."


def nearest(attempts: Sequence[Attempt], is_late: bool) -> Attempt:
    """The best attempt. It has reached a limit only if that limit was the caller's."""
    # What a trial takes for a ray when it is stopped is only a guess.
    sound = [a for a in attempts if not a.plan.steps or a.verdict.flaw is not Flaw.RAY]
    best = min(sound or attempts, key=lambda attempt: attempt.rank)
    verdict, is_limited = best.verdict, is_late or any(a.met_callers_limit for a in attempts)
    if is_limited or verdict.solution.status is not Status.LIMIT_REACHED:
        return best
    status = Status.INACCURATE if verdict.errors else Status.FAILED
    solution = replace(verdict.solution, status=status)
    return replace(best, verdict=verdict._replace(solution=solution))


def ranked(plans: Sequence[Plan]) -> list[Plan]:
    return sorted(plans, key=lambda plan: plan.rank)


def price(chain: Chain, backends: Sequence[Backend], handicap: float = 1.0) -> list[Plan]:
    """The plans for one candidate, the best first."""
    if is_decided(chain) or not backends:
        return [Plan(chain, backends[0] if backends else _NOBODY, Estimate(0.0, 0.0))]
    shape, plans, refusal = shape_of(chain.problem), [], None
    free = cache(memory.available)
    for backend in backends:
        try:
            cost = estimate(backend, shape)
        except InputError as error:
            refusal = InputError(f"The solver '{backend.name}' cannot be used. {error}")
            continue
        paced = getattr(backend, "pace", None)
        pace = policy.Pace(*paced(as_taken(backend, shape))) if paced else None
        fits = cost.bytes <= memory.SMALL or cost.bytes <= free()
        plans.append(Plan(chain, backend, cost, fits, handicap, pace))
    if refusal and not plans:
        raise refusal
    return ranked(plans)


def too_large(plans: Sequence[Plan]) -> TooLargeError:
    """The error for when no plan fits in memory, with another solver that would if there is one."""
    plan = min(plans, key=lambda plan: plan.cost.bytes)
    others = [
        entry.backend for entry in discovery.installed() if entry.backend and not entry.reason
    ]
    others = [other for other in others if hasattr(other, "estimate")]
    fitting = [other for other in price(plan.chain, [plan.backend, *others]) if other.fits]
    advice = (
        f"try the solver '{fitting[0].backend.name}'"
        if fitting
        else "no installed solver needs less"
    )
    return TooLargeError(
        f"The solver '{plan.backend.name}' would need about {memory.in_words(plan.cost.bytes)} of "
        f"memory, and {memory.in_words(memory.available())} is available; {advice}."
    )
