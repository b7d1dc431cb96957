"""The way from a problem's own blocks to the final ones, as the steps tell it."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from sdpjordan.algebra.ideals import Ideal, abridged, ideals_of, rank_and_kind, tallied, traces_of
from sdpjordan.base.arrays import Floats
from sdpjordan.model.layout import Layout
from sdpjordan.presolve.chain import Step
from sdpjordan.presolve.symmetry.step import Restriction


class Stage(NamedTuple):
    """The cones, without free variables, after the first `steps` steps."""

    title: str
    cones: Layout
    steps: int


def stages(original: Layout, steps: Sequence[Step]) -> list[Stage]:
    """The original, and what each step with a title leaves. Of a run of equal titles, the last."""
    cones = original.conic_part()
    found = [Stage("original", cones, 0)]
    for count, step in enumerate(steps, 1):
        cones = (step.new_cones() or cones).conic_part()
        if title := step.title():
            found.append(Stage(title, cones, count))
    return [list(run)[-1] for _, run in groupby(found, key=lambda stage: stage.title)]


def ideals_after(original: Layout, steps: Sequence[Step]) -> tuple[Ideal, ...]:
    """The simple ideals that the steps leave, with their multiplicities in the original blocks.

    Only a subspace has copies of an ideal. What other steps make of a block keeps its multiplicity.
    """
    cones, traces = original.conic_part(), None
    for step, old, cones in changes(original, steps):
        if isinstance(step, Restriction):
            traces = traces_of(old) if traces is None else traces
            traces = _each_row(step.subspace.adjoint, traces, cones)
        elif traces is not None and step.new_cones():
            traces = _inherited(step, traces, old, cones)
    return ideals_of(cones, traces)


def changes(original: Layout, steps: Sequence[Step]) -> Iterator[tuple[Step, Layout, Layout]]:
    """Each step with its cones before and after. Only a last subspace counts in projected form."""
    cones = original.conic_part()
    for index, step in enumerate(steps):
        if isinstance(step, Restriction) and step.projected:
            if any(later.new_cones() for later in steps[index + 1 :]):
                continue
            step = replace(step, projected=False)
        yield step, cones, (cones := (step.new_cones() or cones).conic_part())


def _inherited(step: Step, traces: Floats, old: Layout, new: Layout) -> Floats:
    """On each block a trace is a multiple of the identity, and a projection keeps that multiple."""
    image, identity = step.project(traces_of(old).sum(axis=0)), traces_of(new).sum(axis=0)
    scales = np.divide(identity, image, out=np.zeros(new.dimension), where=identity * image != 0)
    return _each_row(step.project, traces, new) * scales


def _each_row(linear: Callable[[Floats], Floats], traces: Floats, new: Layout) -> Floats:
    return np.array([linear(row) if row.any() else np.zeros(new.dimension) for row in traces])


def describe_stages(original: Layout, steps: Sequence[Step]) -> dict[str, str]:
    """A line for each stage, and one for the multiplicities if any is above 1."""
    way = stages(original, steps)
    titles = ["blocks", *(f"{n}. {stage.title}" for n, stage in enumerate(way[1:], 1))]
    lines = {title: stage.cones.describe() for title, stage in zip(titles, way, strict=True)}
    ideals = ideals_after(original, steps[: way[-1].steps])
    if any(ideal.multiplicity > 1 for ideal in ideals):
        lines["multiplicities"] = _describe_multiplicities(ideals)
    return lines


def _describe_multiplicities(ideals: Sequence[Ideal]) -> str:
    """As in `rank 3: 2; rank 1: 10 (×2), 1`, with how many ideals have one in brackets."""
    parts = []
    for ideal, alike in groupby(ideals):
        counts = sorted(Counter(each.multiplicity for each in alike).items(), reverse=True)
        words = [tallied(copies, count) for copies, count in counts]
        parts.append(f"rank {rank_and_kind(ideal)}: {', '.join(abridged(words))}")
    return "; ".join(abridged(parts))
