"""A certificate of the largest rank, from an auxiliary conic program, for small problems.

A solver finds it to eight digits, and the face to four. Gauss–Newton steps then turn the face until
every combination of rows that nearly vanishes on it does so exactly. Unlike the certificate's own
error, which is quadratic in the angle, those pin the face down to rounding.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, lsqr

from sdpjordan.algebra import jordan
from sdpjordan.algebra.costs import product_seconds
from sdpjordan.algebra.faces import expose
from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Mask, largest, row_norms
from sdpjordan.base.budget import Budget
from sdpjordan.model.cones import Exponential, Free, Power
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.solution import Solution

_MOST_RANKS, _MOST_ITERATIONS, _SAMPLES = 4, 100, 6

Solver = Callable[[Problem], Solution]


def exact_certificates(
    problem: Problem, y: Floats, rng: np.random.Generator, budget: Budget
) -> Iterator[Floats]:
    """Candidates near a rough y: one for each guess at its rank, which deeper faces blur."""
    layout, norms = layout_of(problem), row_norms(problem.A)
    memory.require(40 * problem.A.shape[0] * problem.A.shape[1], "Finding a face")
    b = problem.b / norms
    data = np.column_stack([problem.A.toarray() / norms[:, None], b / (largest(b) or 1.0)])
    left, sizes, rows = np.linalg.svd(data, full_matrices=False)
    seen = sizes > tolerances.DEPENDENT
    rows, back = rows[seen], left[:, seen] / sizes[seen] / norms[:, None]
    rough = rows @ (y * norms @ data)
    for rank, alone in product(range(_MOST_RANKS)[::-1], (False, True)):
        support = _spectral(layout, -(rough @ rows)[:-1], partial(_above_gap, which=rank))
        if (
            support.any()
            and (null := _settle(layout, rows, support, alone, rng, budget)) is not None
        ):
            yield back @ (null @ rough @ null)


def _settle(
    layout: Layout,
    rows: Floats,
    support: Floats,
    alone: bool,
    rng: np.random.Generator,
    budget: Budget,
) -> Floats | None:
    """The combinations of orthonormal rows that vanish off a support near the given one.

    The last entry of a row is its right side. If `alone`, just one must vanish on the face.
    """
    vanishing, last = 0, np.inf
    while True:
        budget.charge(5 * len(rows) * product_seconds(layout))
        psi = expose(layout, support, 0.5, orthonormal=True).psi
        on_face = np.column_stack([psi.adjoint(rows[:, :-1]), rows[:, -1]])
        left, sizes, right = np.linalg.svd(on_face, full_matrices=len(rows) > on_face.shape[1])
        sizes = np.pad(sizes, (0, len(rows) - len(sizes)))
        vanishing = vanishing or (1 if alone else _below_widest_gap(sizes))
        rank = len(rows) - vanishing
        if not vanishing or sizes[rank] <= tolerances.ROUNDING / 10 or sizes[rank] > last / 3:
            break
        samples = rng.standard_normal((min(vanishing, _SAMPLES), vanishing)) @ left[:, rank:].T
        turn = _turn(layout, psi, support, samples @ rows[:, :-1], samples @ on_face, right[:rank])
        support, last = _spectral(layout, support - turn, lambda values: values > 0.5), sizes[rank]
    if not vanishing or sizes[rank] > tolerances.ROUNDING:
        return None
    null = left[:, sizes <= tolerances.ROUNDING].T
    across = np.array([_across(layout, support, s) for s in null @ rows[:, :-1]])
    left, sizes, _ = np.linalg.svd(across, full_matrices=len(across) > across.shape[1])
    return left[:, np.count_nonzero(sizes > tolerances.NEGLIGIBLE) :].T @ null


def rough_certificate(problem: Problem, solve: Solver) -> Floats | None:
    """Maximise the smallest eigenvalue t of -Aᵀy, with trace 1 and b·y = 0. It is 0 on a face."""
    layout, norms = layout_of(problem), row_norms(problem.A)
    identity = _spectral(layout, np.zeros(layout.dimension), np.ones_like)
    traces, b = problem.A @ identity / norms, problem.b / norms
    if not traces.any():
        return None
    # The program is posed as the dual of one in (x, two free variables), whose rows are y and t.
    extra = np.column_stack([b / (largest(b) or 1.0), -traces])
    A = sp.block_array([[problem.A / norms[:, None], extra], [identity[None], None]], format="csr")
    cones = [Free(3) if isinstance(cone, Exponential | Power) else cone for cone in problem.cones]
    c, goal = np.eye(1, A.shape[1], A.shape[1] - 1)[0], np.eye(1, A.shape[0], len(b))[0]
    found = solve(Problem(c, A, goal, [*cones, Free(2)]))
    if found.x is None or found.y is None or not found.y[-1] > -np.sqrt(tolerances.DEFAULT) / 100:
        return None
    return found.y[:-1] / norms


def _turn(
    layout: Layout, psi: Isomorphism, support: Floats, rows: Floats, left: Floats, span: Floats
) -> Floats:
    """The tilt of the face that best removes what is `left` of the rows on it, modulo `span`."""

    def outside(vectors: Floats) -> Floats:
        return vectors - vectors @ span.T @ span

    def forward(turn: Floats) -> Floats:
        turn = _across(layout, support, turn)
        changes = psi.adjoint(np.array([2 * _product(layout, row, turn) for row in rows]))
        return outside(np.pad(changes, ((0, 0), (0, 1)))).ravel()

    def adjoint(vector: Floats) -> Floats:
        parts = psi.embed(outside(vector.reshape(left.shape))[:, :-1])
        total = sum(2 * _product(layout, row, part) for row, part in zip(rows, parts, strict=True))
        return _across(layout, support, np.asarray(total))

    jacobian = LinearOperator((left.size, layout.dimension), forward, adjoint, dtype=float)
    found = lsqr(
        jacobian, -outside(left).ravel(), *[tolerances.DEFAULT] * 3, iter_lim=_MOST_ITERATIONS
    )
    return _across(layout, support, found[0])


def _above_gap(values: Floats, which: int) -> Mask:
    """The values above the first clear gap from the top, or a later one. All false if it lacks."""
    falling = np.append(np.sort(values[values > tolerances.DEFAULT * values.max()])[::-1], 0.0)
    lines = falling[:-1][falling[:-1] > tolerances.RANK_GAP * falling[1:]]
    return values >= (lines[which] if which < len(lines) else np.inf)


def _below_widest_gap(sizes: Floats) -> int:
    """How many of some singular values, at most 1, lie below the widest gap among the small."""
    rising = np.concatenate([[0.0], sizes[::-1], [1.0]]).clip(tolerances.NEGLIGIBLE)
    return int(
        np.where(rising[:-1] < tolerances.ROUGH_ZERO, rising[1:] / rising[:-1], 0.0).argmax()
    )


def _across(layout: Layout, idempotent: Floats, x: Floats) -> Floats:
    """The part of x that links an idempotent with its complement."""
    once = _product(layout, idempotent, x)
    return 4 * (once - _product(layout, idempotent, once))


def _product(layout: Layout, x: Floats, y: Floats) -> Floats:
    return jordan.product(layout, x / layout.weights, y / layout.weights) * layout.weights


def _spectral(layout: Layout, x: Floats, function: Callable[[Floats], Floats]) -> Floats:
    entries = jordan.apply_spectral(layout, x / layout.weights, lambda v: 1.0 * function(v))
    return entries * layout.weights
