"""The tail of the queue: what is tried after an answer that fails, or passes and is suspect."""

from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto

from sdpjordan.base import tolerances
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.checking.degeneracy import is_boundary_ray
from sdpjordan.checking.judge import Flaw
from sdpjordan.model.problem import same_data
from sdpjordan.model.solution import Status
from sdpjordan.solving import policy
from sdpjordan.solving.plans import Attempt, Crash, Plan
from sdpjordan.solving.queue import Plans, Queue
from sdpjordan.solving.remedies import (
    Means,
    Remedy,
    accuracy,
    basis,
    faces,
    other_form,
    other_solver,
    put_back,
    ray_alone,
    resume,
    set_aside,
    units,
    unreduced,
    verify,
    whole_blocks,
)
from sdpjordan.solving.standing import standing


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


_FAR = (whole_blocks, faces, other_solver, units, basis, unreduced, other_form)

#: What each kind of failure moves to the front of the queue.
REMEDIES = {
    Failure.STOPPED: (other_solver, resume),
    Failure.OUTLIER: (put_back, ray_alone),
    Failure.LIFT: (unreduced, accuracy, set_aside, ray_alone, *_FAR),
    Failure.NEAR_MISS: (whole_blocks, accuracy, set_aside, other_solver, *_FAR),
    # A solver that fell short of its own goal seldom reaches a harder one.
    Failure.STALL: (whole_blocks, set_aside, other_solver, accuracy, *_FAR),
    # Among enough answers to an ill-posed problem, some wrong one would look certain. One that
    # can be recentred has interior points on both sides.
    Failure.UNCERTAIN: (whole_blocks, faces, accuracy, basis),
    Failure.RAY: (set_aside, ray_alone, *_FAR),
    Failure.OTHER: (set_aside, *_FAR),
    Failure.SUSPECT: (verify,),
}


def failure_of(attempt: Attempt) -> Failure:
    verdict = attempt.verdict
    if verdict.passed:
        return Failure.SUSPECT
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
    means, waiting = Means(queue, [last], budget), deque[tuple[Remedy, Attempt]]()
    used = Counter[Remedy]()
    while not used[verify] and _goes_on(last, means):
        if (failure := failure_of(last)) is Failure.SUSPECT:
            waiting.clear()
        remedies = sorted(REMEDIES[failure], key=used.__getitem__)
        waiting.extendleft((remedy, last) for remedy in reversed(remedies))
        if not (found := next(_admitted(waiting, failure, means), None)):
            break
        remedy, plan, failed = found
        used[remedy] += 1
        queue.trace.lap("fall-back", 0.0, plan.chain)
        plan = replace(plan, reason=f"The next attempt {remedy.words}.")
        last = yield from queue.attempt(plan, plan.reading or failed.reading)
        means.attempts.append(last)
    best = standing(queue)
    if any(means.searched.values()) and is_boundary_ray(best.reading.root.problem, best.verdict):
        return replace(best, verdict=best.verdict.withdrawn(Flaw.ILL_POSED))
    return best


def _goes_on(last: Attempt, means: Means) -> bool:
    """An answer that has passed is verified however late it came."""
    is_over = means.queue.is_at_limit(last) or len(means.attempts) > policy.MOST_FALLBACKS
    return last.verdict.passed or not (is_over or last.verdict.flaw is Flaw.UNATTAINED)


def _admitted(
    waiting: deque[tuple[Remedy, Attempt]], failure: Failure, means: Means
) -> Iterator[tuple[Remedy, Plan, Attempt]]:
    """The plans that are affordable and new, each paid for. The remedies leave `waiting`."""
    # Until a solver has had its say on the true problem, the remedy may take any time.
    is_ours = failure in (Failure.OUTLIER, Failure.SUSPECT) or all(
        failure_of(attempt) in (Failure.STOPPED, Failure.OUTLIER, Failure.LIFT)
        for attempt in means.attempts
    )
    budget = means.budget
    while waiting:
        remedy, failed = waiting.popleft()
        is_free = remedy is resume or (is_ours and remedy is REMEDIES[failure][0])
        with suppress(AbandonedError, TooLargeError):
            for plan in remedy.plans(failed, means):
                seconds = plan.cost.seconds
                if plan.fits and (is_free or budget.affords(seconds)) and _is_new(plan, means):
                    budget.spent += seconds * (not is_free)
                    budget.allowed += seconds * is_free
                    yield remedy, plan if is_free else _capped(plan, budget.allowed), failed


def _is_new(plan: Plan, means: Means) -> bool:
    """Whether no attempt has run the same to its end."""
    settings = plan.backend.name, plan.tolerance, plan.normalized
    return not any(
        (old.backend.name, old.tolerance, old.normalized) == settings
        and same_data(old.chain.problem, plan.chain.problem)
        for old in (attempt.plan for attempt in means.queue.attempts if not attempt.was_cut)
    )


def _capped(plan: Plan, seconds: float) -> Plan:
    """A first-order method that does not converge would go on to the end of any limit."""
    if each := plan.per_iteration:
        most = policy.GROWTH * plan.cost.seconds / each.each
        plan = replace(plan, iterations=int(most))
    return replace(plan, seconds=policy.OVERRUN * seconds)
