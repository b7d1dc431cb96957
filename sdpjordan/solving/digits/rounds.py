"""Rounds of refinement on the exact problem, each by an ordinary solve in doubles."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.checking.cones import cone_violation
from sdpjordan.model.fractions import RationalProblem
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.presolve.basic.cone_change import change_cones
from sdpjordan.presolve.chain import Chain
from sdpjordan.solving.digits.algebra import Algebra
from sdpjordan.solving.digits.classes import (
    Classes,
    classes_of,
    sizes_of,
    tableau_of,
    with_exact_factor,
)
from sdpjordan.solving.digits.exact import Exact
from sdpjordan.solving.digits.precise import Precise, digits_of, spread
from sdpjordan.solving.digits.program import Program, eliminated
from sdpjordan.solving.handoff import without_equations
from sdpjordan.solving.pricing import price
from sdpjordan.solving.solvers import run_here

# The rounds end when this many have not halved the error.
_PATIENCE = 3
# They go at least this far, since a value that rests on the data's last digits stays put till then.
_FEWEST_DIGITS = 20
# What the first round takes for each entry of the tableau. Later ones are longer, and are timed.
_ENTRY_SECONDS = 3e-5


class _Point(NamedTuple):
    """x and s on their equations. `gap` also counts what they lack of the cone."""

    gap: float
    x: Floats
    y: Floats
    s: Floats


class _Round(NamedTuple):
    value: Fraction
    error: Fraction
    lifted: Callable[[int], tuple[Exact, Exact]]


def refine(
    data: RationalProblem, digits: int, backends: Sequence[Backend], seed: int, budget: Budget
) -> Precise:
    """The best that the rounds reach. Raises `AbandonedError` if that is nothing."""
    layout, rng = layout_of(data.problem), np.random.default_rng(seed)
    if layout.nonsymmetric or not len(layout.conic):
        raise AbandonedError("refinement needs cones, and all of them symmetric")
    classes = classes_of(data, rng)
    budget.foresee(lap := _ENTRY_SECONDS * classes.rows.dimension * classes.columns.dimension)
    tableau = with_exact_factor(tableau_of(data, classes), data, digits)
    program, restored = eliminated(tableau, Algebra(layout, classes.columns, rng, budget))
    best, idle, goal = None, 0, max(digits, _FEWEST_DIGITS)
    # A round that breaks down leaves the earlier ones standing.
    with suppress(AbandonedError, ArithmeticError, np.linalg.LinAlgError):
        for found in _rounds(program, backends, budget, lap):
            is_gain = best is None or found.error < best.error / 2
            best, idle = (found, 0) if is_gain else (best, idle + 1)
            if idle == _PATIENCE or (is_gain and digits_of(*found[:2]) >= goal):
                break
    if not best:
        raise AbandonedError("no round of refinement came to an end")
    x, y = best.lifted(digits)
    vectors = _vectors(data, classes, restored(x), y, y @ tableau, digits)
    value = best.value * (-1) ** data.problem.maximize
    return Precise.of(value, best.error, digits, data.problem.cones, *vectors)


def _rounds(
    program: Program, backends: Sequence[Backend], budget: Budget, lap: float
) -> Iterator[_Round]:
    """Without an interior a gap says too little, so an error is also at least the last change."""
    last = None
    while budget.ends_in_time(lap):
        started = time.monotonic()
        program, rounded = program.orthonormal()
        gap, x, y, s = _solved(rounded.problem, backends, budget)
        unit, offset = rounded.primal * rounded.dual, program.tableau[-1:, -1].fractions()[0]
        value = offset + unit * Fraction(float(rounded.problem.c @ x))
        if last is not None:
            error = max(unit * Fraction(gap), abs(value - last))
            yield _Round(value, error, partial(program.lifted, rounded, x, y))
        program, last = program.recentred(rounded.problem, x, y, s), value
        lap = time.monotonic() - started


def _solved(problem: Problem, backends: Sequence[Backend], budget: Budget) -> _Point:
    """By the quickest interior-point method, or else the next. The rows need no presolve."""
    points, A, layout = [], problem.A.toarray(), layout_of(problem)
    plans = [plan for plan in price(Chain(problem), backends) if plan.fits]
    for plan in sorted(plans, key=lambda plan: bool(plan.per_iteration))[:2]:
        chain = change_cones(plan.chain, plan.backend.cones, smallest=True)
        if len(A):
            found = chain.lift(run_here(plan.backend, chain.problem, Options(), budget.deadline))
        else:
            found = without_equations(plan.chain)
        if found.x is None or found.y is None:
            continue
        x, s = found.x + np.linalg.lstsq(A, problem.b - A @ found.x)[0], problem.c - found.y @ A
        gap = abs(x @ s) + tolerances.NEGLIGIBLE * np.linalg.norm(x) * np.linalg.norm(s)
        for one, other in ((x, s), (s, x)):
            gap += cone_violation(layout, one, tolerances.NEGLIGIBLE) * np.abs(other).sum()
        points.append(_Point(float(gap), x, found.y, s))
        if gap < tolerances.UNCERTAIN:
            break
    if not points:
        raise AbandonedError("the solver found no point")
    return min(points, key=lambda point: point.gap)


def _vectors(
    data: RationalProblem, classes: Classes, x: Exact, y: Exact, s: Exact, digits: int
) -> list[Callable[[], NDArray[Any]]]:
    """x, y and s with the √2 put back, but for that of a matrix's entries."""
    (rows, columns, stretch), layout = classes, layout_of(data.problem)
    i, j, scale = rows.representatives[1:], columns.representatives[1:], 100 ** (digits + 10)
    root, has_root = np.array(Fraction(math.isqrt(2 * scale**2), scale)), data.column_roots.copy()
    for blocks in layout.matrices:
        has_root[blocks.coordinates] = False
    roots, counts = np.where(has_root[j], root, 1), sizes_of(columns) * (1 + data.column_roots[j])
    x_values = x[:-1, 0].fractions() * roots / stretch[j]
    y_values = y[0, :-1].fractions() / np.where(data.row_roots[i], root, 1) / sizes_of(rows)
    s_values = s[0, :-1].fractions() * roots * stretch[j] / counts
    y_values = y_values if data.problem.maximize else -y_values
    pairs = (x_values, columns), (y_values, rows), (s_values, columns)
    return [partial(spread, values, p.labels * p.signs) for values, p in pairs]
