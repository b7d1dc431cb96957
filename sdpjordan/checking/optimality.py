"""The errors of a claimed optimum, and what they may do to its value."""

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, largest
from sdpjordan.checking.cones import cone_violation, deficit
from sdpjordan.checking.faces import ProvenFace
from sdpjordan.checking.units import units_of
from sdpjordan.model.layout import Layout
from sdpjordan.model.noise import constraint_sizes
from sdpjordan.model.problem import (
    Problem,
    layout_of,
    magnitudes_of,
    quadratic_of,
    row_norms_of,
    transposes_of,
)


class OptimalityErrors(NamedTuple):
    """The six DIMACS errors, in absolute value."""

    primal_equations: float
    primal_cone: float
    dual_equations: float
    dual_cone: float
    gap: float
    complementarity: float


class Optimality(NamedTuple):
    """The DIMACS errors, and the same six with each row and cone held against its own terms.

    `uncertainty` estimates the error of the value, of which `rounding` is the data's own part.
    `unit` is the size that the small data give a value, by which one near 0 is measured.
    """

    dimacs: OptimalityErrors
    own: OptimalityErrors
    uncertainty: float
    rounding: float
    unit: float


def measure_optimum(
    problem: Problem,
    x: Floats,
    y: Floats,
    s: Floats,
    tolerance: float,
    face: ProvenFace | None = None,
) -> Optimality:
    """With a `face` that holds every feasible x, s need only lie in its dual, and vice versa."""
    layout, A, b, c = layout_of(problem), problem.A, problem.b, problem.c
    sense = -1.0 if problem.maximize else 1.0
    transpose, transposed_magnitudes = transposes_of(problem)
    primal, dual = A @ x - b, sense * (c - transpose @ y) - s
    value, bound, slackness = float(c @ x), float(b @ y), abs(float(x @ s))

    (rows, columns), magnitudes = units_of(problem), magnitudes_of(problem)
    abs_b, abs_c, abs_x, abs_y = map(np.abs, (b, c, x, y))
    in_rows = _Sums.of(abs_b, magnitudes @ abs_x, rows, abs_y, slackness)
    in_columns = _Sums.of(abs_c, transposed_magnitudes @ abs_y, columns, abs_x, slackness)
    in_x = in_rows._replace(data=0.0, terms=abs_x, scales=1 / columns)
    x_face, s_face = (None, face) if face and face.holds_x else (face, None)
    x_lacks, s_lacks = (
        (relaxed.deficit if relaxed else partial(deficit, layout))(point, sums.sizes, point is s)
        for relaxed, point, sums in ((x_face, x, in_x), (s_face, s, in_columns))
    )
    unit, terms = in_rows.low * in_columns.low, float(abs_b @ abs_y + abs_c @ abs_x)
    gap_size = unit + min(terms, tolerances.CANCELLING * (unit + abs(value) + abs(bound)))
    free = layout.free
    own = OptimalityErrors(
        in_rows.worst(primal, tolerance),
        x_lacks.depth,
        in_columns.worst(dual, tolerance),
        max(s_lacks.depth, largest(s[free] / in_columns.sizes(free))),
        abs(value - bound) / gap_size,
        slackness / gap_size,
    )

    # Rows, b and c below 1 are scaled up to 1, or x = 0 would pass on tiny data.
    short = np.minimum(row_norms_of(problem), 1.0)
    if 0 < largest(b) < 1 / tolerances.ORDINARY:
        short = np.minimum(short, constraint_sizes(problem))
    b_size, c_size = largest(b / short), largest(c)
    b_unit, c_unit = min(b_size or 1.0, 1.0), min(c_size or 1.0, 1.0)
    b_scale, c_scale = b_unit + b_size, c_unit + c_size
    gap_scale = b_unit * c_unit + abs(value) + abs(bound)
    dimacs = OptimalityErrors(
        float(np.linalg.norm(in_rows.above_rounding(primal) / short) / b_scale),
        x_lacks.depth
        if x_face or not x_lacks.depth
        else _violation(layout, x / b_scale, tolerance),
        float(np.linalg.norm(in_columns.above_rounding(dual)) / c_scale),
        max(
            s_lacks.depth
            if s_face or not s_lacks.depth
            else _violation(layout, s / c_scale, tolerance, dual=True),
            largest(s[free]) / c_scale,
        ),
        abs(value - bound) / gap_scale,
        slackness / gap_scale,
    )

    # To first order, each error moves the optimum by its product with its own multiplier. With
    # their signs these would add up to the gap, which a solver drives to 0 whatever it has done.
    moves = [value - bound, abs_y @ np.abs(primal), abs_x @ np.abs(dual)]
    moves += [abs_x[free] @ np.abs(s[free]), _lost_curvature(problem, x)]
    # So do the rounding errors, of the data and of these residuals.
    rounding = tolerances.LAST_DIGITS * float(terms + abs_y @ in_rows.terms + abs(problem.offset))
    if face and face.tilt:
        moves.append(face.tilt * np.linalg.norm(x / columns) * np.linalg.norm(s * columns))
    uncertainty, outside = np.abs(moves).sum(), abs(s @ x_lacks.part) + abs(x @ s_lacks.part)
    # And so does what the tests of the cones forgive. Where it would matter, they forgive nothing.
    unseen = _forgiven(layout.blocks, x, s)
    if unseen > uncertainty + outside and not face:
        x_part = deficit(layout, x, in_x.sizes, forgiven=0.0).part
        s_part = deficit(layout, s, in_columns.sizes, dual=True, forgiven=0.0).part
        outside, unseen = abs(s @ x_part) + abs(x @ s_part), _forgiven(layout.nonsymmetric, x, s)
    # Tiny data beside ordinary terms would ask more of a zero than any solver can give.
    unit += tolerances.UNCERTAIN * min(terms, 1.0)
    return Optimality(dimacs, own, float(uncertainty + outside + unseen + rounding), rounding, unit)


