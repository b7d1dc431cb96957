"""The head of the queue: the plan of an earlier solve, short runs of SCS, and the best plan."""

from collections.abc import Generator
from dataclasses import replace

from sdpjordan.base import tolerances
from sdpjordan.solving import policy
from sdpjordan.solving.plans import Attempt, Plan, too_large
from sdpjordan.solving.precedent import Precedent
from sdpjordan.solving.queue import Plans, Queue
from sdpjordan.solving.reading import Reading


def opening(queue: Queue, reading: Reading, precedent: Precedent | None) -> Plans:
    """Until an answer passes, a limit is reached, or the best plan has had its turn."""
    is_whole = precedent and reading.start is reading.whole
    if precedent and is_whole and (plan := precedent.plan(reading, queue.settings, queue.solver)):
        again = yield from queue.attempt(plan, reading)
        if _is_final(queue, again):
            return again
    presolve = queue.presolve(reading)
    if len(presolve.backends) > 1 and (short := (yield from _short_runs(queue, reading))):
        return short
    best, *others = plans = presolve.run()
    if not best.fits:
        raise too_large(plans)
    others = [plan for plan in others if plan.fits and plan.backend is not best.backend]
    if others and not best.per_iteration:
        seconds = best.cost.seconds + others[0].cost.seconds + policy.FALLBACK_SECONDS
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
    while plan := _first_order(presolve.plans):
        assert plan.per_iteration
        plans = presolve.run(plan.per_iteration.seconds(most / policy.GROWTH))
        if not (plan := _first_order(plans)) or not (each := plan.per_iteration):
            break
        left = policy.SHORT_RUN_SHARE * plans[0].cost.seconds - spent
        iterations = int(min((left - each.setup) / each.each, most))
        if iterations < plan.weighed(policy.FEWEST_ITERATIONS):
            break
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
        if last.was_cut and last.verdict.miss < policy.NEARLY_DONE and not is_renewed:
            spent, is_renewed = 0.0, True
    return None


def _first_order(plans: list[Plan]) -> Plan | None:
    return next((plan for plan in plans if plan.per_iteration and plan.fits), None)
