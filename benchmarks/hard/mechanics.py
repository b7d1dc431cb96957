"""Structures, contact and geometry."""

from fractions import Fraction

import cvxpy as cp
import numpy as np
from scipy.optimize import brentq

from benchmarks.hard.kinds import Posed, kind
from benchmarks.hard.parts import bordered, feasibility, orthogonal


def _second_difference(n: int) -> np.ndarray:
    return 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)


@kind((4, False), (25, False), (40, False), (40, True))
def beam(n: int, at_a_point: bool) -> Posed:
    """The compliance of a simply supported beam is the sum of its squared bending moments."""
    load = [Fraction(i == n // 3) if at_a_point else Fraction(1, n) for i in range(n)]
    moments = (
        sum(f * (min(i, j) + 1) * (n - max(i, j)) for j, f in enumerate(load)) / Fraction(n + 1)
        for i in range(n)
    )
    D, compliance = _second_difference(n), cp.Variable()
    rules = [bordered(D @ D, np.array(load, float), compliance) >> 0]
    return cp.Problem(cp.Minimize(compliance), rules), float(sum(m * m for m in moments))


@kind((6, 1.5), (100, 2), (400, 1.05), (1000, 2), error=1e-10)
def chain(links: int, length: float) -> Posed:
    """A hanging chain. Each joint adds one weight to the vertical part of the tension."""
    link, vertical = length / links, np.arange(links) + 0.5 - links / 2
    pull = brentq(lambda h: link * (h / np.hypot(h, vertical)).sum() - 1, 1e-6, 1e9, xtol=1e-13)
    x, y = cp.Variable(links + 1), cp.Variable(links + 1)
    rules = [x[0] == 0, x[-1] == 1, y[0] == 1, y[-1] == 1]
    rules += [cp.square(cp.diff(x)) + cp.square(cp.diff(y)) <= link**2]
    heights = 1 + np.cumsum(link * vertical / np.hypot(pull, vertical))
    return cp.Problem(cp.Minimize(cp.sum(y)), rules), 1 + heights.sum()


@kind((3, 1, 2, 1), (6, 1e7, 2e11, 1e4), (10, 1, 1e6, 1), (8, 7e10, 2e11, 1e5))
def bars_in_series(n: int, softest: float, stiffest: float, newtons: float) -> Posed:
    """The stiffest use of a unit volume gives each bar a share inverse to its modulus's root."""
    moduli, B = np.geomspace(softest, stiffest, n), np.eye(n) - np.eye(n, k=-1)
    volumes, compliance = cp.Variable(n, nonneg=True), cp.Variable()
    stiffness = B.T @ cp.diag(cp.multiply(moduli, volumes)) @ B
    rules = [bordered(stiffness, newtons * np.eye(n)[-1], compliance) >> 0, cp.sum(volumes) <= 1]
    return cp.Problem(cp.Minimize(compliance), rules), (newtons * (moduli**-0.5).sum()) ** 2


@kind((4, 1, 1), (20, 1, 1), (30, 2e9, 0.5), (40, 1, 1e3), error=1e-10)
def fundamental_tone(n: int, stiffness: float, mass: float) -> Posed:
    """The least squared frequency of a simply supported beam."""
    D, squared = _second_difference(n), cp.Variable()
    model = cp.Problem(cp.Maximize(squared), [stiffness * D @ D >> squared * mass * np.eye(n)])
    return model, stiffness / mass * (2 * np.sin(np.pi / (2 * n + 2))) ** 4


@kind((0.5, 1), (1.001, 10), (0.999, 1e4), (1.1, 1e5), ill_conditioned=False)
def on_a_slope(share: float, newtons: float) -> Posed:
    """A crate rests on four feet while the slope is no more than the coefficient of friction."""
    friction, forces = 0.4, cp.Variable((4, 3))
    feet = np.array([[1, 1, -0.3], [1, -1, -0.3], [-1, 1, -0.3], [-1, -1, -0.3]])
    weight = newtons * np.array([0.6 * share * friction, 0.8 * share * friction, -1])
    torque = sum(np.cross(foot, np.eye(3)).T @ forces[k] for k, foot in enumerate(feet))
    rules = [cp.norm(forces[:, :2], axis=1) <= friction * forces[:, 2], torque == 0]
    return feasibility([*rules, cp.sum(forces, axis=0) + weight == 0], share < 1)


@kind((4, 0.5), (40, 0.5), (100, 0.25), (30, 1.5))
def tapered_cable(n: int, growth: float) -> Posed:
    """Each section carries a unit load and the sections below it, so they grow geometrically."""
    areas = cp.Variable(n)
    rules = [areas >= 1 + growth * np.tri(n, k=-1) @ areas]
    return cp.Problem(cp.Minimize(cp.sum(areas)), rules), ((1 + growth) ** n - 1) / growth


@kind((2, 2, 0), (3, 1e3, 0), (3, 10, 1e3), (4, 1e4, 10), error=1e-9)
def inscribed_ellipsoid(n: int, aspect: float, distance: float) -> Posed:
    """The largest ellipsoid in a thin, turned and distant box has the box's half sides."""
    sides, U = np.geomspace(1, aspect, n), orthogonal(n, n)
    B, centre = cp.Variable((n, n), PSD=True), cp.Variable(n)
    rules = [cp.norm(U @ B, axis=1) + cp.abs(U @ centre - distance) <= sides]
    return cp.Problem(cp.Maximize(cp.log_det(B)), rules), np.log(sides).sum()


@kind((3, 2), (5, 1), (30, 20), error=1e-4, ill_conditioned=False)
def distance_ratio(far: float, radius: float) -> Posed:
    """CVXPY bisects a quasiconvex ratio, through feasible sets that shrink to a point."""
    x = cp.Variable(2)
    ratio = cp.dist_ratio(x, np.zeros(2), np.array([far, 0.0]))
    return cp.Problem(cp.Minimize(ratio), [cp.norm(x) <= radius]), 0.0
