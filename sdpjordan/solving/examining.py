"""The way back from a solver's answer to a verdict, with the repairs that need no solver."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from sdpjordan.backends.protocol import Options
from sdpjordan.base import tolerances
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.checking.judge import check
from sdpjordan.checking.verdict import Flaw, Verdict
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.basic.dualization import is_dual
from sdpjordan.presolve.basic.outliers import violated_outliers
from sdpjordan.presolve.chain import Chain
from sdpjordan.solving import policy
from sdpjordan.solving.optima import affine_scaling_step, repairs
from sdpjordan.solving.plans import Attempt
from sdpjordan.solving.rays import exact_rays
from sdpjordan.solving.reading import Reading
from sdpjordan.solving.stages import Stages


@dataclass(frozen=True)
class Examiner:
    """For answers to the problem of `chain`, which begins with `reading`."""

    reading: Reading
    chain: Chain
    options: Options
    stage: Stages

    def judge(self, solution: Solution) -> Verdict:
        chain = self.reading.after_root(self.chain)
        with self.stage("lift"):
            lifted = chain.lift(solution)
        return self._on_root(lifted, chain.exposing())

    def before_lifting(self, solution: Solution) -> Verdict:
        with self.stage("check"):
            return check(self.chain.problem, solution, *self._limits)

    def external(self, solution: Solution) -> Verdict:
        """The verdict on an answer that was found elsewhere, repaired if that is all it needs.

        No solver can be asked for more accuracy here, so a dearer repair is tried too.
        """
        verdict, budget = self.judge(solution), Budget(policy.LONG_SECONDS)
        if verdict.errors and not verdict.passed:
            verdict = self._repaired(verdict, solution, budget)
        if verdict.flaw in (Flaw.PRIMAL, Flaw.DUAL) and verdict.miss < tolerances.NEAR_MISS:
            with suppress(AbandonedError), np.errstate(all="ignore"):
                moved = self.judge(affine_scaling_step(self.chain.problem, solution, budget))
                verdict = moved if moved.passed else verdict
        return verdict.withdrawn(Flaw.NOISE) if self.reading.rests_on_noise(verdict) else verdict

    def examined(self, failed: Attempt, budget: Budget) -> Attempt:
        """A failed attempt, repaired if that is all it needs, or else with the cause found."""
        plan, raw, flaw = failed.plan, failed.raw, failed.verdict.flaw
        violated = violated_outliers(self.chain, raw)
        may_repair = not violated or flaw is Flaw.INEXACT_RAY
        if may_repair:
            failed = replace(failed, verdict=self._repaired(failed.verdict, raw, budget))
        if failed.verdict.passed:
            return failed
        failed = replace(failed, violated=violated)
        # A lift keeps both values, so it cannot be what opened a gap.
        if plan.chain.is_as_written or (failed.solver and flaw in (Flaw.GAP, Flaw.INEXACT_RAY)):
            return failed
        # The two problems measure errors differently, so a small growth blames no step.
        before = self.before_lifting(raw)
        has_grown = failed.verdict.miss > tolerances.NEAR_MISS * before.miss
        return replace(failed, lost_in_lifting=not failed.solver or (before.passed and has_grown))

    def paired(self, failed: Attempt, other: Attempt) -> Attempt:
        """An exact dual point from a face with the x of an attempt off it, if that is nearer.

        Where the dual lies on a face, the best x may only be approached, and no face gives it.
        """
        on, off = (failed, other) if failed.is_on_face else (other, failed)
        are_points = on.verdict.objective is not None and off.verdict.objective is not None
        is_alike = other.reading.split is self.reading.split
        if (
            failed.verdict.passed
            or off.is_on_face
            or not (on.is_on_face and are_points and is_alike)
        ):
            return failed
        mixed = self._on_root(replace(on.verdict.solution, x=off.verdict.solution.x))
        if mixed.passed:
            return replace(failed, verdict=mixed)
        if on.verdict.flaw is Flaw.UNATTAINED and mixed.miss < tolerances.NEAR_MISS:
            return replace(failed, verdict=mixed._replace(flaw=Flaw.UNATTAINED))
        return failed

    def _repaired(self, failed: Verdict, raw: Solution, budget: Budget) -> Verdict:
        """The first repair that passes, or else the nearest miss."""
        flaw, problem = failed.flaw, self.reading.root.problem
        if flaw in (Flaw.GAP, Flaw.DUAL) and not problem.c.any():
            # Without a cost, zero is an exact dual solution.
            zero = replace(failed.solution, y=np.zeros(len(problem.b)), s=problem.c)
            if (verdict := self._on_root(replace(zero, status=Status.OPTIMAL))).passed:
                return verdict
        with suppress(AbandonedError, TooLargeError), np.errstate(all="ignore"):
            if failed.objective is None:
                for ray in exact_rays(problem, failed.solution, budget):
                    if (verdict := self._on_root(ray)).passed:
                        return verdict
            elif flaw is not Flaw.GAP:
                x_first = (flaw is Flaw.DUAL) == is_dual(self.chain)
                for repaired in repairs(self.chain.problem, raw, budget, x_first):
                    verdict = self.judge(repaired)
                    failed = verdict if verdict.miss < failed.miss else failed
                    if verdict.passed or (verdict.miss > failed.miss and verdict.flaw is flaw):
                        break
        return failed

    def _on_root(self, solution: Solution, exposing: Iterable[Solution] = ()) -> Verdict:
        with self.stage("check"):
            return self.reading.judge(solution, *self._limits, exposing)

    @property
    def _limits(self) -> tuple[float, float | None]:
        return self.options.tolerance, self.options.gap_tolerance
