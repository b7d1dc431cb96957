"""What one call has tried so far, and what all of its plans have in common."""

import time
from collections.abc import Generator
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.base.budget import Budget
from sdpjordan.model.solution import Status
from sdpjordan.presolve.basic.dualization import is_dual
from sdpjordan.presolve.settings import Settings
from sdpjordan.solving import policy
from sdpjordan.solving.pipeline import Presolve
from sdpjordan.solving.plans import Attempt, Plan
from sdpjordan.solving.reading import Reading
from sdpjordan.solving.trace import SolveEvent, Trace

#: Yields plans, is sent what came of each, and returns the attempt that matters to its caller.
Plans: TypeAlias = Generator[Plan, Attempt, Attempt]


@dataclass
class Queue:
    settings: Settings
    solver: str | Backend
    options: Options
    deadline: float
    trace: Trace
    attempts: list[Attempt] = field(default_factory=list)
    _presolves: dict[Reading, Presolve] = field(default_factory=dict)

    def attempt(self, plan: Plan, reading: Reading) -> Plans:
        """Have a plan run, and record what came of it."""
        attempt = yield replace(plan, reading=reading)
        self.attempts.append(attempt)
        self.trace.record(_event(attempt, self.trace.unclaimed))
        return attempt

    def presolve(self, reading: Reading) -> Presolve:
        if reading not in self._presolves:
            arguments = reading.settings(self.settings), discovery.resolve(self.solver), self.trace
            self._presolves[reading] = Presolve(reading.start, *arguments, self.search().deadline)
        return self._presolves[reading]

    def search(self) -> Budget:
        """A budget for any amount of work that leaves a solver its share of the time."""
        now = time.monotonic()
        return Budget(deadline=now + policy.SEARCH_SHARE * (self.deadline - now))

    @property
    def is_late(self) -> bool:
        return time.monotonic() >= self.deadline

    def is_at_limit(self, last: Attempt) -> bool:
        """Whether a limit of the caller's has been reached. A named solver's own counts as one."""
        is_callers = self.solver != "auto" or self.options.max_iterations is not None
        was_stopped = last.raw.status is Status.LIMIT_REACHED and not last.was_cut
        return self.is_late or (was_stopped and is_callers)


def _event(attempt: Attempt, seconds: float) -> SolveEvent:
    plan, solution = attempt.plan, attempt.verdict.solution
    facts = attempt.solver or "none", plan.cost.seconds, seconds, str(solution.status)
    return SolveEvent(*facts, _notes(attempt), _side(attempt), solution.iterations, plan.reason)


def _side(attempt: Attempt) -> str:
    return "dual" if is_dual(attempt.plan.chain) else "primal"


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
    side, seconds = _side(attempt), float(f"{attempt.plan.cost.seconds:.2g}")
    return f"{attempt.solver} was given the {side} side, at an estimated {seconds:,.12g} s."
