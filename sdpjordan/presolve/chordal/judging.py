"""Judging an answer to a split problem on the caller's data, with nothing as long as the old x.

It is lifted to a factor and a sparse slack, and measured on the pattern of the cliques.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sdpjordan.base.errors import TooLargeError
from sdpjordan.checking.original import Original, require_vectors
from sdpjordan.checking.patterns import directions_of, scaled_factor, with_factor
from sdpjordan.checking.verdict import Vectors, Verdict
from sdpjordan.model.patterns import Pattern, ShortVector
from sdpjordan.model.solution import Solution
from sdpjordan.presolve.chordal.step import Splitting


def judge_split(
    original: Original,
    short: Original,
    step: Splitting,
    solution: Solution,
    limits: tuple[float, float | None],
    exposing: Iterable[Solution],
) -> Verdict:
    """`short` is the original on the step's pattern. The verdict keeps the split `solution`.

    A face can be verified only on whole vectors, so those are tried last, if they fit.
    """
    pattern, (x, y, s) = step.pattern, step.lift_to_pattern(solution)
    directions = directions_of(x.factor) if x and x.factor is not None else np.zeros((1, 1))
    factored = Original(with_factor(short.problem, pattern, directions), short.noise)
    verdict = factored.judge(on_places(solution, (x, y, s), pattern), *limits)
    found = verdict.solution
    x, s = None, None if found.s is None else ShortVector(pattern, found.s)
    if found.x is not None:
        diagonal = found.x[len(pattern.outside) + pattern.diagonal]
        x = ShortVector(pattern, found.x, scaled_factor(directions, diagonal))
    verdict = verdict._replace(lifted=(x, found.y, s))
    if verdict.errors and not verdict.passed and (rays := list(exposing)):
        with suppress(TooLargeError):
            require_vectors(original.given)
            verdict = original.judge(step.lift(solution), *limits, map(step.lift_exposing, rays))
    if not verdict.errors:
        return verdict
    split = replace(solution, status=verdict.solution.status)
    return verdict._replace(solution=split, lifted=verdict.vectors)


def on_places(like: Solution, vectors: Vectors, pattern: Pattern) -> Solution:
    """The solution with the caller's vectors, of which x and s are cut down to the pattern."""
    x, s = (
        v.values if isinstance(v, ShortVector) else None if v is None else v[pattern.coordinates]
        for v in vectors[::2]
    )
    return replace(like, x=x, y=vectors[1], s=s)
