"""Which of a call's answers stands."""

import math
from dataclasses import replace

from sdpjordan.base import tolerances
from sdpjordan.checking.verdict import Flaw
from sdpjordan.model.solution import Status
from sdpjordan.solving.plans import Attempt
from sdpjordan.solving.queue import Queue


def standing(queue: Queue) -> Attempt:
    """The best answer. It has reached a limit only if that was not one of ours."""
    attempts = queue.attempts
    # What a short run takes for a ray when it is stopped is only a guess.
    sound = [a for a in attempts if not a.was_cut or a.verdict.flaw is not Flaw.RAY]
    # A round that passes replaces what it refined, however certain that claimed to be.
    replaced = {id(old) for a in attempts if a.verdict.passed for old in a.rounds[:-1]}
    sound = [a for a in sound if id(a) not in replaced]
    best = _widened(_unless_contradicted(min(sound or attempts, key=rank), attempts))
    stops = [a for a in attempts if a.raw.status is Status.LIMIT_REACHED and not a.was_cut]
    # The cap of a solver that we turned to ourselves is no limit of the caller's.
    is_limited = queue.is_late or any(queue.is_at_limit(a) or not a.plan.reason for a in stops)
    if is_limited or (verdict := best.verdict).solution.status is not Status.LIMIT_REACHED:
        return best
    status = Status.INACCURATE if verdict.errors else Status.FAILED
    return replace(
        best, verdict=verdict._replace(solution=replace(verdict.solution, status=status))
    )


def _widened(best: Attempt) -> Attempt:
    """Without an interior, errors ε move the value by √ε, which is twice the first-order term."""
    verdict = best.verdict
    is_unconfirmed = verdict.passed and not (best.plan.refines or best.is_on_face)
    if not (is_unconfirmed and verdict.doubt > tolerances.SLACK * tolerances.DEFAULT):
        return best
    first, most = verdict.uncertainty or 0.0, verdict.scale.limit * verdict.scale.size
    return replace(best, verdict=verdict._replace(uncertainty=max(min(2 * first, most), first)))


def _unless_contradicted(best: Attempt, attempts: list[Attempt]) -> Attempt:
    """A face overrules the whole cone, and a nearly feasible point overrules a blurred face.

    Two values that have both passed are no more certain than they agree.
    """
    last = attempts[-1]
    if best.verdict.passed and last.is_on_face and last.verdict.overrules(best.verdict):
        best = last
    for other in (a.verdict for a in attempts if a.verdict.passed and not best.is_on_face):
        if best.verdict.disagrees_with(other):
            best = replace(best, verdict=best.verdict.after(other))
    if any(attempt.verdict.speaks_against(best.verdict) for attempt in attempts):
        return replace(best, verdict=best.verdict.withdrawn(Flaw.BLURRED))
    return best


def rank(attempt: Attempt) -> tuple[int, float]:
    """The most certain optimum, a certificate, a value from a face, and then the nearest miss."""
    if (verdict := attempt.verdict).passed:
        return 0, math.inf if verdict.uncertainty is None else verdict.uncertainty
    return (1, verdict.nearness or 0.0) if verdict.flaw is Flaw.UNATTAINED else (2, verdict.miss)
