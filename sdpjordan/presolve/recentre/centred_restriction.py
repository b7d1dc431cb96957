"""Recentring and restricting at once, where the rows would be dense in between."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from sdpjordan.algebra.automorphism import Automorphism
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Sparse, largest
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.model.problem import derive, layout_of
from sdpjordan.presolve.basic.equations import Equations
from sdpjordan.presolve.chain import Chain, Data
from sdpjordan.presolve.recentre.centre import Centre
from sdpjordan.presolve.recentre.implicit import cheapest
from sdpjordan.presolve.recentre.rows import Rows
from sdpjordan.presolve.recentre.search import equations_on, noise_tolerance, smallest_subspace
from sdpjordan.presolve.recentre.step import Recentring
from sdpjordan.presolve.symmetry.geometry import geometry_of
from sdpjordan.presolve.symmetry.step import Restriction


@dataclass(frozen=True, eq=False)
class MovedEquations(Equations):
    """The matrix A g, which is never formed."""

    g: Automorphism

    @cached_property
    def rows(self) -> Rows:
        return self.factor(Budget())

    def __getstate__(self) -> dict[str, Any]:
        return {"A": self.A, "g": self.g}

    def factor(self, budget: Budget) -> Rows:
        return cheapest(self.A, self.g.layout)(self.A, self.g.layout, budget).move(self.g)


@dataclass(frozen=True, eq=False)
class CentredRestriction(Restriction):
    """Its new rows, `reduced`, stand for no old rows in particular. A map does not store them."""

    reduced: Sparse | None = None
    tolerance: float = tolerances.CERTIFIED

    def again(self, data: Data) -> tuple[Self, Data] | None:
        if self.reduced is None or (point := self._point_inside(data, self.tolerance)) is None:
            return None
        step = replace(self, c=data.c)
        return step, Data(self.reduced @ self.project(point), step.cost(), data.offset)


def on_optimal_subspace(
    chain: Chain, centre: Centre, rng: np.random.Generator, budget: Budget
) -> Chain | None:
    """The recentred problem over its simple ideals, or None if they are the cones themselves."""
    problem, equations = chain.problem, MovedEquations(chain.problem.A, centre.g)
    rows, count = equations.factor(budget), len(problem.b)
    same = np.arange(count), sp.eye_array(count, format="csr")
    step = Recentring(*centre, *same, problem.A, problem.c)
    data = step.again(Data(problem.b, problem.c, problem.offset))[1]
    point, residual = rows.least_norm(data.b)
    if largest(residual) > tolerances.EQUAL * largest(abs(rows.A) @ np.abs(centre.g(point))):
        raise AbandonedError("the equations seem to contradict each other")
    tolerance = noise_tolerance(problem, centre, rows, rng)
    geometry = geometry_of(layout_of(problem), rows, data.c, point)
    if (subspace := smallest_subspace(geometry, tolerance, rng, budget)) is None:
        return None
    budget.expect(subspace.dimension / len(point))
    A = sp.csr_array(equations_on(subspace, rows, rng) * np.sqrt(subspace.multiplicities))
    # The way back keeps the factorisation, and is not part of the search.
    vars(equations)["rows"], rows.budget = rows, Budget()
    cut = CentredRestriction(subspace, False, equations, data.c, reduced=A, tolerance=tolerance)
    b, c = A @ cut.project(point), cut.cost()
    smaller = derive(problem, A=A, b=b, c=c, offset=data.offset, cones=subspace.maps[0].cones)
    return replace(chain, problem=smaller, steps=(*chain.steps, step, cut))
