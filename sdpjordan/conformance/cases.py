"""Small problems whose answers are known by construction."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from sdpjordan.base.arrays import Floats
from sdpjordan.model.cones import (
    PSD,
    Cone,
    Exponential,
    Free,
    HermitianPSD,
    MatrixCone,
    Nonnegative,
    Power,
    QuaternionPSD,
    RotatedSecondOrder,
    SecondOrder,
)
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Status
from sdpjordan.model.vectorization import SQRT2, entry_weights


class Case(NamedTuple):
    problem: Problem
    status: Status = Status.OPTIMAL
    objective: float | None = None


def _complementary(cone: Cone) -> tuple[Floats, Floats]:
    """A point of the cone and one of its dual, strictly complementary."""
    x, s = np.zeros((2, cone.dimension))
    if isinstance(cone, Free):
        x[:] = np.arange(cone.size) - 1.5
    elif isinstance(cone, Exponential):
        x[:], s[:] = (0.0, 1.0, 1.0), (-1.0, -1.0, 1.0)
    elif isinstance(cone, Power):
        x[:], s[:] = (1.0, 1.0, 1.0), (cone.alpha, 1 - cone.alpha, -1.0)
    elif isinstance(cone, MatrixCone):
        diagonal = np.flatnonzero(entry_weights(cone.size, cone.degree) == 1)
        x[diagonal[::2]], s[diagonal[1::2]] = 1.0, 1.0
    elif isinstance(cone, Nonnegative) or cone.size == 1:
        x[::2], s[1::2] = 1.0, 1.0
    elif isinstance(cone, RotatedSecondOrder):
        x[0], s[1] = 1.0, 1.0
    else:
        x[:2], s[:2] = (1 / SQRT2, 1 / SQRT2), (1 / SQRT2, -1 / SQRT2)
    return x, s


def _ingredients(cones: tuple[Cone, ...]) -> tuple[Floats, Floats, Floats, Floats]:
    """Complementary x and s, a y, and generic rows, which no mistake in a layout leaves intact."""
    x, s = map(np.concatenate, zip(*map(_complementary, cones), strict=True))
    generator = np.random.default_rng(len(x))
    A = generator.normal(size=((len(x) + 1) // 2, len(x)))
    return x, s, generator.normal(size=len(A)), A


def _interior(cones: tuple[Cone, ...]) -> Floats:
    """A point inside the dual cone, and inside the cone too."""
    return np.concatenate([_inside(cone) * (not isinstance(cone, Free)) for cone in cones])


def _inside(cone: Cone) -> Floats:
    return (
        np.array([-1.0, 0.5, 1.5])
        if isinstance(cone, Exponential)
        else np.add(*_complementary(cone))
    )


def _annihilating(A: Floats, x: Floats) -> Floats:
    return A - np.outer(A @ x, x) / (x @ x)


def planted(*cones: Cone, maximize: bool = False) -> Case:
    """A problem made to have a given optimum, and interior points on both sides."""
    x, s, y, A = _ingredients(cones)
    # With e inside the cone, A e = A x makes e feasible, and the row e makes s + e a dual slack.
    e = _interior(cones)
    e *= (e @ x) / (e @ e)
    if np.any(e - x):
        A = _annihilating(A, e - x)
    A[0] = e
    c = (s + y @ A) * (-1 if maximize else 1)
    return Case(Problem(c, A, A @ x, cones, maximize=maximize, offset=2.0), objective=c @ x + 2.0)


def infeasible(*cones: Cone) -> Case:
    """A combination of the rows is inside the dual cone, and has a negative right-hand side."""
    x, _, y, A = _ingredients(cones)
    e, b = _interior(cones), A @ x
    A[0], b[0] = e - y[1:] @ A[1:], -1.0 - y[1:] @ b[1:]
    return Case(Problem(e, A, b, cones), Status.PRIMAL_INFEASIBLE)


def unbounded(*cones: Cone) -> Case:
    """The rows vanish on a direction inside the cone, along which the cost falls."""
    x, _, y, A = _ingredients(cones)
    ray = np.concatenate([_inside(cone) for cone in cones])
    A = _annihilating(A, ray)
    return Case(Problem(y @ A - ray, A, A @ x, cones), Status.DUAL_INFEASIBLE)


def _quadratic(dual: bool) -> Case:
    """Minimise |F v|²/2 + q·v with v ≤ h, or its dual, which back ends may take as such."""
    F = np.array([[2.0, 1, 0], [0, 1, -1], [0, 0, 3]])
    v, multipliers, slacks = np.array([[1.0, -2, 0.5], [3, 0, 1], [0, 2, 0]])
    q, h = -F.T @ F @ v - multipliers, v + slacks
    value = float(q @ v + (F @ v) @ (F @ v) / 2)
    if not dual:
        problem = Problem.from_inequalities(q, np.eye(3), h, [Nonnegative(3)], P=F.T @ F)
        return Case(problem, objective=value)
    # y = (v, t), and the slack is (h - v, t, 1, F v).
    A = np.block([[np.eye(3), np.zeros((3, 2)), -F.T], [-np.eye(1, 8, 3)]])
    c, cones = np.append(h, [0, 1, 0, 0, 0]), [Nonnegative(3), RotatedSecondOrder(5)]
    return Case(Problem(c, A, np.append(-q, -1), cones), objective=-value)


def _dependent_rows(shift: float) -> Case:
    problem, _, objective = planted(Nonnegative(8))
    A, b = problem.A.toarray(), problem.b
    A, b = np.vstack([A, A[0] - 2 * A[1], 0 * A[0]]), np.append(b, [b[0] - 2 * b[1] + shift, 0])
    longer = Problem(problem.c, A, b, problem.cones, offset=problem.offset)
    return Case(longer, Status.PRIMAL_INFEASIBLE) if shift else Case(longer, objective=objective)


def _extra_free_variable(multiple: float, cost: float) -> Case:
    """One more free variable: a multiple of the first, with `cost` added."""
    problem, _, objective = planted(Free(2), Nonnegative(8))
    A, c = problem.A.toarray(), np.append(problem.c, multiple * problem.c[0] + cost)
    A, cones = np.column_stack([A, multiple * A[:, 0]]), (*problem.cones, Free(1))
    wider = Problem(c, A, problem.b, cones, offset=problem.offset)
    return Case(wider, Status.DUAL_INFEASIBLE) if cost else Case(wider, objective=objective)


def _only_free() -> Case:
    return Case(Problem([3, 1], [[1, 1], [1, -1]], [3, 1], [Free(2)]), objective=7.0)


def _no_rows(cost: float) -> Case:
    problem = Problem([1, cost], [], [], [Nonnegative(2)])
    return Case(problem, objective=0.0) if cost > 0 else Case(problem, Status.DUAL_INFEASIBLE)


def _no_variables(side: float) -> Case:
    problem = Problem([], [], [side], [], offset=3.0)
    return Case(problem, Status.PRIMAL_INFEASIBLE) if side else Case(problem, objective=3.0)


_LINEAR = (Nonnegative(4), Free(2), Nonnegative(5))
_CONIC = (PSD(3), Nonnegative(2), SecondOrder(5), PSD(4), Nonnegative(1), SecondOrder(4), PSD(3))
_MIXED = (Free(1), HermitianPSD(3), *_CONIC, Free(2), RotatedSecondOrder(4))
_TINY = (PSD(1), SecondOrder(1), PSD(0), SecondOrder(2), Free(0), PSD(2), HermitianPSD(2))
_CURVED = (Exponential(), Nonnegative(2), Power(0.3), PSD(2), Exponential(), Power(0.75), Free(1))
_SMALLEST = (
    *(kind(1) for kind in (Free, Nonnegative, SecondOrder, PSD, HermitianPSD, QuaternionPSD)),
    *(kind(2) for kind in (SecondOrder, RotatedSecondOrder, PSD, HermitianPSD, QuaternionPSD)),
    RotatedSecondOrder(3),
    Exponential(),
    Power(0.5),
)

CASES: dict[str, Callable[[], Case]] = {
    "free": partial(planted, *_LINEAR),
    "only free": _only_free,
    "nonnegative": partial(planted, Nonnegative(9)),
    "second-order": partial(planted, SecondOrder(5), SecondOrder(3)),
    "rotated second-order": partial(planted, RotatedSecondOrder(5), RotatedSecondOrder(3)),
    "real PSD": partial(planted, PSD(4), PSD(3)),
    "Hermitian PSD": partial(planted, HermitianPSD(4), HermitianPSD(3)),
    "quaternion PSD": partial(planted, QuaternionPSD(3)),
    "cones in any order": partial(planted, *_MIXED),
    "tiny and empty cones": partial(planted, *_TINY),
    # The block beside it keeps a problem from being decided without the back end.
    **{f"a single {cone}": partial(planted, cone, PSD(3)) for cone in _SMALLEST},
    "exponential": partial(planted, *[Exponential()] * 3),
    "power": partial(planted, Power(0.2), Power(0.5), Power(0.9)),
    "exponential and power in any order": partial(planted, *_CURVED),
    "quadratic objective": partial(_quadratic, False),
    "quadratic objective, dual": partial(_quadratic, True),
    "maximisation": partial(planted, *_LINEAR, maximize=True),
    "infeasible, linear": partial(infeasible, *_LINEAR),
    "infeasible, conic": partial(infeasible, *_CONIC),
    "infeasible, mixed": partial(infeasible, *_MIXED),
    "infeasible, exponential and power": partial(infeasible, *_CURVED),
    "unbounded, linear": partial(unbounded, *_LINEAR),
    "unbounded, conic": partial(unbounded, *_CONIC),
    "unbounded, mixed": partial(unbounded, *_MIXED),
    "unbounded, exponential and power": partial(unbounded, *_CURVED),
    "no rows": partial(_no_rows, 2.0),
    "no rows, unbounded": partial(_no_rows, -2.0),
    "no variables": partial(_no_variables, 0.0),
    "no variables, infeasible": partial(_no_variables, 1.0),
    "dependent rows": partial(_dependent_rows, 0.0),
    "dependent rows, inconsistent": partial(_dependent_rows, 1.0),
    "unused free variable": partial(_extra_free_variable, 0.0, 0.0),
    "unused free variable, with a cost": partial(_extra_free_variable, 0.0, 1.0),
    "dependent free variables": partial(_extra_free_variable, 2.0, 0.0),
    "dependent free variables, unbounded": partial(_extra_free_variable, 2.0, 1.0),
}
