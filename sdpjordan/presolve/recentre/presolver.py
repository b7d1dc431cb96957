"""Looking for symmetry in the basis where a central point is the identity."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.costs import product_seconds
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import largest
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.presolve.basic.decision import is_decided
from sdpjordan.presolve.basic.dualization import dualize
from sdpjordan.presolve.basic.sides import elimination_seconds, without_free_variables
from sdpjordan.presolve.basic.substitution import eliminate
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.faces.averaging import has_central_point
from sdpjordan.presolve.presolver import Context, Presolver, allowance
from sdpjordan.presolve.recentre import moving
from sdpjordan.presolve.recentre.centre import Centre, central_point
from sdpjordan.presolve.recentre.centred_restriction import on_optimal_subspace
from sdpjordan.presolve.recentre.echelon import sparse_basis
from sdpjordan.presolve.recentre.implicit import cheapest
from sdpjordan.presolve.recentre.rows import SparseRows
from sdpjordan.presolve.recentre.step import in_basis, plain_basis
from sdpjordan.presolve.settings import Settings
from sdpjordan.presolve.symmetry.finder import ContradictionError
from sdpjordan.presolve.symmetry.presolver import search
from sdpjordan.presolve.symmetry.screening import share_left

# Splitting blocks below this order saves a solver little.
_LARGE_ORDER = 20
# A centre, a basis and a search cost at least as much as this many Jordan products.
_FEWEST_PRODUCTS = 80


class Recentre(Presolver):
    """Where the caller asks for it, it comes before the searches."""

    name = "recentre"

    def asked(self, settings: Settings) -> bool | None:
        return bool(settings.recentre)

    def applies(self, context: Context) -> bool:
        """Once more after a face or a subspace, unless that was the whole space."""
        base, whole = context.base, len(layout_of(context.start.problem).conic)
        is_in_vain = len(base.problem.c) == whole and any(step.new_cones() for step in base.steps)
        return not (base.is_centred or is_in_vain)

    def cost(self, context: Context) -> float:
        return elimination_seconds(context.base)

    def run(self, context: Context, budget: Budget) -> Iterator[Chain]:
        try:
            chain = _smaller_side(context.base, context, budget)
            if not is_decided(chain) and not _is_centred(chain.problem, budget):
                yield _recentred(chain, context, budget)
        except (AbandonedError, TooLargeError) as error:
            reason = str(error).rstrip(".")
            context.notes.append(f"The basis was not changed: {reason[0].lower()}{reason[1:]}.")


class HiddenSymmetry(Recentre):
    """Under "auto" it comes after them, and gets a share of what they have left to save.

    It looks first at the problem as it was before them, which is sparser and has all its symmetry.
    """

    def asked(self, settings: Settings) -> bool | None:
        return None if settings.recentre is None else False

    def applies(self, context: Context) -> bool:
        return _has_large_block(context.best) and not context.base.is_centred

    def run(self, context: Context, budget: Budget) -> Iterator[Chain]:
        for source in dict.fromkeys((context.start, context.base)):
            with suppress(AbandonedError, TooLargeError, ContradictionError):
                budget.foresee(_FEWEST_PRODUCTS * product_seconds(layout_of(source.problem)))
                chain = _smaller_side(source, context, budget)
                if not is_decided(chain) and not _is_centred(chain.problem, budget):
                    yield from _searched(chain, context, budget)
                return


def _recentred(chain: Chain, context: Context, budget: Budget) -> Chain:
    """In a sparse basis, or else on the subspace, or else with rows that were dense before."""
    A, settings = chain.problem.A, context.settings
    centre = central_point(chain.problem, budget)
    if sparse := _in_sparse_basis(chain, centre, context.rng, budget):
        return sparse
    if settings.subspace in ("auto", "opt") and "decomposed" in settings.forms:
        if smaller := on_optimal_subspace(chain, centre, context.rng, budget):
            return smaller
        if moving.fills(A, centre.g):
            raise AbandonedError("the new one shows no symmetry, and would fill the equations")
    return in_basis(chain, centre, plain_basis(A, centre.g, budget))


def _searched(chain: Chain, context: Context, budget: Budget) -> Iterator[Chain]:
    centre = central_point(chain.problem, budget)
    # A change of units alone is left to the search in canonical units.
    if not any(np.triu(factors, 1).any() for factors in centre.g.matrices):
        return
    if not (sparse := _in_sparse_basis(chain, centre, context.rng, budget)):
        if smaller := on_optimal_subspace(chain, centre, context.rng, budget):
            yield smaller
        return
    budget.extension = lambda: allowance(context, share_left(sparse.problem)) - allowance(context)
    yield from search(sparse, context, budget)


def _in_sparse_basis(
    chain: Chain, centre: Centre, rng: np.random.Generator, budget: Budget
) -> Chain | None:
    """With sparse rows that span the same space, or the old rows if they stay sparse."""
    A, g = chain.problem.A, centre.g
    if basis := sparse_basis(A, g, rng, budget):
        return in_basis(chain, centre, basis)
    if cheapest(A, g.layout) is SparseRows or not (moving.fills(A, g) or moving.is_dense(A, g)):
        return in_basis(chain, centre, plain_basis(A, g, budget))
    return None


def _smaller_side(chain: Chain, context: Context, budget: Budget) -> Chain:
    """Without free variables. A moment matrix that equations define is taken by its moments."""
    chain = without_free_variables(chain, context, budget)
    rows, columns = chain.problem.A.shape
    if 3 * rows <= 2 * columns or not _has_large_block(chain):
        return chain
    other = eliminate(dualize(chain), context.rng, budget, may_fill=False)
    return chain if len(layout_of(other.problem).free) else other


def _has_large_block(chain: Chain) -> bool:
    return any(blocks.order >= _LARGE_ORDER for blocks in layout_of(chain.problem).matrices)


def _is_centred(problem: Problem, budget: Budget) -> bool:
    """Whether the identity is the primal analytic centre, as in max-cut, or no cone is left."""
    if not has_central_point(problem):
        return not len(problem.c)
    unit = jordan.identity(layout := layout_of(problem)) * layout.weights
    return largest(unit - RowSpace(problem.A, budget).project(unit)) <= tolerances.EQUAL