def _violation(layout: Layout, x: Floats, tolerance: float, dual: bool = False) -> float:
    """An eigenvalue is known only to the rounding of the largest entry."""
    return max(cone_violation(layout, x, tolerance, dual) - tolerances.ROUNDING * largest(x), 0.0)


def _forgiven(batches: Iterable[Any], x: Floats, s: Floats) -> float:
    """What x and s could gain from each other by the rounding errors that pass in a block."""
    products = (np.abs(x[blocks.diagonal] * s[blocks.diagonal]) for blocks in batches)
    return 2 * tolerances.ROUNDING * sum(rows.shape[1] * float(rows.sum()) for rows in products)


def _lost_curvature(problem: Problem, x: Floats) -> float:
    """How far P itself and its factor disagree on the value, with the rounding errors of both.

    With g the difference of their gradients at v, it is v·g/2.
    """
    if not (quadratic := quadratic_of(problem)):
        return 0.0
    error, terms = quadratic.gradient_error(x)
    v, weight = x[: len(error)], quadratic.weight(problem.A, problem.b, problem.c)
    rounding = np.finfo(float).eps * (np.abs(v) @ terms)
    return float((abs(v @ error) + rounding) * weight / 2)


class _Sums(NamedTuple):
    """The rows or the columns, each a datum and some terms, and their scales to canonical units.

    In those, `low` is the size of the small data, and `top` that of the largest that is at work.
    """

    data: Floats | float
    terms: Floats
    scales: Floats | float
    low: float
    top: float

    @classmethod
    def of(
        cls, data: Floats, terms: Floats, scales: Floats | float, multipliers: Floats, gap: float
    ) -> Self:
        """Data far above all that are at work are loose bounds or penalties, and have no say."""
        sizes = data * scales
        least, most = float(sizes[data > 0].min(initial=np.inf)), largest(sizes)
        if most <= tolerances.ORDINARY * least:
            return cls(data, terms, scales, *[least if most else 1.0] * 2)
        work = data * multipliers
        working = work > max(tolerances.WORKING * work.max(), gap / tolerances.WORKING)
        real = (sizes >= tolerances.NOISE * most) | (data >= tolerances.NOISE)
        top = max(sizes.min(where=real, initial=most), sizes.max(where=working, initial=0.0))
        # A tiny datum beside larger terms, as in X ⪰ 1e-9·I, says nothing of the answer's size.
        votes = np.maximum(sizes, np.minimum(terms * scales, top))
        votes = votes[real & (sizes <= tolerances.ORDINARY * top)]
        rank = int(tolerances.LOW_SHARE * len(votes))
        return cls(data, terms, scales, float(np.partition(votes, rank)[rank]), float(top))

    def sizes(self, index: Ints) -> Floats:
        """What the errors of these sums are measured by.

        Huge terms that cancel are no excuse, or a point far along a ray would pass for anything.
        """
        data, terms, scales = (v if isinstance(v, float) else v[index] for v in self[:3])
        base = data + self.low / scales
        credit = np.minimum(terms, tolerances.CANCELLING * base + self.top / scales)
        return base + credit + tolerances.ROUNDING / tolerances.DEFAULT / tolerances.SLACK * terms

    def above_rounding(self, errors: Floats) -> Floats:
        """What is left of each error beyond the rounding of its terms, which no point avoids."""
        return np.maximum(np.abs(errors) - tolerances.ROUNDING * self.terms, 0.0)

    def worst(self, errors: Floats, tolerance: float) -> float:
        """The largest relative error, or a bound on it that is at most `tolerance`."""
        if (bound := largest(errors * self.scales) / self.low) <= tolerance:
            return bound
        index = np.flatnonzero(np.abs(errors * self.scales) > tolerance * self.low)
        return max(largest(errors[index] / self.sizes(index)), tolerance)
