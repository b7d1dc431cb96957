"""Diagonal and diagonally dominant certificates, by one linear program for the widest support.

These are the partial facial reductions of Permenter and Parrilo. The certificate is a nonnegative
combination of generators: eᵢeᵢᵀ, and for dominance also (eᵢ ± eⱼ)(eᵢ ± eⱼ)ᵀ.
"""

from contextlib import suppress

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Sparse,
    assemble,
    largest,
    reduce_rows,
    row_norms,
    scale_rows,
)
from sdpjordan.base.budget import CALL, SWEEP, AbandonedError, Budget, OutOfBudgetError
from sdpjordan.base.errors import TooLargeError
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.vectorization import SQRT2

# What HiGHS takes for these programs, to start and for each pivot: so much, and more per nonzero.
_START_SECONDS, _SECONDS_PER_NONZERO = 0.005, 4e-6
_PIVOT_SECONDS, _PIVOT_PER_NONZERO = 3e-5, 2e-9
# HiGHS's presolve settles most diagonal programs. One with pairs takes a pivot for so many columns.
_COLUMNS_PER_PIVOT = 8
# Whatever the budget, no program pivots for longer than this.
_LONGEST = 10.0
# A descent that keeps this share of its objective in a step is not on its way to 0.
_STALLED = 0.9


def least_seconds(nonzeros: int) -> float:
    """The cost of one linear program."""
    return _START_SECONDS + _SECONDS_PER_NONZERO * nonzeros


def _pivot_seconds(nonzeros: int) -> float:
    return _PIVOT_SECONDS + _PIVOT_PER_NONZERO * nonzeros


def _pivots_within(budget: Budget, nonzeros: int) -> int:
    return int(min(budget.allowed - budget.spent, _LONGEST) / _pivot_seconds(nonzeros))


def dominant_certificate(problem: Problem, budget: Budget, pairs: bool) -> Floats | None:
    """A diagonal certificate or, with `pairs`, a diagonally dominant one."""
    budget.foresee(least_seconds(problem.A.nnz))
    generators, norms = _generators(problem, pairs), row_norms(problem.A)
    if generators is None:
        return None
    pivots = _pivots_within(budget, problem.A.nnz + 2 * generators.nnz)
    if pairs and generators.shape[0] > _COLUMNS_PER_PIVOT * pivots:
        return None
    b = problem.b / norms
    data = sp.hstack([scale_rows(problem.A, 1 / norms), b[:, None] / (largest(b) or 1.0)], "csr")
    generators.resize(generators.shape[0], data.shape[1])
    equations = sp.vstack([data, generators], format="csr")
    live = _unforced(equations, len(b), budget)
    free = int(np.searchsorted(live, len(b)))
    if free == len(live):
        return None
    # A trial that fails is not charged, so that it never stands in the way of a certificate.
    trial = Budget(least_seconds(equations.nnz), budget.deadline)
    with suppress(AbandonedError, TooLargeError):
        if _has_positive_point(equations[live[:free]], equations[live[free:]], trial):
            budget.spent += trial.spent
            return None
    equations = _without_empty_rows(equations[live].T.tocsr())
    if (found := _widest(equations, free, budget)) is None:
        return None
    # The program's answer is good to its tolerance. On its support it can be made exact.
    used = np.abs(found) > np.where(live < len(b), tolerances.NEGLIGIBLE, 0.5)
    space = RowSpace(_without_empty_rows(equations[:, used]), budget)
    found[~used] = 0.0
    for _ in range(2):
        found[used] -= space.project(found[used])
    y = np.zeros(len(b))
    y[live[:free]] = found[:free]
    return y / norms


def _unforced(terms: Sparse, free: int, budget: Budget) -> Ints:
    """The rows that may take part in a sum of 0, with positive weights after the `free` ones.

    A column cannot cancel if it has one entry, or if all have one sign and positive weights.
    """
    live = np.arange(terms.shape[0])
    while len(live) and live[-1] >= free:
        budget.charge(2 * terms.nnz * SWEEP + 4 * CALL)
        signs = np.sign(terms.data)
        counts = np.bincount(terms.indices, np.abs(signs))
        signs[: terms.indptr[np.searchsorted(live, free)]] = 0.0
        is_stuck = (counts == 1) | (np.abs(np.bincount(terms.indices, signs)) == counts)
        kept = reduce_rows(np.maximum, terms, is_stuck[terms.indices] & (terms.data != 0)) == 0
        terms, live = terms[kept], live[kept]
        # A long chain is better left to the program.
        if 50 * np.count_nonzero(~kept) <= len(live):
            break
    return live


