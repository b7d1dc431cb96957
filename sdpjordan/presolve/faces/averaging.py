"""Looking for a face in the subspace that the constraints alone admit.

A face does not depend on the objective, and the constraints often have far more symmetry without
it: those of a lifted assignment problem leave five variables, whatever its size.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, largest
from sdpjordan.base.budget import Budget
from sdpjordan.model.problem import Problem, derive, layout_of
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.symmetry.finder import Finder
from sdpjordan.presolve.symmetry.screen import distinct_share
from sdpjordan.presolve.symmetry.step import decomposed

Search = Callable[[Problem], Iterable[Floats | None]]

# The search is worth making in a subspace with at most this share of the dimensions.
_SMALL_SHARE = 0.3


def has_symmetric_constraints(problem: Problem) -> bool:
    return distinct_share(_without_objective(problem), _SMALL_SHARE) < _SMALL_SHARE


def averaged_certificates(
    problem: Problem, search: Search, rng: np.random.Generator, budget: Budget
) -> Iterator[Floats | None]:
    """What a search finds in that subspace, as multipliers of the problem's own rows."""
    if len(layout_of(problem).free):
        return
    finder = Finder(bare := _without_objective(problem), rng, budget)
    if finder.partition("signed").dimension > _SMALL_SHARE * len(problem.c):
        return
    small = decomposed(Chain(bare), finder, finder.combinatorial("signed"))
    for y in search(small.problem):
        if y is not None:
            ray = Solution(Status.PRIMAL_INFEASIBLE, y=y, s=-(y @ small.problem.A))
            yield small.steps[0].lift_exposing(ray).y


def has_central_point(problem: Problem) -> bool:
    """Whether a positive multiple of the identity is feasible, as in max-cut and theta problems."""
    identity = np.zeros(len(problem.c))
    identity[layout_of(problem).diagonal] = 1.0
    image, b = problem.A @ identity, problem.b
    miss = largest(image * (b @ b) - b * (image @ b))
    return bool(image @ b > 0 and miss <= tolerances.EQUAL * largest(image) * (b @ b))


def _without_objective(problem: Problem) -> Problem:
    return derive(problem, c=np.zeros(len(problem.c)))
