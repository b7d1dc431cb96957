"""Running one plan: down to the back end, and back up to a verdict on the original problem."""

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce

from sdpjordan.backends.protocol import Options
from sdpjordan.base import memory, tolerances
from sdpjordan.base.budget import Budget
from sdpjordan.base.calls import is_supervised
from sdpjordan.checking.verdict import Verdict
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.chain import Chain
from sdpjordan.solving import handoff, policy
from sdpjordan.solving.examining import Examiner
from sdpjordan.solving.plans import Attempt, Plan
from sdpjordan.solving.queue import Plans
from sdpjordan.solving.solvers import run_apart, run_here
from sdpjordan.solving.stages import Stages
from sdpjordan.solving.trace import Trace

_log = logging.getLogger("sdpjordan")


class Runner:
    """Runs plans for one problem. Only if `portable` may a back end be sent to another process."""

    def __init__(self, problem: Problem, options: Options, portable: bool = False) -> None:
        self.options, self.trace = options, Trace()
        self.limit = math.inf if options.time_limit is None else options.time_limit
        self.deadline = time.monotonic() + self.limit
        self.stage, self._may_supervise = Stages(problem), portable and not is_supervised()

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
        examiner = Examiner(reading, chain, self.options, self.stage)
        # The original may be far larger, and most runs that were cut short are far from done.
        is_reduced = not reading.after_root(chain).is_as_written
        if was_cut and is_reduced and examiner.before_lifting(raw).miss > tolerances.SLACK:
            return Attempt(plan, Verdict(Solution(Status.LIMIT_REACHED)), solver, raw, was_cut=True)
        _log.info("Lifting and checking the answer")
        handed = replace(chain, steps=chain.steps[len(plan.chain.steps) :])
        attempt = Attempt(plan, examiner.judge(raw), solver, raw, handed, was_cut=was_cut)
        if attempt.verdict.errors and not attempt.verdict.passed and not was_cut:
            budget = Budget(plan.mending_seconds, self.deadline)
            attempt = reduce(examiner.paired, earlier, examiner.examined(attempt, budget))
        if plan.refines:
            attempt = replace(attempt, verdict=attempt.verdict.after(plan.refines.verdict))
        return attempt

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


def _was_cut(plan: Plan, raw: Solution, seconds: float) -> bool:
    """Whether a plan's own limit ended a run. A solver stops before a step that would pass it."""
    if raw.status is Status.LIMIT_REACHED and seconds > plan.seconds / 2:
        return True
    return raw.status is not Status.OPTIMAL and (raw.iterations or 0) >= (
        plan.iterations or math.inf
    )
