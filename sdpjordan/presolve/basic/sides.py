"""Taking a problem as the primal or the dual side.

A modelling tool writes everything as h - G v in a cone. If v is really a matrix variable, it can
be substituted out at no cost. If the constraint is really a matrix inequality, v is the multiplier
of the dual side, whose own free variables can be. The smaller outcome is the natural one.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

import numpy as np

from sdpjordan.base.budget import CALL, DENSE_FLOP, SWEEP, AbandonedError, Budget, OutOfBudgetError
from sdpjordan.base.errors import TooLargeError
from sdpjordan.model.problem import layout_of
from sdpjordan.presolve.basic.dualization import dualize, is_dual, is_in_inequality_form
from sdpjordan.presolve.basic.pruning import drop_empty
from sdpjordan.presolve.basic.substitution import eliminate
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.presolver import START_SHARE, Context, Presolver
from sdpjordan.presolve.settings import Settings

# The side with fewer equations gives way if it would fill in this many times more than the other.
_FILL_RATIO = 20


class NaturalSide(Presolver):
    """The smaller side, without the free variables that go with no fill."""

    name, advances = "free variables", False

    def asked(self, settings: Settings) -> bool | None:
        return None if settings.subspace == "auto" else True

    def applies(self, context: Context) -> bool:
        """A first-order method needs a quadratic objective as it is, which this would rewrite."""
        base, backends = context.base, context.backends
        if self.asked(context.settings) or not _free(base):
            return bool(_free(base))
        is_quadratic = any(spins.rotated for spins in layout_of(base.problem).spins)
        is_kept = is_quadratic and all(hasattr(backend, "pace") for backend in backends)
        return not (is_kept or is_long(base, context.seconds))

    def cost(self, context: Context) -> float:
        return elimination_seconds(context.base)

    def run(self, context: Context, budget: Budget) -> Iterator[Chain]:
        yield context.sides(context.base)[0]


class OtherSide(Presolver):
    """Where two dimensions in three have an equation, the other side has half as many."""

    name, advances = "other side", False

    def asked(self, settings: Settings) -> bool | None:
        return None if settings.form == "auto" and settings.subspace != "none" else False

    def applies(self, context: Context) -> bool:
        rows, columns = (best := context.best).problem.A.shape
        return 3 * rows > 2 * columns and not (_free(best) or is_long(best, context.seconds))

    def cost(self, context: Context) -> float:
        return elimination_seconds(context.best)

    def run(self, context: Context, budget: Budget) -> Iterator[Chain]:
        rows, columns = context.best.problem.A.shape
        budget.expect(2 * max(columns / rows - 1, 0))
        yield eliminate(dualize(context.best), context.rng, budget, may_fill=True)


def is_long(chain: Chain, seconds: float) -> bool:
    """Whether only a sparse solver would finish in this time, whose ordering eliminates as well."""
    rows = _rows(chain) - _free(chain)
    fewest = min(rows, len(chain.problem.c) - _rows(chain))
    return not layout_of(chain.problem).matrices and fewest**3 * DENSE_FLOP > START_SHARE * seconds


def as_given(chain: Chain) -> Chain:
    """The side from which Clarabel and SCS see the very data that a modelling tool wrote."""
    chain = drop_empty(chain)
    return dualize(chain) if _free(chain) and is_in_inequality_form(chain.problem) else chain


def both_sides(
    chain: Chain, rng: np.random.Generator, deadline: float = math.inf
) -> tuple[Chain, ...]:
    """The problem from either side, the smaller first, rid of free variables that go cheaply.

    Their equations add up to the cones' dimension, so a side with under half needs no rival. Only
    what can be done by the deadline is done.
    """
    sides, budget, free = list[Chain](), Budget(deadline=deadline), _free(chain)
    conic = len(chain.problem.c) - free
    # The dual of a matrix inequality has a row for each free variable, and little else.
    is_dual_first = free and 2 * free < conic and is_in_inequality_form(chain.problem)
    with suppress(OutOfBudgetError):
        for dual in (is_dual_first, not is_dual_first):
            budget.foresee(elimination_seconds(chain) / 2 * bool(dual))
            sides.append(side := eliminate(dualize(chain) if dual else chain, rng, budget, False))
            if not (free and 2 * _rows(side) > conic):
                break
    return tuple(sorted(sides, key=lambda side: _rows(side) + _free(side))) or (chain,)


def without_free_variables(chain: Chain, context: Context, budget: Budget) -> Chain:
    """The side with fewer equations once no free variable is left, unless it fills in badly."""
    first, *others = sorted(context.sides(chain), key=lambda side: _rows(side) - _free(side))
    if not _free(first):
        return drop_empty(first)

    @cache
    def other() -> Chain:
        if others:
            return others[0]
        side = dualize(chain) if is_dual(first) == is_dual(chain) else chain
        return eliminate(side, context.rng, Budget(deadline=budget.deadline), may_fill=False)

    allowed, errors = 0.05, list[Exception]()
    while len(errors) < 2:
        for side, seconds in ((lambda: first, allowed), (other, allowed / _FILL_RATIO)):
            seconds = seconds if budget.affords(seconds) else budget.allowed - budget.spent
            trial = Budget(seconds, budget.deadline)
            try:
                return eliminate(side(), context.rng, trial, may_fill=True)
            except (AbandonedError, TooLargeError) as error:
                if allowed > min(budget.allowed, 1e4):
                    errors.append(error)
            finally:
                budget.charge(trial.spent)
        allowed *= 4
    raise errors[0]


def elimination_seconds(chain: Chain) -> float:
    """What a few rounds of substitution take, on both sides."""
    return 50 * CALL + 20 * (chain.problem.A.nnz + len(chain.problem.c)) * SWEEP


def _rows(chain: Chain) -> int:
    return len(chain.problem.b)


def _free(chain: Chain) -> int:
    return len(layout_of(chain.problem).free)
