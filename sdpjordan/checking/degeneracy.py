"""Signs that an answer which has passed rests on errors that are too small to fail.

Where a side lies on a face, an error of ε in one diagonal entry lets the next be √ε, and so on.
"""

from collections.abc import Iterable

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats
from sdpjordan.checking.cones import deficit
from sdpjordan.checking.faces import proven_face
from sdpjordan.checking.units import units_of
from sdpjordan.checking.verdict import Verdict
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.solution import Solution


def degenerate_sides(problem: Problem, verdict: Verdict) -> list[bool]:
    """False if a block of x, and True if one of s, has a diagonal entry lost in the errors."""
    layout, (x, s) = layout_of(problem), (verdict.solution.x, verdict.solution.s)
    if x is None or s is None or not layout.symmetric:
        return []
    columns = units_of(problem).columns
    level = tolerances.SLACK * max(verdict.worst, tolerances.DEFAULT)
    harmless = tolerances.SLACK * tolerances.DEFAULT * (1 + abs(verdict.objective or 0.0))

    def is_degenerate(point: Floats) -> bool:
        diagonals = [np.abs(point[blocks.diagonal]) for blocks in layout.symmetric]
        tiny, is_lost = level * max(rows.max() for rows in diagonals), np.zeros(len(x), dtype=bool)
        for blocks, rows in zip(layout.symmetric, diagonals, strict=True):
            has_others = rows.max(axis=1, keepdims=True) > tiny
            is_lost[blocks.diagonal] = (rows > 0) & (rows < tiny) & has_others
        if not is_lost.any():
            return False
        # Errors that buy any value meet large multipliers, in the rows of those entries.
        beside = is_lost[layout.ends[0]] | is_lost[layout.ends[1]]
        return bool(np.abs(x[beside]) @ np.abs(s[beside]) > harmless)

    return [
        dual for dual, point in ((False, x / columns), (True, s * columns)) if is_degenerate(point)
    ]


def is_boundary_ray(problem: Problem, verdict: Verdict) -> bool:
    """Whether an improving ray is nearly singular in some block, other than by rows of zeros.

    Without a strictly feasible point, even a bounded problem has such rays, exact to rounding.
    """
    x, layout = verdict.solution.x, layout_of(problem)
    if not verdict.passed or x is None or verdict.solution.y is not None:
        return False
    shrunk, margin = x.copy(), tolerances.SLACK * tolerances.DEFAULT
    for blocks in layout.symmetric:
        shrunk[blocks.diagonal] *= 1 - margin
    sizes = np.abs(x) + np.finfo(float).tiny ** 0.25
    with np.errstate(all="ignore"):
        return deficit(layout, shrunk, sizes.take).depth > margin / 2


def rests_on_errors(
    problem: Problem, verdict: Verdict, rays: Iterable[Solution], dual: bool
) -> bool:
    """Whether the part of s, or else x, that lies off the rays' face could matter to the value."""
    x, s = verdict.solution.x, verdict.solution.s
    assert x is not None and s is not None and verdict.objective is not None
    if (face := proven_face(problem, rays, of_x=not dual)) is None:
        return False
    point, other = (s, x) if dual else (x, s)
    moved = np.abs(other) @ np.abs(face.outside(point))
    return bool(moved > tolerances.UNCERTAIN * (1 + abs(verdict.objective)))