def _has_positive_point(rows: Sparse, generators: Sparse, budget: Budget) -> bool:
    """Whether a null vector of the rows is found that is positive on every generator.

    By Gordan's theorem there is then no certificate. Most problems have such a vector, and a few
    projected gradient steps on |(1 - G z)₊|² find it for a small part of the program's cost.
    """
    space, point = RowSpace(rows, budget), np.zeros(rows.shape[1])
    lacking, last = np.ones(generators.shape[0]), np.inf
    while lacking @ lacking < _STALLED * last:
        budget.charge(2 * space.seconds)
        direction, last = lacking @ generators, float(lacking @ lacking)
        gains = generators @ (direction := direction - space.project(direction))
        if not (curvature := gains @ (gains * (lacking > 0))) > 0:
            return False
        point += (lacking @ gains) / curvature * direction
        # A long step along what was only rounding error leaves the null space.
        point -= space.project(point)
        error = largest(rows @ point) + tolerances.ROUNDING * largest(point)
        if (values := generators @ point).min() * tolerances.NEGLIGIBLE > error:
            return True
        lacking = np.maximum(1 - values, 0.0)
    return False


def _generators(problem: Problem, pairs: bool) -> Sparse | None:
    """One generator a row, on the coordinates that A touches. None if there is no new kind."""
    layout = layout_of(problem)
    used = layout.whole_cones(np.ones(layout.dimension, dtype=bool))
    used &= np.bincount(problem.A.indices, minlength=layout.dimension) > 0
    diagonal = layout.diagonal[used[layout.diagonal]]
    triplets: list[tuple[Ints, Ints, Floats | float]] = [(np.arange(len(diagonal)), diagonal, 1.0)]
    between = np.zeros(0, dtype=int)
    if pairs:
        used &= used[layout.ends].all(axis=0)
        between = np.setdiff1d(np.flatnonzero(used), diagonal, assume_unique=True)
        left, right = layout.ends[:, between]
        index = len(diagonal) + np.arange(2 * len(between)).reshape(2, -1)
        reach = np.outer([1, -1], np.where(left == right, 2.0, SQRT2))
        triplets += [(index, left, 1.0), (index, right, 1.0), (index, between, reach)]
    if not len(between if pairs else diagonal):
        return None
    return assemble(triplets, (len(diagonal) + 2 * len(between), layout.dimension))


def _widest(equations: Sparse, free: int, budget: Budget) -> Floats | None:
    """A null vector that is nonnegative after its `free` entries, and at least 1 where it can be.

    Each such entry is split into a part up to 1, which is maximised, and the rest.
    """
    pivots = _pivots_within(budget, equations.nnz)
    budget.charge(least_seconds(equations.nnz))
    from scipy.optimize import linprog

    count = equations.shape[1] - free
    counts = [free, count, count]
    bounds = np.repeat([[-np.inf, np.inf], [0, np.inf], [0, 1]], counts, axis=0)
    found = linprog(
        np.repeat([0.0, 0.0, -1.0], counts),
        A_eq=sp.hstack([equations, equations[:, free:]]),
        b_eq=np.zeros(equations.shape[0]),
        bounds=bounds,
        options={"maxiter": pivots, "time_limit": max(budget.time_left, 0.0)},
    )
    budget.spent += found.nit * _pivot_seconds(equations.nnz)
    if found.status == 1:
        raise OutOfBudgetError("its linear program did not end")
    if found.status != 0 or found.fun > -0.5:
        return None
    return found.x[:-count] + np.append(np.zeros(free), found.x[-count:])


def _without_empty_rows(matrix: Sparse) -> Sparse:
    return matrix[np.diff(matrix.indptr) > 0]
