"""Passing to the dual problem."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sdpjordan.base.arrays import Floats, Ints, scale_rows, submatrix, with_last_entries
from sdpjordan.model.problem import Problem, derive, layout_of, per_problem, slacks_of
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.basic.cone_change import from_dual_cones
from sdpjordan.presolve.basic.negation import negate
from sdpjordan.presolve.basic.pruning import with_free
from sdpjordan.presolve.chain import Chain, Data, Step

_SWAPPED = {
    Status.PRIMAL_INFEASIBLE: Status.DUAL_INFEASIBLE,
    Status.DUAL_INFEASIBLE: Status.PRIMAL_INFEASIBLE,
}


@dataclass(frozen=True, eq=False)
class Dualization(Step):
    """The new variables are (y, s on the cones), and the new multipliers are the old x."""

    rows: int
    columns: int
    conic: Ints

    def lift(self, solution: Solution) -> Solution:
        x = y = s = None
        if solution.x is not None:
            y, s = solution.x[: self.rows], self._on_cones(np.zeros(self.columns), solution.x)
        if solution.y is not None and solution.s is not None:
            # The new slack repeats the multipliers on the cones, and is the one kept inside them.
            x = self._on_cones(solution.y.copy(), solution.s)
        return _swapped(solution, x, y, s)

    def again(self, data: Data) -> tuple[Self, Data]:
        return self, Data(data.c, np.append(data.b, np.zeros(len(self.conic))), data.offset)

    def _on_cones(self, old: Floats, new: Floats) -> Floats:
        old[self.conic] = new[self.rows :]
        return old


@dataclass(frozen=True, eq=False)
class Transposition(Step):
    """The dual of a problem in inequality form, where the slacks' multipliers give those of `rows`.

    The new variables are the multipliers of the `equations`, and then s on the cones.
    """

    literal = True

    equations: Ints
    rows: Ints
    coefficients: Floats
    free: Ints
    conic: Ints

    def lift(self, solution: Solution) -> Solution:
        x = y = s = None
        split, width = len(self.equations), len(self.free) + len(self.conic)
        if solution.x is not None:
            y, s = np.empty(len(solution.x)), np.zeros(width)
            y[self.equations], s[self.conic] = solution.x[:split], solution.x[split:]
            y[self.rows] = -solution.x[split:] / self.coefficients
        if solution.y is not None and solution.s is not None:
            x = np.empty(width)
            x[self.free], x[self.conic] = solution.y, solution.s[split:]
        return _swapped(solution, x, y, s)

    def again(self, data: Data) -> tuple[Self, Data] | None:
        if data.c[self.conic].any():
            return None
        c = np.concatenate([data.b[self.equations], -data.b[self.rows] / self.coefficients])
        return self, Data(data.c[self.free], c, data.offset)


def _swapped(solution: Solution, x: Floats | None, y: Floats | None, s: Floats | None) -> Solution:
    return replace(solution, status=_SWAPPED.get(solution.status, solution.status), x=x, y=y, s=s)


def dualize(chain: Chain) -> Chain:
    """Maximise b·y subject to Aᵀy + s = c, written as a minimisation."""
    problem = chain.problem
    if is_in_inequality_form(problem):
        return negate(from_dual_cones(chain.then(*_transposed(problem))))
    return dualize_in_full(chain)


def dualize_in_full(chain: Chain) -> Chain:
    """The dual side in the variables y and s, even where s repeats y."""
    problem = chain.problem
    (rows, columns), conic = problem.A.shape, layout_of(problem).conic
    slacks = conic, np.arange(rows, width := rows + len(conic)), np.ones(len(conic))
    dual = derive(
        problem,
        c=np.concatenate([problem.b, np.zeros(len(conic))]),
        A=with_last_entries([problem.A.T.tocsr()], *slacks, width),
        b=problem.c,
        cones=with_free(problem, rows),
        maximize=True,
    )
    return negate(from_dual_cones(chain.then(dual, Dualization(rows, columns, conic))))


def is_in_inequality_form(problem: Problem) -> bool:
    """Whether every conic variable is a slack, as in what modelling tools write."""
    conic = len(problem.c) - len(layout_of(problem).free)
    return conic <= len(problem.b) and len(slacks_of(problem).rows) == conic


@per_problem
def _transposed(problem: Problem) -> tuple[Problem, Transposition]:
    slacks, layout = slacks_of(problem), layout_of(problem)
    order = np.argsort(slacks.columns, kind="stable")
    rows, coefficients = slacks.rows[order], slacks.coefficients[order]
    equations = np.delete(np.arange(len(problem.b)), rows)
    places = np.concatenate([equations, rows])
    factors = np.concatenate([np.ones(len(equations)), -1 / coefficients])
    dual = derive(
        problem,
        c=problem.b[places] * factors,
        A=scale_rows(submatrix(problem.A, places, layout.free), factors).T.tocsr(),
        b=problem.c[layout.free],
        cones=with_free(problem, len(equations)),
        maximize=True,
    )
    return dual, Transposition(equations, rows, coefficients, layout.free, layout.conic)


def is_dual(chain: Chain) -> bool:
    """Whether the chain ends on the other side from where it began."""
    return sum(isinstance(step, Dualization | Transposition) for step in chain.steps) % 2 == 1
