"""The plans for a request, in the order in which they are tried."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from sdpjordan.backends.protocol import Backend
from sdpjordan.model import memory, tolerances
from sdpjordan.model.problem import layout_of
from sdpjordan.planning import policy
from sdpjordan.planning.candidates import Candidates
from sdpjordan.planning.facial import may_lie_on_face
from sdpjordan.planning.plans import Attempt, Plan, nearest, ranked, too_large
from sdpjordan.planning.recovery import Recovery
from sdpjordan.planning.remedies import diagnose
from sdpjordan.planning.request import Request
from sdpjordan.planning.sides import as_given
from sdpjordan.planning.trials import resumed, trial_among
from sdpjordan.steps.chain import Chain
from sdpjordan.steps.dualization import is_dual
from sdpjordan.steps.outliers import Outliers, set_aside

_REUSED = "The steps of the earlier solve were used again."


class Planner:
    """Plans for one request. What it decides, and why, goes to `notes`."""

    def __init__(
        self,
        request: Request,
        backends: Callable[[], Sequence[Backend]],
        deadline: float = math.inf,
    ) -> None:
        self.request, self._resolve, self.deadline = request, backends, deadline
        self.notes: list[str] = []
        self._whole = request.start
        self._given: list[Plan] = []
        self._plans: list[Plan] = []

    @cached_property
    def _start(self) -> Chain:
        return set_aside(self._whole, Outliers.BOTH, tolerances.OUTLYING)

    @cached_property
    def backends(self) -> Sequence[Backend]:
        """Finding them takes as long as a tiny solve, and a plan that is used again needs one."""
        return self._resolve()

    @cached_property
    def _candidates(self) -> Candidates:
        rng = np.random.default_rng(self.request.seed)
        return Candidates(self.request, self.backends, rng, self.notes, self.deadline)

    def reduced(self) -> Chain:
        """The best candidate that is equivalent to the problem. Outliers need a solve to verify."""
        return self._candidates.plans(self._whole)[0].chain

    def plans(self, attempts: Sequence[Attempt], earlier: Plan | None = None) -> Iterator[Plan]:
        """Each plan to run. The caller adds what came of it to `attempts` before the next."""
        for early in self._early_plans(earlier):
            yield early
            if attempts[-1].verdict.passed or attempts[-1].met_callers_limit:
                break
            if time.monotonic() >= self.deadline:
                return
            self.notes.append(_why_dropped(attempts[-1]))
        else:
            yield (main := self._main_plan(attempts))
            if main.trial and not attempts[-1].plan.steps:
                self.notes.append(_why_dropped(attempts[-2]))
        if diagnose(attempts[first := len(attempts) - 1]):
            recovery = Recovery(self._candidates, self._whole, self._start, self._plans)
            while plan := recovery.next(attempts[first:]):
                yield plan

    def _early_plans(self, earlier: Plan | None) -> Iterator[Plan]:
        """The plans that are cheap to try and owe no remedy. The others are left priced.

        Each stage is dearer than the last, and is reached only if no plan has settled the matter.
        """
        if earlier and self._start is self._whole:
            self.notes.append(_REUSED)
            yield earlier
        request, start, candidates = self.request, self._start, self._candidates
        if request.subspace != "auto" or request.facial or request.rescale:
            self._plans = candidates.plans(start)
            return
        written = as_given(start)
        margin = policy.WRITTEN_MARGIN if is_dual(written) else policy.MARGIN
        given = self._given = self._plans = candidates.priced(written, margin)
        if self._is_quick(given[0]):
            return
        trial = self._trial(given, partial(policy.early_steps, is_settled=False))
        eager = policy.EAGER_PRESOLVES * policy.presolve_seconds(start.problem)
        if not trial or trial.cost.seconds > eager:
            self._plans = ranked(given + candidates.natural(start))
            trial = self._trial(given, partial(policy.early_steps, is_settled=True))
        if trial and not candidates.goes_before_trial(start, trial.cost.seconds):
            yield trial
        self._plans = candidates.plans(start, ranked(given + candidates.natural(start)))

    def _main_plan(self, attempts: Sequence[Attempt]) -> Plan:
        """The best plan, with a trial on its problem or on the one that was given."""
        best = self._plans[0]
        if not best.fits:
            raise too_large(self._plans)
        reduced = [plan for plan in self._plans if plan.chain is best.chain and best.handicap >= 1]
        fresh = reduced if reduced and attempts else self._given + reduced
        trial = self._trial(fresh, policy.trial_steps)
        return replace(best, trial=resumed(trial, attempts))

    def _is_quick(self, given: Plan) -> bool:
        """Whether to run a problem as it is. Free variables that stay may hold a proof."""
        start = self._start
        presolves = given.worth / policy.presolve_seconds(start.problem)
        return (
            presolves < policy.EAGER_PRESOLVES
            and (is_dual(given.chain) or not len(layout_of(start.problem).free))
            and not may_lie_on_face(self.request, start)
            and (presolves < 1 or not self._candidates.shows_much_structure(start, given.worth))
        )

    def _trial(
        self, plans: list[Plan], allowance: Callable[[policy.Pace, policy.Rival], float]
    ) -> Plan | None:
        """A named solver gets none."""
        return trial_among(plans, self._plans, allowance) if len(self.backends) > 1 else None

    def best(self, attempts: Sequence[Attempt]) -> Attempt:
        best = nearest(attempts, is_late=time.monotonic() >= self.deadline)
        if not (best.verdict.is_inexact_ray and self._candidates.is_unsettled):
            return best
        # Beside the slack of a loose bound, every other coordinate looks like zero.
        tight = set_aside(self._whole, Outliers.BOUNDS, 0.0)
        if tight is self._whole or self._candidates.is_unsettled_on(tight):
            return replace(best, verdict=best.verdict.ill_posed())
        return best

    def explanation(self, attempt: Attempt) -> str:
        plan = attempt.plan
        if attempt.solver is None:
            return "No solver was needed." if attempt.verdict.passed else "No solver was run."
        choice = (
            f"{attempt.solver} was given the {'dual' if is_dual(plan.chain) else 'primal'} side"
        )
        choice += f", at an estimated {_roughly(plan.cost.seconds)}"
        plain = next((other for other in self._plans if other.handicap < 1), None)
        if plain and plan.handicap >= 1:
            cost = _roughly(plain.cost.seconds) if plain.fits else memory.in_words(plain.cost.bytes)
            choice += f" against {cost} without the presolve"
        return choice + "."


def _why_dropped(trial: Attempt) -> str:
    if not trial.plan.steps:
        return f"{trial.failure} The problem was then planned afresh."
    steps = trial.verdict.solution.iterations
    return f"A trial of {trial.solver} gave no answer" + (f" in {steps:,} steps." if steps else ".")


def _roughly(seconds: float) -> str:
    return f"{float(f'{seconds:.2g}'):,.12g} s"
