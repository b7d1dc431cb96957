"""The order in which a format wants its cones, and the way back to the order that they had."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdpjordan.formats.entries import BlockTable
from sdpjordan.model.arrays import Ints, ranges
from sdpjordan.model.cones import Cone, Free, Nonnegative, RotatedSecondOrder, SecondOrder
from sdpjordan.model.problem import Problem, derive

# These are orthants in the same coordinates, and too short for SeDuMi and MOSEK.
_ORTHANTS: dict[Cone, Cone] = {
    SecondOrder(1): Nonnegative(1),
    RotatedSecondOrder(2): Nonnegative(2),
}


class Arrangement(NamedTuple):
    """Cones as a file lists them. Its coordinate k is coordinate `order[k]` of the problem."""

    cones: tuple[Cone, ...]
    order: Ints


def arrange(cones: Sequence[Cone], groups: Sequence[tuple[type[Cone], ...]]) -> Arrangement:
    """Sort cones by their group of types, and join neighbours that are free or nonnegative."""
    rank = {kind: k for k, group in enumerate(groups) for kind in group}
    cones = [_ORTHANTS.get(cone, cone) for cone in cones]
    sequence = np.argsort([rank.get(type(cone), -1) for cone in cones], kind="stable")
    joined: list[Cone] = []
    for cone in (cones[k] for k in sequence):
        if joined and type(joined[-1]) is type(cone) and isinstance(cone, Free | Nonnegative):
            cone = type(cone)(joined.pop().size + cone.size)
        joined.append(cone)
    blocks = BlockTable.of(cones)
    dimensions = np.diff(blocks.starts, append=blocks.dimension)
    return Arrangement(tuple(joined), ranges(blocks.starts[sequence], dimensions[sequence]))


def rearranged(problem: Problem, cones: Sequence[Cone], order: Ints) -> Problem:
    """The problem in the coordinates x[order], which may leave some out."""
    if np.array_equal(order, np.arange(len(problem.c))):
        return derive(problem, cones=cones)
    return derive(problem, c=problem.c[order], A=problem.A[:, order], cones=cones)
