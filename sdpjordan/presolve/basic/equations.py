"""A problem's equations, factored once: their shortest solution, or a proof that there is none."""

from dataclasses import dataclass
from functools import cached_property

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Sparse, largest
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.checking.judge import check
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.problem import Problem, row_norms_of
from sdpjordan.model.solution import Solution, Status


@dataclass(frozen=True, eq=False)
class Equations:
    """The matrix A, with its factorisation made on first use and never saved."""

    A: Sparse

    @cached_property
    def rows(self) -> RowSpace:
        return RowSpace(self.A, Budget())

    def __getstate__(self) -> dict[str, Sparse]:
        return {"A": self.A}

    def factor(self, budget: Budget) -> RowSpace:
        """`rows`, computed within a budget."""
        if "rows" not in self.__dict__:
            self.__dict__["rows"] = RowSpace(self.A, budget)
        return self.rows


def solve_equations(problem: Problem, rows: RowSpace) -> Floats | Solution:
    """The shortest x with A x = b, or a certificate that there is none."""
    x, residual = rows.least_norm(problem.b)
    missed = largest(residual) / (largest(problem.b / row_norms_of(problem)) or 1.0)
    if missed <= tolerances.EQUAL:
        return x
    claim = Solution(Status.PRIMAL_INFEASIBLE, y=rows.contradiction(residual))
    certificate = check(problem, claim, tolerances.NEGLIGIBLE / tolerances.SLACK).solution
    if certificate.status is Status.PRIMAL_INFEASIBLE:
        return certificate
    if missed <= tolerances.EQUAL * tolerances.SLACK:
        return x
    raise AbandonedError("the equations are too ill-conditioned to project on")
