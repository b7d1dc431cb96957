"""Making a ray exact to rounding error, where an exact one lies near it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, lsqr

from sdpjordan.algebra import jordan
from sdpjordan.algebra.costs import product_seconds
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Sparse, largest, scale_columns
from sdpjordan.base.budget import Budget
from sdpjordan.checking.certificates import cleanings
from sdpjordan.checking.cones import cone_violation, deficit
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.basic.dualization import dualize_in_full
from sdpjordan.presolve.basic.negation import minimizing
from sdpjordan.presolve.chain import Chain

_ROUNDS, _MOST_ITERATIONS = 4, 100


def exact_rays(problem: Problem, ray: Solution, budget: Budget) -> Iterator[Solution]:
    """Candidates for the judge: the ray on its equations, with ever more small entries zeroed."""
    ray = replace(ray, status=Status.DUAL_INFEASIBLE if ray.y is None else Status.PRIMAL_INFEASIBLE)
    start = minimizing(Chain(problem))
    # A proof of infeasibility is an improving ray of the dual side.
    side = start if ray.y is None else dualize_in_full(start)
    A, layout = side.problem.A, layout_of(side.problem)
    for rough in (ray, *cleanings(problem, ray)):
        x = rough.x if rough.y is None else _as_dual_point(problem, rough)
        assert x is not None
        for _ in range(_ROUNDS):
            if not (x := _projected(A, layout, x, budget)).any() or not np.isfinite(x).all():
                break
            y = x[: len(problem.b)] * (-1.0 if problem.maximize else 1.0)
            yield replace(ray, x=x) if ray.y is None else replace(ray, y=y)


def _as_dual_point(problem: Problem, ray: Solution) -> Floats:
    assert ray.y is not None and ray.s is not None
    layout, s = layout_of(problem), ray.s.copy()
    for batch in layout.nonsymmetric:
        batch.scatter(batch.mapped_from_dual(batch.gather(s)), s)
    return np.concatenate([-ray.y if problem.maximize else ray.y, s[layout.conic]])


def _projected(A: Sparse, layout: Layout, x: Floats, budget: Budget) -> Floats:
    """A point of the cone with A x = 0, by the least change relative to each entry's own size."""
    x = x + deficit(layout, x, (np.abs(x) + tolerances.ROUNDING * largest(x)).take).part
    sizes = layout.between(np.abs(x))
    for batch in layout.nonsymmetric:
        batch.scatter(np.abs(batch.gather(x)), sizes)
    unit = np.divide(x, sizes, out=np.zeros(len(x)), where=sizes > 0)
    rows = RowSpace(sp.csr_array(scale_columns(A, sizes)), budget)
    error = rows.project(unit)
    moved = unit - error
    # An entry that the equations all but cancel is zero, and so is its row of a matrix.
    is_left = np.abs(moved) > np.sqrt(tolerances.DEFAULT)
    is_left = np.where(layout.whole_cones(sizes >= 0), is_left[layout.ends].all(axis=0), is_left)
    if layout.symmetric and cone_violation(layout, moved * is_left, 0.0) > tolerances.ROUNDING:
        moved = _along_the_cone(layout, rows, unit, error, budget)
    return moved * is_left * sizes


def _along_the_cone(
    layout: Layout, rows: RowSpace, x: Floats, error: Floats, budget: Budget
) -> Floats:
    """A Gauss–Newton step by a congruence, (I - Z) X (I - Z), which cannot leave the cone."""
    budget.charge(2 * _MOST_ITERATIONS * (rows.seconds + product_seconds(layout)))
    weights, is_jordan = layout.weights, layout.whole_cones(np.ones(len(x), dtype=bool))

    def change(z: Floats) -> Floats:
        return np.where(
            is_jordan, 2 * jordan.product(layout, x / weights, z / weights) * weights, z
        )

    jacobian = LinearOperator(
        (len(x),) * 2,
        lambda z: rows.project(change(z)),
        lambda residual: change(rows.project(residual)),
        dtype=float,
    )
    accuracy = tolerances.DEFAULT
    z = lsqr(jacobian, error, atol=accuracy, btol=accuracy, iter_lim=_MOST_ITERATIONS)[0]
    return x - change(z) + jordan.quadratic(layout, z / weights, x / weights) * weights
