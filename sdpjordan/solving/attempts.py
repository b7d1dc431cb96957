"""Running one plan: down to the back end, and back up to a verdict on the original problem."""

import logging
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import partial

import numpy as np

from sdpjordan.backends.protocol import Options
from sdpjordan.base import memory, tolerances
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.calls import is_supervised
from sdpjordan.base.errors import TooLargeError
from sdpjordan.base.threads import single_threaded
from sdpjordan.checking.judge import Flaw, Verdict, check
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.basic.dualization import is_dual
from sdpjordan.presolve.basic.outliers import violated_outliers
from sdpjordan.presolve.chain import Chain
from sdpjordan.solving import handoff, policy
from sdpjordan.solving.optima import affine_scaling_step, repairs
from sdpjordan.solving.plans import Attempt, Plan
from sdpjordan.solving.queue import Plans
from sdpjordan.solving.rays import exact_rays
from sdpjordan.solving.reading import Reading
from sdpjordan.solving.solvers import run_apart, run_here
from sdpjordan.solving.trace import Trace

_log = logging.getLogger("sdpjordan")


class Runner:
    """Runs plans for one problem, and keeps the time of each stage.

    Only if `portable` may a back end be sent to another process.
    """

    def __init__(self, problem: Problem, options: Options, portable: bool = False) -> None:
        self.options, self.trace = options, Trace()
        self.limit = math.inf if options.time_limit is None else options.time_limit
        self.deadline = time.monotonic() + self.limit
        self.timings = dict.fromkeys(("presolve", "solve", "lift", "check"), 0.0)
        self._may_supervise = portable and not is_supervised()
        least, most = policy.UNTHREADED_SIZES
        self._is_unthreaded = least < problem.A.nnz + problem.A.shape[1] < most

    @contextmanager
    def stage(self, name: str, threaded: bool = False) -> Iterator[None]:
        start = time.perf_counter()
        try:
            with single_threaded() if self._is_unthreaded and not threaded else nullcontext():
                yield
        finally:
            self.timings[name] += time.perf_counter() - start

    def follow(self, plans: Plans, seed: int) -> Attempt:
        """Run each plan and send back what came of it, until there is a final answer."""
        attempts, advance = list[Attempt](), plans.__next__
        try:
            while True:
                with self.stage("presolve"):
                    plan = advance()
                attempts.append(attempt := self.run(plan, seed, attempts))
                advance = partial(plans.send, attempt)
        except StopIteration as end:
            return end.value

    def run(self, plan: Plan, seed: int, earlier: Sequence[Attempt]) -> Attempt:
        reading = plan.reading
        assert reading
        with self.stage("presolve"):
            budget = Budget(deadline=self.deadline)
            chain = handoff.prepare(reading.root.problem, plan, seed, budget)
        if budget.spent:
            self.trace.lap("hand-off", budget.spent, chain)
        solver = None if handoff.needs_no_solver(chain) else plan.backend.name
        if solver and time.monotonic() >= self.deadline:
            return Attempt.out_of_time(plan)
        deadline = min(self.deadline, (started := time.monotonic()) + plan.seconds)
        with self.stage("solve", threaded=plan.cost.seconds > policy.UNTHREADED_SECONDS):
            raw = self._solve(plan, chain, deadline) if solver else handoff.without_equations(chain)
        was_cut = _was_cut(plan, raw, time.monotonic() - started)
        if was_cut and not reading.after_root(chain).is_as_written:
            # The original may be far larger, and most runs that were cut short are far from done.
            with self.stage("check"):
                miss = check(chain.problem, raw, self.options.tolerance).miss
            if miss > tolerances.SLACK:
                return Attempt(
                    plan, Verdict(Solution(Status.LIMIT_REACHED)), solver, raw, was_cut=True
                )
        _log.info("Lifting and checking the answer")
        attempt = Attempt(plan, self._judge(reading, chain, raw), solver, raw, was_cut=was_cut)
        if attempt.verdict.passed or not attempt.verdict.errors or was_cut:
            return attempt
        return self._paired(self._examined(attempt, chain), earlier)

    def _solve(self, plan: Plan, chain: Chain, deadline: float) -> Solution:
        _log.info("Solving with %s", plan.backend.name)
        options, gap, start = self.options, self.options.gap_tolerance, plan.start

        def scaled(value: float) -> float:
            """A tolerance that the caller has loosened is not loosened further."""
            return min(plan.tolerance * value, max(value, plan.tolerance * tolerances.DEFAULT))

        options = replace(
            options, tolerance=scaled(options.tolerance), gap_tolerance=gap and scaled(gap)
        )
        if start and start.y is not None and start.x is not None:
            fits = (len(start.y), len(start.x)) == chain.problem.A.shape
            options = replace(options, start=start if fits else None)
        if plan.iterations and (
            options.max_iterations is None or plan.iterations < options.max_iterations
        ):
            options = replace(options, max_iterations=plan.iterations)
        # A step is a tenth of a solve or less, and an estimate may be ten times too low.
        grace = policy.GRACE_SHARE * min(self.limit, plan.seconds) + policy.GRACE_SECONDS
        is_long = plan.cost.seconds > min(
            policy.LONG_SECONDS, policy.GRACE_SHARE * self.limit + policy.GRACE_SECONDS
        )
        is_large = (
            plan.cost.bytes > memory.SMALL
            and plan.cost.bytes > policy.LARGE_SHARE * memory.available()
        )
        if (is_long or is_large) and self._may_supervise:
            return run_apart(plan.backend, chain.problem, options, deadline, grace)
        return run_here(plan.backend, chain.problem, options, deadline)

    def _examined(self, failed: Attempt, chain: Chain) -> Attempt:
        """A failed attempt, repaired if that is all it needs, or else with the cause found."""
        plan, raw, options = failed.plan, failed.raw, self.options
        violated = violated_outliers(chain, raw)
        if not violated or failed.verdict.flaw is Flaw.INEXACT_RAY:
            budget = Budget(plan.cost.seconds + policy.FALLBACK_SECONDS, self.deadline)
            if (
                verdict := self._repaired(failed.reading, failed.verdict, chain, raw, budget)
            ).passed:
                return replace(failed, verdict=verdict)
        reduced = Chain(chain.problem, chain.steps[len(plan.chain.steps) :]).lift(raw)
        failed = replace(failed, violated=violated, reduced=reduced)
        # A lift keeps both values, so it cannot be what opened a gap.
        if plan.chain.is_as_written or (
            failed.solver and failed.verdict.flaw in (Flaw.GAP, Flaw.INEXACT_RAY)
        ):
            return failed
        with self.stage("check"):
            before = check(chain.problem, raw, options.tolerance, options.gap_tolerance)
        # The two problems measure errors differently, so a small growth blames no step.
        has_grown = failed.verdict.miss > tolerances.NEAR_MISS * before.miss
        return replace(failed, lost_in_lifting=not failed.solver or (before.passed and has_grown))

    def verdict(self, reading: Reading, chain: Chain, solution: Solution) -> Verdict:
        """The verdict on an answer that was found elsewhere, repaired if that is all it needs.

        No solver can be asked for more accuracy here, so a dearer repair is tried too.
        """
        verdict, budget = self._judge(reading, chain, solution), Budget(policy.LONG_SECONDS)
        if verdict.errors and not verdict.passed:
            verdict = self._repaired(reading, verdict, chain, solution, budget)
        if verdict.flaw in (Flaw.PRIMAL, Flaw.DUAL) and verdict.miss < tolerances.NEAR_MISS:
            with suppress(AbandonedError), np.errstate(all="ignore"):
                moved = self._judge(
                    reading, chain, affine_scaling_step(chain.problem, solution, budget)
                )
                verdict = moved if moved.passed else verdict
        is_noise = reading.rests_on_noise(verdict)
        return verdict.withdrawn(Flaw.NOISE) if is_noise else verdict

    def _repaired(
        self, reading: Reading, failed: Verdict, chain: Chain, raw: Solution, budget: Budget
    ) -> Verdict:
        flaw = failed.flaw
        with suppress(AbandonedError, TooLargeError), np.errstate(all="ignore"):
            if failed.objective is None:
                for ray in exact_rays(reading.root.problem, failed.solution, budget):
                    if (verdict := reading.judge(ray, self.options.tolerance)).passed:
                        return verdict
            elif flaw is not Flaw.GAP:
                x_first = (flaw is Flaw.DUAL) == is_dual(chain)
                for repaired in repairs(chain.problem, raw, budget, x_first):
                    if (verdict := self._judge(reading, chain, repaired)).passed:
                        return verdict
                    if verdict.flaw is flaw and flaw is not Flaw.UNCERTAIN:
                        break
        return failed

    def _paired(self, failed: Attempt, earlier: Sequence[Attempt]) -> Attempt:
        """An exact dual point from a face with the x of another attempt, if that is nearer.

        Where the dual lies on a face, the best x may only be approached, and no face gives it.
        """
        limits = self.options.tolerance, self.options.gap_tolerance
        for other in earlier:
            pair = other.verdict, failed.verdict
            dual, primal = pair[::-1] if _is_on_face(failed) else pair
            is_alike = other.reading.split is failed.reading.split
            if failed.verdict.passed or not is_alike or _is_on_face(other) == _is_on_face(failed):
                continue
            if dual.objective is not None and primal.objective is not None:
                with self.stage("check"):
                    mixed = failed.reading.judge(
                        replace(dual.solution, x=primal.solution.x), *limits
                    )
                if mixed.passed:
                    failed = replace(failed, verdict=mixed)
                elif dual.flaw is Flaw.UNATTAINED and mixed.miss < tolerances.NEAR_MISS:
                    failed = replace(failed, verdict=mixed._replace(flaw=dual.flaw))
        return failed

    def _judge(self, reading: Reading, chain: Chain, solution: Solution) -> Verdict:
        chain = reading.after_root(chain)
        with self.stage("lift"):
            lifted = chain.lift(solution)
        with self.stage("check"):
            limits = self.options.tolerance, self.options.gap_tolerance
            return reading.judge(lifted, *limits, chain.exposing())


def _is_on_face(attempt: Attempt) -> bool:
    return any(step.exposing() for step in attempt.plan.chain.steps)


def _was_cut(plan: Plan, raw: Solution, seconds: float) -> bool:
    """Whether a plan's own limit ended a run. A solver stops before a step that would pass it."""
    if raw.status is Status.LIMIT_REACHED and seconds > plan.seconds / 2:
        return True
    return raw.status is not Status.OPTIMAL and (raw.iterations or 0) >= (
        plan.iterations or math.inf
    )
