"""The tail of the queue: what is tried after an answer that fails, or passes and is suspect."""

import sys
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto

from sdpjordan.base import tolerances
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.checking.degeneracy import is_boundary_ray
from sdpjordan.checking.verdict import Flaw
from sdpjordan.model.problem import same_data
from sdpjordan.model.solution import Status
from sdpjordan.solving import policy
from sdpjordan.solving.plans import Attempt, Crash, Plan
from sdpjordan.solving.queue import Plans, Queue
from sdpjordan.solving.remedies import (
    Means,
    Remedy,
    accuracy,
    faces,
    other_kind,
    other_solver,
    put_back,
    refine,
    resume,
    set_aside,
    unreduced,
    verify,
    whole_blocks,
)
from sdpjordan.solving.standing import rank, standing


class Failure(Enum):
    STOPPED = auto()
    OUTLIER = auto()
    LIFT = auto()
    NEAR_MISS = auto()
    STALL = auto()
    UNCERTAIN = auto()
    RAY = auto()
    OTHER = auto()
    SUSPECT = auto()
    ROUND = auto()


_FAR = (whole_blocks, faces, other_solver, unreduced)

#: What is tried after each kind of failure, in order.
REMEDIES = {
    Failure.STOPPED: (other_solver, resume),
    Failure.OUTLIER: (put_back,),
    Failure.LIFT: (unreduced, refine, accuracy, set_aside, *_FAR),
    Failure.NEAR_MISS: (refine, whole_blocks, accuracy, set_aside, other_solver, *_FAR),
    # A solver that fell short of its own goal seldom reaches a harder one.
    Failure.STALL: (refine, whole_blocks, set_aside, other_solver, accuracy, *_FAR),
    Failure.UNCERTAIN: (whole_blocks, faces, refine, accuracy, other_solver),
    Failure.RAY: (set_aside, *_FAR),
    Failure.OTHER: (refine, set_aside, *_FAR),
    Failure.SUSPECT: (verify,),
    Failure.ROUND: (refine,),
}


def failure_of(attempt: Attempt) -> Failure:
    verdict = attempt.verdict
    if verdict.passed:
        return Failure.SUSPECT
    if attempt.plan.refines:
        return Failure.ROUND
    if isinstance(attempt.raw, Crash) or attempt.raw.status is Status.LIMIT_REACHED:
        return Failure.STOPPED
    if attempt.violated:
        return Failure.OUTLIER
    if verdict.flaw is Flaw.UNCERTAIN:
        return Failure.UNCERTAIN
    if attempt.lost_in_lifting:
        return Failure.LIFT
    if verdict.flaw in (Flaw.RAY, Flaw.INEXACT_RAY):
        return Failure.RAY
    if verdict.miss >= tolerances.NEAR_MISS:
        return Failure.OTHER
    if verdict.doubt > tolerances.UNCERTAIN:
        return Failure.UNCERTAIN
    return Failure.STALL if attempt.raw.status is Status.INACCURATE else Failure.NEAR_MISS


def fall_back(queue: Queue, last: Attempt) -> Plans:
    """Remedies, within a budget that follows the last plan's estimate. Returns what stands."""
    budget = Budget(policy.GROWTH * last.plan.cost.seconds + policy.FALLBACK_SECONDS)
    means, tried = Means(queue, [last], budget), set[Hashable]()
    # An answer that has passed is verified once, however late it came.
    while not (means.made[verify] if last.verdict.passed else queue.is_at_limit(last)):
        if not (found := next(_untried(means, tried), None)):
            break
        remedy, plan = found
        queue.trace.lap("fall-back", 0.0, plan.chain)
        plan = replace(plan, reason=f"The next attempt {remedy.words}.")
        assert plan.reading
        last = yield from queue.attempt(plan, plan.reading)
        means.attempts.append(last)
        means.made[remedy].append(last)
    best = standing(queue)
    if any(means.searched.values()) and is_boundary_ray(best.reading.root.problem, best.verdict):
        return replace(best, verdict=best.verdict.withdrawn(Flaw.ILL_POSED))
    return best


