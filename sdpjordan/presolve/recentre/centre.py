"""Which central point to take, and the automorphism that makes it the identity.

The analytic centre of the dual side is the end of the path where b has no say. It comes first,
since it is often a product measure, whose basis keeps the data sparse.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.automorphism import Automorphism
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Sparse, largest, row_norms
from sdpjordan.base.budget import Budget
from sdpjordan.model.cones import Exponential, Nonnegative, Power
from sdpjordan.model.layout import Layout
from sdpjordan.model.nonsymmetric import NonsymmetricBlocks
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.presolve.recentre import newton
from sdpjordan.presolve.recentre.guess import guess
from sdpjordan.presolve.recentre.implicit import cheapest
from sdpjordan.presolve.recentre.newton import NoInteriorError, Point
from sdpjordan.presolve.recentre.rows import Rows

# Newton's method usually takes about so many steps.
_USUAL_STEPS = 15
# The path is followed by at most this factor at a time, and at most this often.
_LEAP, _MOST_LEAPS = 0.03, 8

# Three linear functions that are nonnegative on each nonsymmetric cone: two signs and a tangent.
_ABOVE_EXPONENTIAL = np.array([[-1, -1, 1], [0, 1, 0], [0, 0, 1]])
_ABOVE_POWER = np.array([[1, 0, 0], [0, 1, 0], [1, 1, -1]])


class Centre(NamedTuple):
    """Multipliers y, and an automorphism g that makes g*(c - Aᵀy) a multiple of the identity."""

    g: Automorphism
    y: Floats


def central_point(problem: Problem, budget: Budget, accuracy: float = tolerances.CENTRED) -> Centre:
    """For a minimisation without free variables. Raises `NoInteriorError` if none is found.

    Each exponential and power cone is only scaled. On the way it is replaced by a simplicial cone
    around it, which keeps the primal side feasible, or else by one inside, which keeps the dual.
    """
    if layout_of(problem).nonsymmetric:
        with suppress(NoInteriorError):
            return _Path(problem, budget, inside=False).centre(accuracy)
    return _Path(problem, budget, inside=True).centre(accuracy)


class _Path:
    def __init__(self, problem: Problem, budget: Budget, inside: bool) -> None:
        self.budget, self._given, self.b = budget, layout_of(problem), problem.b
        self.layout, self.A, self.c = _simplicial(problem, inside)

    def centre(self, accuracy: float) -> Centre:
        point = self._rough()
        if point.error > accuracy:
            point = newton.converge(self._rows, point, accuracy)
        scale = largest(point.c) / largest(self.c) if self.c.any() else 1.0
        g = point.g.scaled(scale).denoised()
        factors = np.ones(self.layout.dimension)
        factors[self.layout.scalars] = g.scalars
        for triples in self._given.nonsymmetric:
            triples.scatter(np.cbrt(triples.gather(factors)).prod(axis=1, keepdims=True), factors)
        return Centre(replace(g, scalars=factors[self.layout.scalars]), point.y / scale)

    @cached_property
    def _rows(self) -> Rows:
        kind = cheapest(self.A, self.layout)
        step = kind.step_seconds(self.A, self.layout) + newton.step_seconds(self.layout)
        self.budget.foresee(_USUAL_STEPS * step)
        return kind(self.A, self.layout, self.budget)

    def _rough(self) -> Point:
        if guessed := guess(self.A, self.c, self.layout, self.budget):
            unit = jordan.identity(self.layout) * self.layout.weights
            point = Point(guessed.g, unit, guessed.y, 0 * self.b, self.c)
            if guessed.is_exact:
                return replace(point, error=0.0)
            with suppress(NoInteriorError):
                return newton.converge(self._rows, point, tolerances.ROUGH)
        b = self.b / (largest(self.b / row_norms(self.A)) or 1.0)
        start = newton.start(self.layout, b, self.c / (largest(self.c) or 1.0))
        point = newton.converge(self._rows, start, tolerances.ROUGH)
        return (
            self._to_scale(point, min(self._mu(start), 1.0)) if b.any() and self.c.any() else point
        )

    def _to_scale(self, point: Point, unit: float) -> Point:
        """Down the path, until μ is no more than a unit and the optimal value.

        Further up, the terms that decide the value would be tiny in the new basis, and get lost.
        """
        with suppress(NoInteriorError, np.linalg.LinAlgError):
            for _ in range(_MOST_LEAPS):
                mu = self._mu(point)
                upper, lower = float(point.c @ point.g(point.v)), float(point.b @ point.y)
                if mu <= (enough := 2 * (unit + mu * max(lower, -upper, 0.0))):
                    break
                point = newton.descend(self._rows, point, max(enough / mu / 2, _LEAP))
        return point

    def _mu(self, point: Point) -> float:
        return largest(self.b) / largest(point.b) * largest(self.c) / largest(point.c)


def _simplicial(problem: Problem, inside: bool) -> tuple[Layout, Sparse, Floats]:
    """The cones, A and c with the weights of three rays in the place of each nonsymmetric cone."""
    layout = layout_of(problem)
    if not layout.nonsymmetric:
        return layout, problem.A, problem.c

    def rays(batch: NonsymmetricBlocks) -> Floats:
        if isinstance(batch.cone, Power):
            return _ABOVE_POWER.T if inside else np.linalg.inv(_ABOVE_POWER)
        return (
            batch.from_dual @ _ABOVE_EXPONENTIAL.T if inside else np.linalg.inv(_ABOVE_EXPONENTIAL)
        )

    change = layout.acting_on((batch, rays(batch)) for batch in layout.nonsymmetric)
    cones = [Nonnegative(3) if isinstance(k, Exponential | Power) else k for k in layout.cones]
    return Layout(cones), problem.A @ change, problem.c @ change
