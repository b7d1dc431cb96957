"""Which of a call's answers stands."""

import math
from dataclasses import replace

from sdpjordan.checking.judge import Flaw
from sdpjordan.model.solution import Status
from sdpjordan.solving.plans import Attempt
from sdpjordan.solving.queue import Queue


def standing(queue: Queue) -> Attempt:
    """The best answer. It has reached a limit only if that was not one of ours."""
    attempts = queue.attempts
    # What a short run takes for a ray when it is stopped is only a guess.
    sound = [a for a in attempts if not a.was_cut or a.verdict.flaw is not Flaw.RAY]
    best, last = min(sound or attempts, key=_rank), attempts[-1]
    if best.verdict.passed and last.verdict.overrules(best.verdict):
        best = last
    stops = (a.raw.status is Status.LIMIT_REACHED and not a.was_cut for a in attempts)
    verdict = best.verdict
    if queue.is_late or any(stops) or verdict.solution.status is not Status.LIMIT_REACHED:
        return best
    status = Status.INACCURATE if verdict.errors else Status.FAILED
    return replace(
        best, verdict=verdict._replace(solution=replace(verdict.solution, status=status))
    )


def _rank(attempt: Attempt) -> tuple[bool, float]:
    """First the most certain optimum, then a certificate, then the nearest miss."""
    if not (verdict := attempt.verdict).passed:
        return True, verdict.miss * (verdict.flaw is not Flaw.UNATTAINED)
    return False, math.inf if verdict.uncertainty is None else verdict.uncertainty
