"""Dropping rows and free variables that say nothing, or finding that they prove something."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Mask,
    largest,
    row_indices,
    row_norms,
    scale_rows,
    submatrix,
)
from sdpjordan.base.budget import Budget
from sdpjordan.linalg.independence import independent_rows
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.cones import Cone, Free
from sdpjordan.model.problem import Matrix, Problem, column_counts_of, derive, layout_of, per_matrix
from sdpjordan.model.repeats import repeats_of
from sdpjordan.model.solution import Solution, Status, complete
from sdpjordan.presolve.basic.decision import decide
from sdpjordan.presolve.basic.equations import solve_equations
from sdpjordan.presolve.chain import Chain, Data, Step


@dataclass(frozen=True, eq=False)
class Pruning(Step):
    """Only `rows` and `columns` of a problem of the given shape were kept. The rest lift to 0."""

    cosmetic = True

    rows: Ints
    columns: Ints
    shape: tuple[int, int]

    def lift(self, solution: Solution) -> Solution:
        return replace(
            solution,
            x=_pad(solution.x, self.columns, self.shape[1]),
            y=_pad(solution.y, self.rows, self.shape[0]),
            s=_pad(solution.s, self.columns, self.shape[1]),
        )

    def again(self, data: Data) -> tuple[Self, Data]:
        """If the dropped data now matter, the answer fails the check and is sought afresh."""
        return self, Data(data.b[self.rows], data.c[self.columns], data.offset)


def _pad(values: Floats | None, places: Ints, length: int) -> Floats | None:
    if values is None:
        return None
    padded = np.zeros(length)
    padded[places] = values
    return padded


def prune(chain: Chain, rows: Ints, free: Ints) -> Chain:
    """Keep the given rows and free variables. The free variables move to the front."""
    problem = chain.problem
    columns = np.concatenate([free, layout_of(problem).conic])
    same_columns = np.array_equal(columns, np.arange(len(problem.c)))
    if same_columns and len(rows) == len(problem.b):
        return chain
    pruned = derive(problem, A=submatrix(problem.A, rows, columns), b=problem.b[rows])
    if not same_columns:
        cones = with_free(problem, len(free))
        pruned = derive(pruned, c=problem.c[columns], cones=cones)
    return chain.then(pruned, Pruning(rows, columns, problem.A.shape))


def with_free(problem: Problem, count: int) -> tuple[Cone, ...]:
    """The problem's cones with `count` free variables, at the front, in place of its own."""
    conic = tuple(cone for cone in problem.cones if cone.size and type(cone) is not Free)
    return (Free(count),) * (count > 0) + conic


def drop_empty(chain: Chain) -> Chain:
    """Drop zero rows and unused free variables. One with a right side or a cost is a proof."""
    problem = chain.problem
    if (found := _occupancy(problem)) is None:
        return chain
    free, (filled, used) = layout_of(problem).free, found
    y = np.where(filled, 0.0, problem.b)
    if largest(y) > tolerances.NEGLIGIBLE * largest(problem.b / row_norms(problem.A)):
        return decide(chain, complete(problem, Solution(Status.PRIMAL_INFEASIBLE, y=y)))
    x = np.zeros(len(problem.c))
    x[free[~used]] = -problem.c[free[~used]]
    if largest(x) > tolerances.NEGLIGIBLE * largest(problem.c):
        # Both sides may be infeasible, and a modelling tool would call this one "unbounded".
        ray = _impossible_row(problem) or Solution(Status.DUAL_INFEASIBLE, x=x)
        return decide(chain, complete(problem, ray))
    return prune(chain, np.flatnonzero(filled), free[used])


def drop_repeated(chain: Chain) -> Chain:
    """Drop each equation that is an earlier one, or its negative, to the last digit."""
    problem = chain.problem
    if not (repeats := repeats_of(problem)):
        return chain
    (firsts, signs), A, b = repeats, problem.A, problem.b
    later = np.flatnonzero(firsts != np.arange(len(b)))
    firsts, signs = firsts[later], signs[later]
    differences = A[later] - scale_rows(A[firsts], signs)
    is_same = (np.diff(differences.indptr) == 0) & (b[later] == signs * b[firsts])
    return prune(chain, np.delete(np.arange(len(b)), later[is_same]), layout_of(problem).free)


@per_matrix
def _occupancy(matrix: Matrix) -> tuple[Mask, Mask] | None:
    """The rows and the free variables that have an entry, or None if all have."""
    A, free = matrix.A, layout_of(matrix).free
    filled = np.diff(A.indptr) > 0
    used = column_counts_of(matrix)[free] > 0 if len(free) else free > 0
    return None if filled.all() and used.all() else (filled, used)


def _impossible_row(problem: Problem) -> Solution | None:
    """A row of nonnegative variables whose coefficients all have the opposite sign to b."""
    A, b = problem.A, problem.b
    row, norms = row_indices(A), row_norms(A)
    helps = ~np.isin(A.indices, layout_of(problem).scalars) | (A.data * b[row] > 0)
    y = np.where(np.bincount(row, helps, len(b)) == 0, b / norms**2, 0.0)
    if largest(y * norms) <= tolerances.NEGLIGIBLE * largest(b / norms):
        return None
    return Solution(Status.PRIMAL_INFEASIBLE, y=y)


def drop_dependent(chain: Chain, rng: np.random.Generator, budget: Budget) -> Chain:
    """Drop rows, and free variables, that others imply. A disagreement among them is a proof."""
    problem = chain.problem
    rows, free = independent_rows(problem.A, rng, budget), layout_of(problem).free
    if len(rows) < len(problem.b):
        found = solve_equations(problem, RowSpace(problem.A, budget))
        if isinstance(found, Solution):
            return decide(chain, found)
    # The free variables' columns are the equations of the dual.
    dual = derive(problem, A=problem.A[:, free].T.tocsr(), b=problem.c[free])
    columns = independent_rows(dual.A, rng, budget)
    if len(columns) < len(free):
        dual = derive(dual, c=np.zeros(len(problem.b)), cones=[Free(len(problem.b))])
        found = solve_equations(dual, RowSpace(dual.A, budget))
        if isinstance(found, Solution) and found.y is not None:
            ray = Solution(Status.DUAL_INFEASIBLE, x=_pad(-found.y, free, len(problem.c)))
            return decide(chain, ray)
    return prune(chain, rows, free[columns])
