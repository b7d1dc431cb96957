"""Changing the units of rows, variables and the objective."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, largest, scale_columns, scale_rows
from sdpjordan.checking.units import Units, coarse_units, is_wide, peaks_near_one
from sdpjordan.model.noise import lone_slacks
from sdpjordan.model.problem import Problem, derive, layout_of, row_norms_of
from sdpjordan.model.solution import Solution
from sdpjordan.presolve.chain import Chain, Data, Step


@dataclass(frozen=True, eq=False)
class Scaling(Step):
    """Each row was divided by `rows`, then b by `primal` and c by `dual`."""

    rows: Floats
    primal: float
    dual: float

    def lift(self, solution: Solution) -> Solution:
        x, y, s = solution.x, solution.y, solution.s
        return replace(
            solution,
            x=None if x is None else x * self.primal,
            y=None if y is None else y * self.dual / self.rows,
            s=None if s is None else s * self.dual,
        )

    def embed(self, z: Floats) -> Floats:
        return z * self.primal


@dataclass(frozen=True, eq=False)
class Equilibration(Step):
    """A was multiplied by `rows` and by `columns`, of which `conic` is the part on the cones."""

    rows: Floats
    columns: Floats
    conic: Floats

    def lift(self, solution: Solution) -> Solution:
        x, y, s = solution.x, solution.y, solution.s
        return replace(
            solution,
            x=None if x is None else x * self.columns,
            y=None if y is None else y * self.rows,
            s=None if s is None else s / self.columns,
        )

    def again(self, data: Data) -> tuple[Self, Data]:
        return self, Data(data.b * self.rows, data.c * self.columns, data.offset)

    def embed(self, z: Floats) -> Floats:
        return z * self.conic

    def project(self, x: Floats) -> Floats:
        return x / self.conic


def equilibrate(chain: Chain, units: Units) -> Chain:
    """The problem in other units. Its optimal value stays as it is."""
    problem, (rows, columns) = chain.problem, units
    if isinstance(rows, float) or isinstance(columns, float):
        return chain
    A = scale_rows(scale_columns(problem.A, columns), rows)
    scaled = derive(problem, A=A, b=problem.b * rows, c=problem.c * columns)
    return chain.then(scaled, Equilibration(rows, columns, columns[layout_of(problem).conic]))


def is_badly_scaled(problem: Problem, units: Units) -> bool:
    """Units that only minor entries make wide do not count. They double the steps on truss5."""
    return is_wide(units.columns) and (not peaks_near_one(problem) or len(lone_slacks(problem)) > 0)


def in_even_units(chain: Chain) -> Chain:
    """For a search, which would take a datum far below the largest for a zero."""
    return equilibrate(chain, coarse_units(chain.problem))


def normalize(chain: Chain, fully: bool) -> Chain:
    """Scale the rows, b and c to size 1: all of them, or only those that are small or huge.

    The rest stay as they are, so that a solver behaves as its users know it.
    """

    def divisor(size: Floats) -> Floats:
        is_odd = (size < 1 / tolerances.ORDINARY) | (size > tolerances.OUTLYING)
        return np.where((size > 0) & (fully | is_odd), size, 1.0)

    problem = chain.problem
    rows = divisor(row_norms_of(problem))
    primal, dual = divisor(np.array([largest(problem.b / rows), largest(problem.c)])).tolist()
    if primal == dual == 1 and (rows == 1).all():
        return chain
    scaled = derive(
        problem,
        A=scale_rows(problem.A, 1 / rows),
        b=problem.b / (rows * primal),
        c=problem.c / dual,
        offset=problem.offset / (primal * dual),
    )
    return chain.then(scaled, Scaling(rows, primal, dual))