def _choices(means: Means) -> list[tuple[Remedy, Attempt]]:
    """Every remedy has one turn before any has a second, each on the best attempt that it suits."""
    attempts, made, last = means.attempts, means.made, means.attempts[-1]
    if last.verdict.passed:
        return [(verify, last)]
    if made[verify]:
        # A face shows that the value may rest on errors. If it gives no other, rounds must.
        if last.plan.refines:
            return [(refine, last)]
        is_open = last.is_on_face and not last.verdict.overrules(attempts[-2].verdict)
        return [(refine, attempts[-2])] * is_open
    # The last round is confirmed or improved before anything else.
    ordered = sorted(attempts, key=lambda a: (not (a is last and a.plan.refines), rank(a)))
    choices = [(remedy, failed) for failed in ordered for remedy in REMEDIES[failure_of(failed)]]
    if any(attempt.verdict.flaw is Flaw.UNATTAINED for attempt in attempts):
        # The value is settled, and only an x off the face can be improved.
        return [(refine, a) for remedy, a in choices if remedy is refine and not a.is_on_face]
    if len(attempts) - len(made[refine]) > policy.MOST_FALLBACKS:
        choices = [(refine, last)] if last.plan.refines else []
    choices.sort(key=lambda choice: len(made[choice[0]]) * (not choice[1].plan.refines))
    return [*choices, (other_kind, last)]


def _untried(means: Means, tried: set[Hashable]) -> Iterator[tuple[Remedy, Plan]]:
    """The plans that are affordable and new, each paid for."""
    budget = means.budget
    for remedy, failed in _choices(means):
        # What did not help one solver on one form of the problem is not tried there again.
        key = remedy, failed.solver, failed.reading, failed.is_on_face, len(failed.rounds)
        if key in tried:
            continue
        tried.add(key)
        is_free = _is_free(remedy, failed, means.attempts)
        with suppress(AbandonedError, TooLargeError):
            for plan in remedy.plans(failed, means):
                plan = plan if is_free else _within(plan, budget)
                seconds, reading = plan.cost.seconds, plan.reading or failed.reading
                if plan.fits and (is_free or budget.affords(seconds)) and _is_new(plan, means):
                    budget.spent += seconds * (not is_free)
                    budget.allowed += seconds * is_free
                    is_capped = remedy is other_kind or not is_free
                    plan = _capped(plan, budget.allowed) if is_capped else plan
                    yield remedy, replace(plan, reading=reading)


def _is_free(remedy: Remedy, failed: Attempt, attempts: list[Attempt]) -> bool:
    """Until a solver has had its say on the true problem, the remedy may take any time."""
    failure, unheard = failure_of(failed), (Failure.STOPPED, Failure.OUTLIER, Failure.LIFT)
    is_ours = failure is Failure.SUSPECT or all(failure_of(a) in unheard for a in attempts)
    return remedy in (resume, other_kind) or (is_ours and remedy is REMEDIES[failure][0])


def _is_new(plan: Plan, means: Means) -> bool:
    """Whether no attempt has run the same to its end. Without a solver, only the problem counts."""
    settings = plan.backend.name, plan.tolerance, plan.normalized
    return not any(
        (not old.solver or (old.solver, old.plan.tolerance, old.plan.normalized) == settings)
        and same_data(old.plan.chain.problem, plan.chain.problem)
        for old in means.queue.attempts
        if not old.was_cut
    )


def _within(plan: Plan, budget: Budget) -> Plan:
    """A first-order method seldom needs its whole estimate, so it gets a share of what is left."""
    if not (each := plan.per_iteration):
        return plan
    left = policy.SHORT_RUN_SHARE * (budget.allowed - budget.spent)
    iterations = min(each.iterations(min(left, plan.cost.seconds)), plan.iterations or sys.maxsize)
    if iterations < policy.FEWEST_ITERATIONS:
        return plan
    return replace(
        plan, iterations=iterations, cost=plan.cost._replace(seconds=each.seconds(iterations))
    )


def _capped(plan: Plan, seconds: float) -> Plan:
    """A first-order method that does not converge would go on to the end of any limit."""
    if (each := plan.per_iteration) and not plan.iterations:
        plan = replace(plan, iterations=each.iterations(plan.cost.seconds))
    return replace(plan, seconds=policy.OVERRUN * seconds)
