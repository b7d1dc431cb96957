"""Making a ray exact to rounding error, where an exact one lies near it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Sparse, largest, scale_columns
from sdpjordan.base.budget import Budget
from sdpjordan.checking.certificates import cleanings
from sdpjordan.checking.cones import deficit
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, layout_of, slacks_of
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.basic.dualization import dualize, is_in_inequality_form
from sdpjordan.presolve.basic.negation import minimizing
from sdpjordan.presolve.chain import Chain
from sdpjordan.solving.thin_rays import thin_rays

_ROUNDS = 4


def exact_rays(problem: Problem, ray: Solution, budget: Budget) -> Iterator[Solution]:
    """Candidates for the judge: on the equations, of a lower rank, and with ever more zeros."""
    ray = replace(ray, status=Status.DUAL_INFEASIBLE if ray.y is None else Status.PRIMAL_INFEASIBLE)
    start = minimizing(Chain(problem))
    # A proof of infeasibility is an improving ray of the dual side.
    side = start if ray.y is None else dualize(start)
    points = (_as_point(problem, rough) for rough in chain([ray], cleanings(problem, ray)))
    flat = _projections(side.problem, points, budget)
    for x in chain(islice(flat, 1), thin_rays(side.problem, _as_point(problem, ray), budget), flat):
        yield side.lift(Solution(Status.DUAL_INFEASIBLE, x=x))


def _as_point(problem: Problem, ray: Solution) -> Floats:
    if ray.x is not None:
        return ray.x
    assert ray.y is not None and ray.s is not None
    layout, s = layout_of(problem), ray.s.copy()
    for batch in layout.nonsymmetric:
        batch.scatter(batch.mapped_from_dual(batch.gather(s)), s)
    y = np.delete(ray.y, slacks_of(problem).rows) if is_in_inequality_form(problem) else ray.y
    return np.concatenate([-y if problem.maximize else y, s[layout.conic]])


def _projections(problem: Problem, points: Iterable[Floats], budget: Budget) -> Iterator[Floats]:
    A, layout = problem.A, layout_of(problem)
    for x in points:
        for _ in range(_ROUNDS):
            if not (x := _projected(A, layout, x, budget)).any() or not np.isfinite(x).all():
                break
            yield x


def _projected(A: Sparse, layout: Layout, x: Floats, budget: Budget) -> Floats:
    """A point with A x = 0, by the least change from the cone relative to each entry's own size."""
    x = x + deficit(layout, x, (np.abs(x) + tolerances.ROUNDING * largest(x)).take).part
    sizes = layout.between(np.abs(x))
    for batch in layout.nonsymmetric:
        batch.scatter(np.abs(batch.gather(x)), sizes)
    unit = np.divide(x, sizes, out=np.zeros(len(x)), where=sizes > 0)
    moved = unit - RowSpace(sp.csr_array(scale_columns(A, sizes)), budget).project(unit)
    # An entry that the equations all but cancel is zero, and so is its row of a matrix.
    is_left = np.abs(moved) > np.sqrt(tolerances.DEFAULT)
    is_left = np.where(layout.whole_cones(sizes >= 0), is_left[layout.ends].all(axis=0), is_left)
    return moved * is_left * sizes
