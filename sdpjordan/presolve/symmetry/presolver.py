"""The searches for a subspace under "auto", cheapest first, each within its allowance."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain as concatenate

import numpy as np

from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.model.problem import layout_of
from sdpjordan.presolve.basic.decision import decide, is_decided
from sdpjordan.presolve.basic.dualization import dualize, is_dual
from sdpjordan.presolve.basic.equilibration import in_even_units
from sdpjordan.presolve.basic.sides import elimination_seconds, without_free_variables
from sdpjordan.presolve.basic.substitution import eliminate
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.presolver import Context, Presolver, allowance
from sdpjordan.presolve.settings import Settings
from sdpjordan.presolve.symmetry.closure import least_seconds
from sdpjordan.presolve.symmetry.finder import ContradictionError, Finder, Found
from sdpjordan.presolve.symmetry.named import BUILDERS, why_not
from sdpjordan.presolve.symmetry.screening import (
    has_distinct_sizes,
    has_structure_in_other_units,
    in_canonical_units,
    screen_seconds,
    share_left,
)
from sdpjordan.presolve.symmetry.step import Restriction, decomposed

# Without a matrix, the screen misses little but what a mixing of the rows hides. That is worth this
# many screens, and no elimination.
_LINEAR_SCREENS = 10
# An elimination, the search after it and its decomposition cost about as much as this many.
_ELIMINATIONS = 4


class Symmetry(Presolver):
    name = "symmetry"

    def asked(self, settings: Settings) -> bool | None:
        return None if settings.subspace == "auto" else False

    def cost(self, context: Context) -> float:
        return screen_seconds(context.base.problem) * (not context.settings.rescale)

    def run(self, context: Context, budget: Budget) -> Iterator[Chain]:
        base, rescale = context.base, context.settings.rescale
        searches = [_from(base, context, budget), _in_other_units(base, context, budget)]
        # Whichever finds a subspace first leaves the other next to nothing to spend.
        is_scaled = rescale or (rescale is None and has_distinct_sizes(base.problem))
        for found in reversed(searches) if is_scaled else searches:
            yield from found


def _in_other_units(base: Chain, context: Context, budget: Budget) -> Iterator[Chain]:
    if (rescale := context.settings.rescale) is None and not _is_modelled_without_matrix(base):
        rescale = has_structure_in_other_units(base, min(allowance(context), budget.time_left))
    if rescale:
        yield from _from(in_canonical_units(base), context, budget)


def _is_modelled_without_matrix(chain: Chain) -> bool:
    return len(layout_of(chain.problem).free) > 0 and not layout_of(chain.problem).matrices


def _from(start: Chain, context: Context, budget: Budget) -> Iterator[Chain]:
    """Whatever a search finds in units so wide that it may have missed data is sought again."""
    found = _screened(start, context, budget)
    if first := next(found, None):
        even = in_even_units(start)
        yield from (
            concatenate([first], found) if even is start else _screened(even, context, budget)
        )


def _screened(start: Chain, context: Context, budget: Budget) -> Iterator[Chain]:
    """A search that ends within the blind allowance needs no screen to justify it."""
    blind = 0.0 if _is_modelled_without_matrix(start) else allowance(context)
    if not layout_of(start.problem).matrices:
        blind = min(blind, _LINEAR_SCREENS * screen_seconds(start.problem))

    def for_structure() -> float:
        share = share_left(start.problem)
        return allowance(context, share) - blind if share < 1 else 0.0

    with _tier("signed", context, budget, 1.0):
        budget.allowed, budget.extension = budget.spent + blind, for_structure
        budget.foresee(_ELIMINATIONS * elimination_seconds(start) * (not blind))
        chain = without_free_variables(start, context, budget)
        try:
            yield from [chain] if is_decided(chain) else search(chain, context, budget)
        except ContradictionError as error:
            yield decide(chain, error.certificate)


def search(chain: Chain, context: Context, budget: Budget) -> Iterator[Chain]:
    """A problem without free variables on its signed, coordinate and opt subspaces."""
    finder = Finder(chain.problem, context.rng, budget)
    signed, whole = finder.partition("signed"), max(finder.layout.dimension, 1)
    first, *other_forms = context.settings.forms

    def built(found: Found, form: str = first) -> Chain:
        return BUILDERS[form](chain, finder, found)

    smaller = chain if signed.dimension == whole else None
    if smaller is None:
        with _tier("signed", context, budget, signed.dimension / whole):
            yield (smaller := built(finder.combinatorial("signed")))
            # The projected form keeps the cones, so it wins only when it stays much sparser.
            if other_forms and smaller.problem.A.nnz > 4 * chain.problem.A.nnz:
                budget.expect(1.0)
                yield built(finder.combinatorial("signed"), other_forms[0])
        # Where the change of basis is dear or fills the rows, sparsity alone may pay better.
        support = np.count_nonzero(signed.labels) / whole
        if support < 1 and context.best.problem.A.nnz >= chain.problem.A.nnz:
            with _tier("coordinate", context, budget, support):
                yield built(finder.combinatorial("coordinate"))
    if smaller is not None:
        with _tier("opt", context, budget, 1.0):
            budget.foresee(least_seconds(finder.layout) * (smaller is chain))
            if (found := finder.optimal()).subspace.dimension < signed.dimension:
                yield built(found)
            elif smaller is chain:
                context.notes.append("There is no subspace small enough to be worth using.")


@contextmanager
def _tier(subspace: str, context: Context, budget: Budget, left: float) -> Iterator[None]:
    budget.expect(left)
    try:
        yield
    except (AbandonedError, TooLargeError) as error:
        context.notes.append(why_not(subspace, error))


def on_same_subspace(start: Chain, earlier: Chain, rng: np.random.Generator) -> Chain | None:
    """Another A needs its own elimination and factorisation, but no search or decomposition."""
    cuts = [step for step in earlier.steps if isinstance(step, Restriction)]
    if len(cuts) != 1 or (cut := cuts[0]).basis is None or cut.projected:
        return None
    was_dual = is_dual(replace(earlier, steps=earlier.steps[: earlier.steps.index(cut)]))
    try:
        chain = eliminate(dualize(start) if was_dual else start, rng, Budget(), may_fill=True)
        if is_decided(chain) or len(chain.problem.c) != cut.basis.shape[0]:
            return None
        finder = Finder(chain.problem, rng, Budget(), smallest=True)
        found = finder.known(cut.subspace, cut.basis)
        return decomposed(chain, finder, found) if found else None
    except (AbandonedError, TooLargeError, ContradictionError):
        return None
