"""Restricting the problem to a face."""

import math
from collections.abc import Iterator

from sdpjordan.base.budget import Budget
from sdpjordan.model.problem import layout_of
from sdpjordan.presolve.basic.dualization import is_dual
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.faces.averaging import has_central_point
from sdpjordan.presolve.faces.dominance import least_seconds
from sdpjordan.presolve.faces.reducer import FacialReducer
from sdpjordan.presolve.faces.rows import may_have_semidefinite_rows
from sdpjordan.presolve.presolver import Context, Presolver, allowance
from sdpjordan.presolve.settings import Settings


class Faces(Presolver):
    name = "faces"

    def asked(self, settings: Settings) -> bool | None:
        return settings.facial

    def applies(self, context: Context) -> bool:
        """Without a matrix block, a face seldom troubles a solver. The fall-backs see to those."""
        return bool(context.settings.facial or layout_of(context.base.problem).matrices)

    def binds(self, before: Chain, after: Chain) -> bool:
        """A smaller block is always used, for the sake of accuracy. Scalars at 0 do no harm."""
        return _in_blocks(after) < _in_blocks(before)

    def cost(self, context: Context) -> float:
        problem = context.base.problem
        return 0.0 if may_have_semidefinite_rows(problem) else least_seconds(problem.A.nnz)

    def run(self, context: Context, budget: Budget) -> Iterator[Chain]:
        base, rng = context.base, context.rng
        if context.settings.facial:
            smaller = FacialReducer(True, rng, budget, math.inf).reduce(base)
        elif any(not is_dual(s) and has_central_point(s.problem) for s in context.sides(base)):
            return
        else:
            averaging = allowance(context, 0.5) * (not base.changes_problem)
            smaller = FacialReducer(False, rng, budget, averaging).reduce(base, sides=(False,))
        yield from [smaller] * (smaller is not base)


class FacesAsWritten(Faces):
    """A change of basis can hide a face that the data as they were written show exactly."""

    def asked(self, settings: Settings) -> bool:
        return bool(settings.facial)

    def applies(self, context: Context) -> bool:
        return context.base.is_as_written

    def run(self, context: Context, budget: Budget) -> Iterator[Chain]:
        smaller = FacialReducer(False, context.rng, budget).reduce(context.base)
        yield from [smaller] * (smaller is not context.base)


def _in_blocks(chain: Chain) -> int:
    layout = layout_of(chain.problem)
    return layout.conic_dimension - len(layout.scalars)
