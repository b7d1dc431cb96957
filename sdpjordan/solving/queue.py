"""The plans for a problem in the order in which they are tried, and the best that came of them."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.base import tolerances
from sdpjordan.checking.degeneracy import is_boundary_ray
from sdpjordan.checking.judge import Flaw
from sdpjordan.checking.original import Original
from sdpjordan.model.solution import Status
from sdpjordan.presolve.basic.dualization import is_dual
from sdpjordan.presolve.basic.outliers import Outliers, set_aside
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.settings import Settings
from sdpjordan.solving import policy
from sdpjordan.solving.fallbacks import Fallbacks
from sdpjordan.solving.pipeline import Presolve, read
from sdpjordan.solving.plans import Attempt, Plan, too_large
from sdpjordan.solving.precedent import Precedent
from sdpjordan.solving.trace import SolveEvent, Trace


class Queue:
    """Yields plans. The caller records what came of each before it takes the next."""

    def __init__(
        self,
        original: Original,
        settings: Settings,
        solver: str | Backend,
        options: Options,
        deadline: float,
        trace: Trace,
    ) -> None:
        self.original, self.settings, self.solver = original, settings, solver
        self.deadline, self.trace, self.attempts = deadline, trace, list[Attempt]()
        self._has_iteration_limit = solver != "auto" or options.max_iterations is not None
        self._whole = read(original)
        self._start = set_aside(self._whole, Outliers.BOTH, tolerances.OUTLYING)
        self._is_ill_posed = False
        self._presolves: dict[Chain, Presolve] = {}

    def plans(self, precedent: Precedent | None) -> Iterator[Plan]:
        for plan in self._ranked(precedent):
            yield plan
            if self.attempts[-1].verdict.passed or self._is_at_limit:
                break
        if self._is_at_limit and not self.attempts[-1].verdict.passed:
            return
        fallbacks = Fallbacks(
            self.original, self._whole, self._start, self._presolve, self.attempts
        )
        for plan in fallbacks:
            yield plan
            if self._is_at_limit:
                break
        self._is_ill_posed = fallbacks.is_ill_posed

    def _ranked(self, precedent: Precedent | None) -> Iterator[Plan]:
        """The plan of an earlier solve, short runs of a first-order method, and the best plan."""
        if precedent and self._start is self._whole:
            earlier = precedent.plan(self.original, self.settings, self.solver)
            yield from [earlier] if earlier else []
        presolve = self._presolve(self._start)
        if len(presolve.backends) > 1:
            yield from self._short_runs(presolve)
        best, *others = plans = presolve.run()
        if not best.fits:
            raise too_large(plans)
        others = [plan for plan in others if plan.fits and plan.backend is not best.backend]
        if others and not best.per_iteration:
            seconds = best.cost.seconds + others[0].cost.seconds + policy.FALLBACK_SECONDS
            best = replace(best, seconds=policy.OVERRUN * seconds)
        yield best

    def _short_runs(self, presolve: Presolve) -> Iterator[Plan]:
        """Nothing tells how many iterations such a method needs, but running it.

        Each run goes on from the last and is longer, and the presolve gets its share before each.
        """
        most, spent, last, is_renewed = 2 * policy.FEWEST_ITERATIONS, 0.0, None, False
        while plan := _first_order(presolve.plans):
            assert plan.per_iteration
            plans = presolve.run(plan.per_iteration.seconds(most / policy.GROWTH))
            if not (plan := _first_order(plans)) or not (each := plan.per_iteration):
                return
            left = policy.SHORT_RUN_SHARE * plans[0].cost.seconds - spent
            iterations = int(min((left - each.setup) / each.each, most))
            if iterations < plan.weighed(policy.FEWEST_ITERATIONS):
                return
            plan = replace(plan, tolerance=policy.SHORT_RUN_TOLERANCE, reason="a short run")
            if last and last.plan.chain is plan.chain:
                # One that met its own goal, but not the judge's, asks for what it lacked.
                lack = 1.0 if last.was_cut else policy.GROWTH * last.verdict.miss
                plan = replace(plan, start=last.raw, tolerance=last.plan.tolerance / lack)
            if plan.tolerance < policy.ACCURACY:
                return
            cost = plan.cost._replace(seconds=each.seconds(iterations))
            yield replace(plan, cost=cost, iterations=iterations)
            last = self.attempts[-1]
            if not (last.was_cut or last.verdict.miss < tolerances.NEAR_MISS) or last.violated:
                return
            spent += each.seconds(last.raw.iterations or iterations)
            most *= policy.GROWTH if last.was_cut else 1
            if last.was_cut and last.verdict.miss < policy.NEARLY_DONE and not is_renewed:
                spent, is_renewed = 0.0, True

    def _presolve(self, start: Chain) -> Presolve:
        if start not in self._presolves:
            now, backends = time.monotonic(), discovery.resolve(self.solver)
            deadline = now + policy.SEARCH_SHARE * (self.deadline - now)
            self._presolves[start] = Presolve(start, self.settings, backends, self.trace, deadline)
        return self._presolves[start]

    @property
    def _is_at_limit(self) -> bool:
        """Whether a limit of the caller's has been reached. A named solver's own counts as one."""
        last = self.attempts[-1]
        was_stopped = last.raw.status is Status.LIMIT_REACHED and not last.was_cut
        return time.monotonic() >= self.deadline or (was_stopped and self._has_iteration_limit)

    def record(self, attempt: Attempt, seconds: float) -> None:
        plan, solution = attempt.plan, attempt.verdict.solution
        side = "dual" if is_dual(plan.chain) else "primal"
        facts = attempt.solver or "none", plan.cost.seconds, seconds, str(solution.status)
        self.attempts.append(attempt)
        self.trace.record(
            SolveEvent(*facts, _notes(attempt), side, solution.iterations, plan.reason)
        )

    def best(self) -> Attempt:
        """The answer that stands. It has reached a limit only if that was not one of ours."""
        # What a short run takes for a ray when it is stopped is only a guess.
        sound = [a for a in self.attempts if not a.was_cut or a.verdict.flaw is not Flaw.RAY]
        best, last = min(sound or self.attempts, key=_rank), self.attempts[-1]
        if best.verdict.passed and last.verdict.overrules(best.verdict):
            best = last
        if self._is_ill_posed and is_boundary_ray(self.original.problem, best.verdict):
            best = replace(best, verdict=best.verdict.withdrawn(Flaw.ILL_POSED))
        stops = (a.raw.status is Status.LIMIT_REACHED and not a.was_cut for a in self.attempts)
        verdict, is_limited = best.verdict, time.monotonic() >= self.deadline or any(stops)
        if is_limited or verdict.solution.status is not Status.LIMIT_REACHED:
            return best
        status = Status.INACCURATE if verdict.errors else Status.FAILED
        return replace(
            best, verdict=verdict._replace(solution=replace(verdict.solution, status=status))
        )


def _first_order(plans: list[Plan]) -> Plan | None:
    return next((plan for plan in plans if plan.per_iteration and plan.fits), None)


def _rank(attempt: Attempt) -> tuple[bool, float]:
    """First the most certain optimum, then a certificate, then the nearest miss."""
    if not (verdict := attempt.verdict).passed:
        return True, verdict.miss * (verdict.flaw is not Flaw.UNATTAINED)
    return False, math.inf if verdict.uncertainty is None else verdict.uncertainty


def _notes(attempt: Attempt) -> tuple[str, ...]:
    plan, verdict, who = attempt.plan, attempt.verdict, attempt.solver or "the presolve"
    notes = (plan.reason,) * plan.reason.endswith(".")
    if attempt.was_cut and plan.iterations:
        return *notes, f"A short run of {who} gave no answer in {plan.iterations:,} iterations."
    if verdict.passed:
        return notes
    if verdict.errors:
        return (
            *notes,
            f"An answer from {who} failed the check, with an error of {verdict.figure:.1e}.",
        )
    cause = verdict.solution.message.rstrip(".") or verdict.solution.status
    return *notes, f"An attempt gave no answer from {who} ({cause})."


def explanation(attempt: Attempt) -> str:
    if attempt.solver is None:
        return "No solver was needed." if attempt.verdict.passed else "No solver was run."
    side = "dual" if is_dual(attempt.plan.chain) else "primal"
    seconds = float(f"{attempt.plan.cost.seconds:.2g}")
    return f"{attempt.solver} was given the {side} side, at an estimated {seconds:,.12g} s."
