"""Mending an answer that only just fails the check.

An interior-point solver keeps x and s inside the cones and leaves its error in the equations. Where
the rows are long, a far smaller step satisfies the equations and barely leaves the cones.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sdpjordan.model.budget import AbandonedError, Budget
from sdpjordan.model.errors import TooLargeError
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution, complete
from sdpjordan.subspaces.rowspace import RowSpace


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
