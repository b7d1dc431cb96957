"""The first steps of every chain, up to the problem that the presolvers are given."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

from sdpjordan.backends.protocol import Backend
from sdpjordan.base import tolerances
from sdpjordan.base.budget import Budget
from sdpjordan.checking.original import Original, require_vectors
from sdpjordan.checking.patterns import on_pattern
from sdpjordan.checking.verdict import Verdict
from sdpjordan.model.solution import Solution, complete
from sdpjordan.presolve.basic.denoising import denoise
from sdpjordan.presolve.basic.negation import minimizing
from sdpjordan.presolve.basic.outliers import Outliers, set_aside
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.chordal.early_split import early_splitting
from sdpjordan.presolve.chordal.judging import judge_split, on_places
from sdpjordan.presolve.chordal.presolver import Chordal
from sdpjordan.presolve.chordal.step import Splitting
from sdpjordan.presolve.settings import Settings
from sdpjordan.solving.trace import Trace


@dataclass(frozen=True)
class Reading:
    """Which first steps are taken. A fall-back undoes one by reading the problem without it.

    `split` comes before all else, where the caller's x is too long to work on. Single entries of
    noise go if `denoised`, and so do the outliers of the kinds `aside` that are at least `least`.
    """

    original: Original
    split: Splitting | None = None
    denoised: bool = True
    aside: Outliers = Outliers.BOTH
    least: float = tolerances.OUTLYING

    @classmethod
    def split_by(cls, original: Original, step: object) -> Self:
        """Beginning with the step, if that is a split of these cones that covers the data."""
        if isinstance(step, Splitting) and step.cones == original.given.cones:
            reading = cls(original, step)
            return reading if reading._short else cls(original)
        return cls(original)

    def __getstate__(self) -> dict[str, Any]:
        return {member.name: getattr(self, member.name) for member in fields(self)}

    @cached_property
    def _short(self) -> Original | None:
        given = self.split and on_pattern(self.original.given, self.split.pattern)
        return replace(self.original, given=given) if given else None

    @cached_property
    def root(self) -> Chain:
        """The first problem with whole vectors, in which a verdict's solution is."""
        if self.split and self._short:
            return Chain(self.split.applied_to(self._short.problem), (self.split,))
        return Chain(self.original.problem)

    @cached_property
    def whole(self) -> Chain:
        """The minimisation, with its outliers."""
        require_vectors(self.root.problem)
        chain = minimizing(self.root)
        return denoise(chain, self.original.noise) if self.denoised else chain

    @cached_property
    def start(self) -> Chain:
        return set_aside(self.whole, self.aside, self.least)

    def settings(self, asked: Settings) -> Settings:
        return replace(asked, chordal=False) if self.split else asked

    def after_root(self, chain: Chain) -> Chain:
        """The same chain, as one from the root's problem."""
        return replace(chain, steps=chain.steps[bool(self.split) :])

    def judge(
        self,
        solution: Solution,
        tolerance: float,
        gap_tolerance: float | None = None,
        exposing: Iterable[Solution] = (),
    ) -> Verdict:
        """The verdict, on the caller's data, on an answer to the root's problem."""
        if not (self.split and self._short):
            return self.original.judge(solution, tolerance, gap_tolerance, exposing)
        solution, limits = complete(self.root.problem, solution), (tolerance, gap_tolerance)
        return judge_split(self.original, self._short, self.split, solution, limits, exposing)

    def rests_on_noise(self, verdict: Verdict, margin: float = tolerances.ORDINARY) -> bool:
        return (self._short or self.original).rests_on_noise(self._as_judged(verdict), margin)

    def doubts(self, verdict: Verdict) -> list[str]:
        if not verdict.errors:
            return []
        columns = self.split.pattern.coordinates if self.split else None
        return (self._short or self.original).doubts(self._as_judged(verdict), columns)

    def _as_judged(self, verdict: Verdict) -> Solution:
        if not self.split:
            return verdict.solution
        return on_places(verdict.solution, verdict.vectors, self.split.pattern)


def first_reading(
    original: Original,
    settings: Settings,
    solver: str | Backend | None,
    budget: Budget,
    trace: Trace,
    earlier: Splitting | None = None,
) -> Reading:
    """Split early if that pays, by an `earlier` split if it holds. May raise `OutOfTimeError`."""
    if settings.chordal is False:
        return Reading(original)
    if (kept := Reading.split_by(original, earlier)).split:
        return kept
    reading = Reading.split_by(original, early_splitting(original.given, settings, solver, budget))
    if reading.split:
        budget.foresee(0.0)
        trace.lap(Chordal.name, budget.spent, reading.root)
    return reading
