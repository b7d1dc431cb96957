"""Handing a problem to one back end, in the shape that the `Backend` protocol promises."""

from contextlib import suppress

import numpy as np
from numpy.random import default_rng

from sdpjordan.algebra import jordan
from sdpjordan.backends.protocol import Backend
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import largest
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.checking.units import ORDINARY, Units, is_wide, units_of
from sdpjordan.model.cones import Free
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.basic.cone_change import change_cones
from sdpjordan.presolve.basic.decision import is_decided
from sdpjordan.presolve.basic.equilibration import equilibrate, is_badly_scaled, normalize
from sdpjordan.presolve.basic.pruning import drop_dependent, drop_empty
from sdpjordan.presolve.basic.sides import elimination_seconds
from sdpjordan.presolve.basic.substitution import eliminate
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.symmetry.step import Restriction
from sdpjordan.solving import policy
from sdpjordan.solving.plans import Plan


def seconds(chain: Chain, backend: Backend) -> float:
    """The least that it takes to meet a back end's demands."""
    return (_must_eliminate(chain, backend) + _must_rank(chain, backend)) * elimination_seconds(
        chain
    )


def _must_eliminate(chain: Chain, backend: Backend) -> bool:
    return Free not in backend.cones and len(layout_of(chain.problem).free) > 0


def _must_rank(chain: Chain, backend: Backend) -> bool:
    return getattr(backend, "needs_full_rank", False) and not chain.has_full_rank


def prepare(original: Problem, plan: Plan, seed: int, budget: Budget) -> Chain:
    """The plan's chain, ending in the minimisation that its back end wants."""
    chain, backend = drop_empty(plan.chain), plan.backend
    units = _units(original, chain)
    is_rescaled = is_badly_scaled(chain.problem, units)
    chain = equilibrate(chain, units) if is_rescaled else chain
    if _must_eliminate(chain, backend):
        brief = Budget(policy.FALLBACK_SECONDS)
        with suppress(AbandonedError, TooLargeError):
            chain = eliminate(chain, default_rng(seed), brief, True)
        budget.spent += brief.spent
    if _must_rank(chain, backend):
        with suppress(AbandonedError, TooLargeError):
            chain = drop_dependent(chain, default_rng(seed), budget)
    if needs_no_solver(chain):
        return chain
    chain = change_cones(chain, backend.cones, smallest=True)
    # The multiplicities of the ideals leave rows of sizes that no modeller chose.
    is_restricted = any(isinstance(step, Restriction) for step in chain.steps)
    return normalize(chain, fully=plan.normalized or is_rescaled or is_restricted)


def _units(original: Problem, chain: Chain) -> Units:
    """The judge needs the original's units anyway, and they may show that none are called for.

    No units are better than those of a central point.
    """
    if chain.is_centred or (chain.is_as_written and not any(map(is_wide, units_of(original)))):
        return ORDINARY
    return units_of(chain.problem)


def needs_no_solver(chain: Chain) -> bool:
    return is_decided(chain) or not len(chain.problem.b)


def without_equations(chain: Chain) -> Solution:
    """x = 0 is optimal if c is in the cone. Otherwise the negative part of c is a ray."""
    problem, layout = chain.problem, layout_of(chain.problem)
    ray = jordan.apply_spectral(layout, problem.c / layout.weights, lambda v: np.maximum(-v, 0))
    for batch in layout.nonsymmetric:
        batch.scatter(batch.descent(batch.gather(problem.c)), ray)
    if largest(ray) > tolerances.EQUAL * largest(problem.c):
        return Solution(Status.DUAL_INFEASIBLE, x=ray * layout.weights)
    return Solution(Status.OPTIMAL, np.zeros(len(problem.c)), np.zeros(len(problem.b)), problem.c)
