"""Running one plan: down to the back end, and back up to a verdict on the original problem."""

import logging
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from copy import copy
from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np

from sdpjordan.backends.protocol import Options
from sdpjordan.checking.judge import Flaw, Verdict, check
from sdpjordan.checking.original import Original
from sdpjordan.model import memory
from sdpjordan.model.budget import AbandonedError, Budget
from sdpjordan.model.errors import TooLargeError
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution, Status
from sdpjordan.model.threads import single_threaded
from sdpjordan.planning import policy
from sdpjordan.planning.plans import Attempt, Plan
from sdpjordan.planning.trials import as_rival, sharpened
from sdpjordan.processes.calls import is_supervised
from sdpjordan.running import handoff
from sdpjordan.running.racing import has_second_core, race
from sdpjordan.running.rays import exact_rays
from sdpjordan.running.repair import repairs
from sdpjordan.running.solvers import OUT_OF_TIME, run_apart, run_here
from sdpjordan.steps.chain import Chain
from sdpjordan.steps.dualization import is_dual
from sdpjordan.steps.face import Face
from sdpjordan.steps.outliers import violated_outliers

_log = logging.getLogger("sdpjordan")


class Runner:
    """Runs plans for one problem, and keeps the time of each stage.

    Only if `portable` may a back end be sent to another process.
    """

    def __init__(self, original: Original, options: Options, portable: bool = False) -> None:
        self.original, self.options, self.portable = original, options, portable
        self.problem = problem = original.problem
        self.limit = math.inf if options.time_limit is None else options.time_limit
        self.deadline = time.monotonic() + self.limit
        self.timings = dict.fromkeys(("presolve", "solve", "lift", "check"), 0.0)
        self._counted, self._is_unthreaded = 0.0, policy.is_unthreaded(problem)

    @contextmanager
    def stage(self, name: str, threaded: bool = False) -> Iterator[None]:
        start = time.perf_counter()
        with single_threaded() if self._is_unthreaded and not threaded else nullcontext():
            yield
        self.timings[name] += time.perf_counter() - start

    def run(self, plan: Plan, seed: int, earlier: Sequence[Attempt]) -> list[Attempt]:
        """The attempts that a plan makes. Only the last can have passed."""
        if not (trial := plan.trial):
            return self._attempts(plan, seed, earlier)
        plan = replace(plan, trial=None)
        may_race = has_second_core() and not (self.options.verbose or plan.pace)
        if not (may_race and memory.fits(plan.cost.bytes + trial.cost.bytes)):
            first = self._attempts(trial, seed, earlier)
            return first if first[-1].verdict.passed else first + self.run(plan, seed, earlier)
        # The stages of the two overlap. Those of the last attempt count, and any wait as solving.
        helper, before = copy(self), time.perf_counter() - sum(self.timings.values())
        helper.timings, helper._is_unthreaded = dict(self.timings), True
        attempts = race(
            partial(helper._attempts, trial, seed, earlier),
            partial(self._attempts, plan, seed, earlier),
            as_rival(plan).wait(),
        )
        if attempts[-1].plan.steps:
            self.timings = helper.timings
        self.timings["solve"] += time.perf_counter() - before - sum(self.timings.values())
        return attempts

    def _attempts(
        self, plan: Plan, seed: int, earlier: Sequence[Attempt], is_over: Event | None = None
    ) -> list[Attempt]:
        first = self._attempt(plan, seed, earlier, is_over)
        rest = sharpened(first)
        return [first, self._attempt(rest, seed, earlier, is_over)] if rest else [first]

    def _attempt(
        self, plan: Plan, seed: int, earlier: Sequence[Attempt], is_over: Event | None
    ) -> Attempt:
        with self.stage("presolve"):
            chain = handoff.prepare(self.problem, plan, seed, self.deadline)
        solver = None if handoff.needs_no_solver(chain) else plan.backend.name
        if solver and time.monotonic() >= self.deadline:
            return Attempt(plan, Verdict(OUT_OF_TIME), None)
        with self.stage("solve", threaded=plan.cost.seconds > policy.UNTHREADED_SECONDS):
            solution = (
                self._solve(plan, chain, is_over) if solver else handoff.without_equations(chain)
            )
        if is_over and is_over.is_set():
            return Attempt(plan, Verdict(OUT_OF_TIME), solver)
        _log.info("Lifting and checking the answer")
        verdict = self._judge(chain, solution)
        attempt = Attempt(plan, verdict, solver, raw=solution)
        stopped = plan.steps and solution.status is not Status.OPTIMAL
        if not verdict.passed and verdict.errors and not stopped:
            attempt = self._examined(attempt, chain, solution)
        if not attempt.verdict.passed and Face in map(type, chain.steps):
            attempt = self._paired(attempt, earlier)
        before, self._counted = self._counted, sum(self.timings.values())
        return replace(attempt, seconds=self._counted - before)

    def _solve(self, plan: Plan, chain: Chain, is_over: Event | None) -> Solution:
        _log.info("Solving with %s", plan.backend.name)
        options, deadline = self.options, min(self.deadline, time.monotonic() + plan.patience)
        if plan.aim != 1:
            asked = options.tolerance, options.gap_tolerance or options.tolerance
            tolerance, gap = (policy.aimed(value, plan.aim) for value in asked)
            options = replace(options, tolerance=tolerance, gap_tolerance=gap)
        if plan.start and _fits(plan.start, chain.problem):
            options = replace(options, start=plan.start)
        if plan.steps and plan.steps < math.inf:
            limits = int(plan.steps), options.max_iterations
            options = replace(options, max_iterations=min(n for n in limits if n is not None))
        free = memory.available() if plan.cost.bytes > memory.SMALL else math.inf
        if policy.needs_supervision(plan.cost, self.limit, free) and self._may_supervise:
            grace = policy.grace(min(self.limit, plan.patience))
            return run_apart(plan.backend, chain.problem, options, deadline, grace, is_over)
        return run_here(plan.backend, chain.problem, options, deadline, is_over)

    @property
    def _may_supervise(self) -> bool:
        return self.portable and not is_supervised()

    def _examined(self, failed: Attempt, chain: Chain, solution: Solution) -> Attempt:
        """A failed attempt, repaired if that is all it needs, or else with the cause found."""
        plan, options = failed.plan, self.options
        if violated := violated_outliers(chain, solution):
            failed = replace(failed, violated=violated)
        flaw = failed.verdict.flaw
        if not violated:
            seconds = policy.REPAIR_SHARE * plan.cost.seconds + policy.REPAIR_SECONDS
            verdict = self._repaired(
                failed.verdict, chain, solution, Budget(seconds, self.deadline)
            )
            if verdict.passed:
                return replace(failed, verdict=verdict)
        # A lift keeps both values, so it cannot be what opened a gap. A trial is owed no remedy.
        if not plan.chain.changes_problem or plan.steps or (failed.solver and flaw is Flaw.GAP):
            return failed
        with self.stage("check"):
            reduced = check(chain.problem, solution, options.tolerance, options.gap_tolerance)
        return replace(failed, lost_in_lifting=not failed.solver or reduced.passed)

    def verdict(self, chain: Chain, solution: Solution) -> Verdict:
        """The verdict on an answer that was found elsewhere, repaired if that is all it needs."""
        verdict = self._judge(chain, solution)
        if verdict.passed or not verdict.errors or verdict.miss > 1e12:
            return verdict
        return self._repaired(verdict, chain, solution, Budget())

    def _repaired(
        self, failed: Verdict, chain: Chain, solution: Solution, budget: Budget
    ) -> Verdict:
        if failed.objective is None:
            with suppress(AbandonedError, TooLargeError), np.errstate(all="ignore"):
                for ray in exact_rays(self.problem, failed.solution, budget):
                    if (verdict := self.original.judge(ray, self.options.tolerance)).passed:
                        return verdict
        elif (flaw := failed.flaw) is not Flaw.GAP:
            x_first = (flaw is Flaw.DUAL) == is_dual(chain)
            for repaired in repairs(chain.problem, solution, budget, x_first):
                if (verdict := self._judge(chain, repaired)).passed:
                    return verdict
                if verdict.flaw is flaw and flaw is not Flaw.UNCERTAIN:
                    break
        return failed

    def _paired(self, failed: Attempt, earlier: Sequence[Attempt]) -> Attempt:
        """An exact dual point from a face, with an earlier x, if together they pass.

        Where the dual lies on a face, the best x may only be approached, and no face gives it.
        """
        ours, options = failed.verdict.solution, self.options
        for old in (attempt.verdict for attempt in earlier):
            if old.objective is not None and failed.verdict.objective is not None:
                with self.stage("check"):
                    pair = replace(ours, x=old.solution.x)
                    verdict = self.original.judge(pair, options.tolerance, options.gap_tolerance)
                if verdict.passed:
                    return replace(failed, verdict=verdict)
        return failed

    def _judge(self, chain: Chain, solution: Solution) -> Verdict:
        with self.stage("lift"):
            lifted = chain.lift(solution)
        with self.stage("check"):
            tolerances = self.options.tolerance, self.options.gap_tolerance
            return self.original.judge(lifted, *tolerances, chain.exposing())


def _fits(start: Solution, problem: Problem) -> bool:
    x, y = start.x, start.y
    return x is not None and y is not None and (len(y), len(x)) == problem.A.shape
