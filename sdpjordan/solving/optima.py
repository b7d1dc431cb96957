"""Mending an answer that only just fails the check.

An interior-point solver keeps x and s inside the cones and leaves its error in the equations. Where
the rows are long, a far smaller step satisfies the equations and barely leaves the cones.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from sdpjordan.algebra import jordan
from sdpjordan.algebra.costs import product_seconds
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.solution import Solution, complete

_ITERATIONS = 100


def repairs(
    problem: Problem, solution: Solution, budget: Budget, x_first: bool
) -> Iterator[Solution]:
    """The solution with one of x and s moved onto its equations, and then with both."""
    solution = complete(problem, solution)
    assert solution.x is not None
    if not x_first:
        yield replace(solution, s=None)
    with suppress(AbandonedError, TooLargeError):
        step = RowSpace(problem.A, budget).least_norm(problem.b - problem.A @ solution.x)[0]
        moved = replace(solution, x=solution.x + step)
        if x_first:
            yield moved
        yield replace(moved, s=None)


def affine_scaling_step(problem: Problem, solution: Solution, budget: Budget) -> Solution:
    """Both sides moved onto their equations by the least change in the metric of X.

    So x moves only where it has room, and the error of s goes to where x is small and s is large.
    Conjugate gradients solve with the Schur matrix A (X ⊗ X) Aᵀ, which is never formed.
    """
    solution, A, layout = complete(problem, solution), problem.A, layout_of(problem)
    x, y, s, weights = solution.x, solution.y, solution.s, layout.weights
    assert x is not None and y is not None and s is not None
    budget.charge(8 * _ITERATIONS * product_seconds(layout))

    def scaled(z: Floats) -> Floats:
        return jordan.quadratic(layout, x / weights, z / weights) * weights

    diagonal = A.power(2) @ layout.between(np.abs(x)) ** 2 + np.finfo(float).tiny
    schur = LinearOperator((len(y),) * 2, lambda v: A @ scaled(v @ A), dtype=float)
    jacobi = LinearOperator(schur.shape, lambda v: v / diagonal, dtype=float)
    dual = problem.c - y @ A + (s if problem.maximize else -s)
    for_x, for_y = (
        cg(schur, side, rtol=tolerances.DEFAULT, maxiter=_ITERATIONS, M=jacobi)[0]
        for side in (problem.b - A @ x, A @ scaled(dual))
    )
    return replace(solution, x=x + scaled(for_x @ A), y=y + for_y, s=None)
