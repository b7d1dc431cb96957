"""The head of the queue: the plan of an earlier solve, short runs of SCS, and the best plan."""

from collections.abc import Generator
from dataclasses import replace
from functools import partial

from sdpjordan.base import tolerances
from sdpjordan.model.problem import layout_of
from sdpjordan.solving import policy
from sdpjordan.solving.plans import Attempt, Plan
from sdpjordan.solving.precedent import Precedent
from sdpjordan.solving.pricing import too_large
from sdpjordan.solving.queue import Plans, Queue
from sdpjordan.solving.reading import Reading


def opening(queue: Queue, reading: Reading, precedent: Precedent | None) -> Plans:
    """Until an answer passes, a limit is reached, or the best plan has had its turn."""
    is_whole = precedent and reading.start is reading.whole
    if precedent and is_whole and (plan := precedent.plan(reading, queue.settings, queue.solver)):
        again = yield from queue.attempt(plan, reading)
        if _is_final(queue, again):
            return again
        # What follows is a fresh solve, whose fall-backs may need the same plan.
        queue.attempts.pop()
    presolve = queue.presolve(reading)
    if len(presolve.backends) > 1 and (short := (yield from _short_runs(queue, reading))):
        return short
    best, *others = presolve.run()
    if not best.fits:
        raise too_large(presolve.plans)
    others = [plan for plan in others if plan.fits and plan.backend is not best.backend]
    if others and not best.per_iteration:
        rival = min(map(presolve.candidates.most, others))
        seconds = best.cost.seconds + rival + policy.FALLBACK_SECONDS
        best = replace(best, seconds=policy.OVERRUN * seconds)
    return (yield from queue.attempt(best, reading))


def _is_final(queue: Queue, attempt: Attempt) -> bool:
    return attempt.verdict.passed or queue.is_at_limit(attempt)


def _short_runs(queue: Queue, reading: Reading) -> Generator[Plan, Attempt, Attempt | None]:
    """Nothing tells how many iterations a first-order method needs, but running it.

    Each run goes on from the last and is longer, and the presolve gets its share before each.
    Returns a run only if no other plan should follow it.
    """
    presolve = queue.presolve(reading)
    most, spent, last, is_renewed = 2 * policy.FEWEST_ITERATIONS, 0.0, None, False
    while plan := next(filter(_is_first_order, presolve.candidates.bounds), None):
        assert plan.per_iteration
        best = presolve.run(plan.per_iteration.seconds(most / policy.GROWTH))[0]
        left = policy.SHORT_RUN_SHARE * best.cost.seconds - spent
        plan = presolve.candidates.leading(partial(_gets_far, seconds=left))
        if not (plan and (each := plan.per_iteration)):
            break
        iterations = min(each.iterations(left), most)
        plan = replace(plan, tolerance=policy.SHORT_RUN_TOLERANCE, reason="a short run")
        if last and last.plan.chain is plan.chain:
            # One that met its own goal, but not the judge's, asks for what it lacked.
            lack = 1.0 if last.was_cut else policy.GROWTH * last.verdict.miss
            plan = replace(plan, start=last.raw, tolerance=last.plan.tolerance / lack)
        if plan.tolerance < policy.ACCURACY:
            break
        cost = plan.cost._replace(seconds=each.seconds(iterations))
        last = yield from queue.attempt(replace(plan, cost=cost, iterations=iterations), reading)
        if _is_final(queue, last):
            return last
        if not (last.was_cut or last.verdict.miss < tolerances.NEAR_MISS) or last.violated:
            break
        spent += each.seconds(last.raw.iterations or iterations)
        most *= policy.GROWTH if last.was_cut else 1
        # One that is nearly done renews the share, once.
        if last.was_cut and last.verdict.miss < tolerances.SLACK and not is_renewed:
            spent, is_renewed = 0.0, True
    return None


def _is_first_order(plan: Plan) -> bool:
    return bool(plan.per_iteration and plan.fits)


def _gets_far(plan: Plan, seconds: float) -> bool:
    is_curved = bool(layout_of(plan.chain.problem).blocks)
    each, fewest = plan.per_iteration, plan.weighed(policy.FEWEST_ITERATIONS, is_curved)
    return bool(each and plan.fits and each.iterations(seconds) >= fewest)
