"""The caller's problem where it is split before all else, so that nothing is as long as its x.

Plans, repairs and fall-backs take the split problem for the original. Each of its answers is lifted
to a factor and a sparse slack, and is judged as such on the caller's data.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints
from sdpjordan.base.errors import TooLargeError
from sdpjordan.checking.judge import Verdict
from sdpjordan.checking.original import Original, require_vectors
from sdpjordan.checking.patterns import directions_of, on_pattern, scaled_factor, with_factor
from sdpjordan.model.patterns import ShortVector
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution, complete
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.chordal.step import Splitting

Vector = Floats | ShortVector | None


@dataclass(frozen=True, eq=False)
class _Lifted(Solution):
    """An answer to the split problem, with the x, y and s of the caller's that were judged."""

    judged: tuple[Vector, Floats | None, Vector] = field(kw_only=True)


@dataclass(frozen=True, eq=False)
class SplitOriginal(Original):
    step: Splitting = field(kw_only=True)

    @classmethod
    def of(cls, original: Original, step: Splitting) -> Self | None:
        """None unless the step was made for these cones, and its cliques cover the data."""
        split = cls(original.given, original.noise, original.sides, step=step)
        return split if step.cones == original.given.cones and split._given else None

    def __getstate__(self) -> dict[str, Any]:
        return {member.name: getattr(self, member.name) for member in fields(self)}

    @cached_property
    def _given(self) -> Problem | None:
        return on_pattern(self.given, self.step.pattern)

    @cached_property
    def _short(self) -> Original:
        assert self._given
        return Original(self._given, self.noise, self.sides)

    @cached_property
    def problem(self) -> Problem:
        return self.step.applied_to(self._short.problem)

    def judge(
        self,
        solution: Solution,
        tolerance: float,
        gap_tolerance: float | None = None,
        exposing: Iterable[Solution] = (),
    ) -> Verdict:
        """A face can be verified only on whole vectors, so those are tried last, if they fit."""
        solution, pattern = complete(self.problem, solution), self.step.pattern
        x, y, s = self.step.lift_to_pattern(solution)
        directions = directions_of(x.factor) if x and x.factor is not None else np.zeros((1, 1))
        short = Original(with_factor(self._short.problem, pattern, directions), self.noise)
        verdict = short.judge(_shortened(solution, x, y, s), tolerance, gap_tolerance)
        found = verdict.solution
        x, s = None, None if found.s is None else ShortVector(pattern, found.s)
        if found.x is not None:
            diagonal = found.x[len(pattern.outside) + pattern.diagonal]
            x = ShortVector(pattern, found.x, scaled_factor(directions, diagonal))
        judged: tuple[Vector, Floats | None, Vector] = x, found.y, s
        if verdict.errors and not verdict.passed and (rays := list(exposing)):
            with suppress(TooLargeError):
                require_vectors(self.given)
                whole = Original(self.given, self.noise, self.sides)
                lifted = map(self.step.lift_exposing, rays)
                verdict = whole.judge(self.step.lift(solution), tolerance, gap_tolerance, lifted)
                judged = verdict.solution.x, verdict.solution.y, verdict.solution.s
        if not verdict.errors:
            return verdict
        parts = verdict.solution.status, solution.x, solution.y, solution.s, solution.message
        return verdict._replace(
            solution=_Lifted(*parts, iterations=found.iterations, judged=judged)
        )

    def rests_on_noise(self, ray: Solution, margin: float = tolerances.ORDINARY) -> bool:
        return self._short.rests_on_noise(self._on_pattern(ray), margin)

    def notes(self, solution: Solution, columns: Ints | None = None) -> list[str]:
        return self._short.notes(self._on_pattern(solution), self.step.pattern.coordinates)

    def _on_pattern(self, solution: Solution) -> Solution:
        x, y, s = vectors_of(solution)
        pattern = self.step.pattern
        x, s = (
            ShortVector(pattern, v[pattern.coordinates]) if isinstance(v, np.ndarray) else v
            for v in (x, s)
        )
        return _shortened(solution, x, y, s)


def _shortened(
    like: Solution, x: ShortVector | None, y: Floats | None, s: ShortVector | None
) -> Solution:
    vectors = x.values if x else None, y, s.values if s else None
    return Solution(like.status, *vectors, like.message, iterations=like.iterations)


def vectors_of(solution: Solution) -> tuple[Vector, Floats | None, Vector]:
    """The caller's x, y and s, from the solution in a verdict."""
    return (
        solution.judged if isinstance(solution, _Lifted) else (solution.x, solution.y, solution.s)
    )


def from_given(original: Original, chain: Chain) -> Chain:
    """A chain from `original.problem` as one from the caller's own."""
    first = (original.step,) if isinstance(original, SplitOriginal) else ()
    return replace(chain, steps=(*first, *chain.steps))


def from_problem(original: Original, chain: Chain) -> Chain:
    """The inverse of `from_given`."""
    return replace(chain, steps=chain.steps[isinstance(original, SplitOriginal) :])


def as_judged(original: Original, chain: Chain) -> Original:
    """The original for a chain from the caller's problem, split if the chain begins with that."""
    first = chain.steps[0] if chain.steps else None
    return (isinstance(first, Splitting) and SplitOriginal.of(original, first)) or original
