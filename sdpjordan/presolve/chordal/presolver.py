"""Splitting sparse blocks into cliques.

The split is only a candidate, and destroys symmetry, so the later presolvers go on without it. They
are held to its estimate, and whatever they make of the problem is split in its turn.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Backend
from sdpjordan.base.budget import CALL, AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.model.problem import Matrix, Problem, layout_of, per_matrix, stored_cost
from sdpjordan.presolve.basic.decision import is_decided
from sdpjordan.presolve.basic.dualization import dualize, is_dual
from sdpjordan.presolve.basic.sides import as_given, elimination_seconds
from sdpjordan.presolve.basic.substitution import eliminate
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.chordal.costs import CliqueCost
from sdpjordan.presolve.chordal.extension import Extension, extension_of, may_split
from sdpjordan.presolve.chordal.real_forms import as_hermitian
from sdpjordan.presolve.chordal.step import split, splitting_of
from sdpjordan.presolve.presolver import BLIND_SHARE, Context, Presolver
from sdpjordan.presolve.settings import Settings

# Unless it is asked for, a block whose data touch more than this share of its entries stays whole.
SPARSE = 0.5


class Split(NamedTuple):
    """Cliques, and the seconds that the back end for which they were merged should take."""

    extension: Extension
    seconds: float


class Chordal(Presolver):
    name, advances = "chordal", False

    def asked(self, settings: Settings) -> bool | None:
        return settings.chordal

    def applies(self, context: Context) -> bool:
        """Beside a named subspace, it must be asked for, or the problem too large without it."""
        settings, matrices = context.settings, layout_of(context.base.problem).matrices
        is_wanted = settings.chordal or settings.subspace == "auto" or not context.fits
        return is_wanted and any(may_split(blocks.cone) for blocks in matrices)

    def cost(self, context: Context) -> float:
        return elimination_seconds(context.base) + 50 * CALL

    def run(self, context: Context, budget: Budget) -> Iterator[Chain]:
        asked = bool(context.settings.chordal)
        for side in _sides(context, budget):
            with suppress(AbandonedError, TooLargeError):
                found = cheapest_split(side.problem, context.backends, budget, asked)
                if found and (asked or found.seconds < context.seconds):
                    yield split(side, splitting_of(found.extension, budget))


def _sides(context: Context, budget: Budget) -> Iterator[Chain]:
    """Where equations fix most entries, the pattern may be that of x and not of the data.

    The equations of a real form touch all of its entries, so that is undone first: on the data as
    given, unless the natural side has too few rows to fix most entries even of a complex block.
    """
    start = context.base
    if start.is_as_written:
        given, natural = as_given(start), context.sides(start)[0]
        is_thin = 2 * len(natural.problem.b) < SPARSE * layout_of(start.problem).conic_dimension
        given = natural if is_thin and is_dual(natural) == is_dual(given) else given
        hermitian = as_hermitian(given, context.rng, budget)
        start = start if hermitian is given else hermitian
    sides = [side for side in context.sides(start) if not is_decided(side)]
    yield from sides
    if len(sides) == 1 and _fixes_most_entries(sides[0].problem):
        other = eliminate(dualize(sides[0]), context.rng, budget, may_fill=False)
        yield from [] if is_decided(other) else [other]


def _fixes_most_entries(problem: Problem) -> bool:
    return bool(np.count_nonzero(np.diff(problem.A.indptr) == 1) > SPARSE * problem.A.shape[1])


def cheapest_split(
    problem: Problem, backends: Sequence[Backend], budget: Budget, asked: bool
) -> Split | None:
    """The cliques for the back end that should be quickest on its own best merging of them.

    If that leaves every block whole and a split is `asked` for, they are the maximal cliques.
    """
    c = stored_cost(problem)
    support = c.indices if sp.issparse(c) else np.packbits(c != 0)
    known, key = _splits(problem), (support.tobytes(), asked, *map(id, backends))
    if key not in known:
        maximal = extension_of(problem, budget, 1.0 if asked else SPARSE)
        known[key] = maximal and _merged(maximal, backends, budget, asked)
    elif earlier := known[key]:
        budget.expect(earlier.extension.share)
    # Without any merging, more work may yet find a split.
    return known.pop(key) if budget.was_short and not known[key] else known[key]


@per_matrix
def _splits(_: Matrix) -> dict[object, Split | None]:
    """What has been found, which the early split and the presolver would each work out."""
    return {}


def _merged(
    maximal: Extension, backends: Sequence[Backend], budget: Budget, asked: bool
) -> Split | None:
    budget.expect(maximal.share)
    best, spent = Split(maximal, math.inf), budget.spent
    for cost in _costs(maximal, backends):
        if cost.start < best.seconds and budget.spent - spent < BLIND_SHARE * best.seconds:
            with suppress(AbandonedError):
                merged = maximal.merged(cost, budget)
                found = Split(merged, cost.start + merged.cost(cost))
                best = min(best, found, key=lambda other: other.seconds)
    if proper := best.extension.proper():
        return best._replace(extension=proper)
    return best._replace(extension=maximal) if asked else None


def _costs(maximal: Extension, backends: Sequence[Backend]) -> list[CliqueCost]:
    """The most promising first. A problem that is only reduced has its cliques fit Clarabel."""
    backends, costs = backends or discovery.resolve("clarabel"), []
    for backend in [backend for backend in backends if hasattr(backend, "estimate")] or backends:
        costs.append(CliqueCost(backend, maximal))
    unmerged: dict[CliqueCost, float] = {}
    for cost in sorted(costs, key=lambda cost: cost.start):
        if cost.start < min(unmerged.values(), default=math.inf):
            unmerged[cost] = cost.start + maximal.cost(cost)
    return sorted(unmerged, key=unmerged.__getitem__)
