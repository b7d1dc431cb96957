"""Whether to split the sparse blocks before all else.

The presolvers and the dense judge pass over whole vectors, and factor whole blocks. Like any other
work, that is started only if it is a small share of the solve, here that of the split problem.
"""

import math
from contextlib import suppress
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Backend
from sdpjordan.base.budget import DENSE_FLOP, SWEEP, AbandonedError, Budget, OutOfTimeError
from sdpjordan.base.errors import TooLargeError
from sdpjordan.checking.original import require_vectors
from sdpjordan.model.problem import Problem, layout_of, stored_cost
from sdpjordan.presolve.chordal.presolver import SPARSE, cheapest_split
from sdpjordan.presolve.chordal.step import Splitting, splitting_of
from sdpjordan.presolve.presolver import BLIND_SHARE, START_SHARE
from sdpjordan.presolve.settings import Settings

# No pattern is ordered and merged in less than the first figure. One that takes more than the
# second for each row of its blocks has cliques of an order in the hundreds, too large to be tied.
_LEAST_SECONDS, _SECONDS_PER_ROW = 5e-3, 2e-4


def early_splitting(
    problem: Problem, settings: Settings, solver: str | Backend | None, budget: Budget
) -> Splitting | None:
    """If even the split raises `OutOfTimeError`, the whole blocks would take longer still."""
    try:
        return _splitting(problem, settings, solver, budget)
    except OutOfTimeError:
        raise
    except (AbandonedError, TooLargeError):
        return None


def _splitting(
    problem: Problem, settings: Settings, solver: str | Backend | None, budget: Budget
) -> Splitting | None:
    matrices, fits = layout_of(problem).matrices, _has_room_for_vectors(problem)
    if (
        fits
        and settings.subspace != "auto"
        and not (settings.chordal and settings.subspace == "none")
    ):
        return None
    if (allowed := BLIND_SHARE * whole_seconds(problem)) < _LEAST_SECONDS:
        return None
    c = stored_cost(problem)
    nonzeros = problem.A.nnz + (c.nnz if sp.issparse(c) else np.count_nonzero(c))
    if nonzeros > SPARSE * problem.A.shape[1]:
        return None
    rows = sum(len(blocks) * blocks.order for blocks in matrices)
    budget.allowed = min(allowed, _SECONDS_PER_ROW * rows + 100 * nonzeros * SWEEP)
    backends = [] if solver is None else discovery.resolve(solver)
    if not (found := cheapest_split(problem, backends, budget, bool(settings.chordal))):
        return None
    vertices = found.extension.vertices
    saved = _whole_seconds(1.0 * vertices.orders * vertices.degrees[vertices.firsts]).sum()
    if fits and saved < START_SHARE * found.seconds:
        return None
    budget.allowed = math.inf
    return splitting_of(found.extension, budget)


def whole_seconds(problem: Problem) -> float:
    """What it takes to screen, lift and judge a problem's matrix blocks."""
    return sum(len(b) * _whole_seconds(float(b.order)) for b in layout_of(problem).matrices)


def _whole_seconds(orders: Any) -> Any:
    return 30 * orders**2 * SWEEP + 4 * orders**3 * DENSE_FLOP


def _has_room_for_vectors(problem: Problem) -> bool:
    with suppress(TooLargeError):
        require_vectors(problem)
        return True
    return False
