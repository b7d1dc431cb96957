"""Statics and geometry. Each docstring says where the noise is."""

import cvxpy as cp
import numpy as np
from numpy.random import Generator
from scipy.linalg import null_space

from benchmarks.computed.data import circle, of_rank, orthogonal, size, weights


def upright_bars(rng: Generator) -> cp.Problem:
    """The horizontal balance of vertical bars is an equality row of noise."""
    n = size(rng, 1, 5)
    angles, force = np.radians(rng.choice([-90, 90, 270], n)), cp.Variable(n)
    balance = [np.cos(angles) @ force == 0, np.sin(angles) @ force == rng.uniform(1, 3)]
    return cp.Problem(cp.Minimize(weights(rng, n) @ cp.abs(force)), balance)


def flat_cables(rng: Generator) -> cp.Problem:
    """Cables at a polar angle of 90°: the vertical row is positive noise, and looks like a face."""
    n, polar = size(rng, 3, 8), np.pi / 2
    directions = np.vstack([np.sin(polar) * circle(n, rng.random()).T, np.full(n, np.cos(polar))])
    tension, load = cp.Variable(n, nonneg=True), np.append(rng.normal(size=2), 0)
    return cp.Problem(cp.Minimize(weights(rng, n) @ tension), [directions @ tension == load])


def balanced_loads(rng: Generator) -> cp.Problem:
    """Props that all push one way carry loads that cancel: every right side is noise."""
    n = size(rng, 2, 5)
    angles, thrust = rng.uniform(0.2, 1.3, n), cp.Variable(n, nonneg=True)
    load = circle(size(rng, 3, 9), rng.random()).sum(axis=0)
    balance = [np.cos(angles) @ thrust == load[0], np.sin(angles) @ thrust == load[1]]
    return cp.Problem(cp.Maximize(weights(rng, n) @ thrust), balance)


def floating_springs(rng: Generator) -> cp.Problem:
    """The stiffness matrix is singular, and the load is balanced, both up to noise."""
    n = size(rng, 3, 7)
    stretch = np.diff(np.eye(n), axis=0) @ orthogonal(rng, n)
    stiffness, u = stretch.T * weights(rng, n - 1) @ stretch, cp.Variable(n)
    load = stretch.T @ rng.normal(size=n - 1)
    energy = cp.quad_form(u, cp.psd_wrap(stiffness)) / 2 - load @ u
    return cp.Problem(cp.Minimize(energy), [stretch[0] @ u <= 0.5])


def rigid_modes(rng: Generator) -> cp.Problem:
    """Rigid motions strain nothing and do no work: free columns and their costs are noise."""
    n = size(rng, 4, 7)
    strain = of_rank(rng, n + 1, n, n - 2)
    modes = np.linalg.svd(strain)[2].T
    load, q = strain.T @ rng.normal(size=n + 1), cp.Variable(n)
    return cp.Problem(cp.Maximize(load @ modes @ q), [cp.abs(strain @ modes @ q) <= 1])


def slider(rng: Generator) -> cp.Problem:
    """Walls at θ and θ + π are opposite inequalities that agree to 16 digits."""
    angles = rng.uniform(0, np.pi) + np.array([0, np.pi])
    normals, x = np.column_stack([np.cos(angles), np.sin(angles)]), cp.Variable(2)
    walls = normals @ x <= normals @ rng.normal(size=2)
    return cp.Problem(cp.Minimize(cp.norm(x - 3 * rng.normal(size=2))), [walls])


def inscribed_disc(rng: Generator) -> cp.Problem:
    """A regular polygon has noise for zeros, symmetry up to noise, and its first side twice."""
    angles = np.linspace(0, 2 * np.pi, 4 * size(rng, 1, 4) + 1)
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    centre, radius = cp.Variable(2), cp.Variable()
    return cp.Problem(cp.Maximize(radius), [normals @ centre + radius <= rng.uniform(1, 3)])


def level_floor(rng: Generator) -> cp.Problem:
    """The floor's slope is cos 90°, so the cost of an unlimited horizontal move is noise."""
    down = np.radians(rng.choice([-90, 270]))
    n = size(rng, 1, 4)
    x, height, mass = cp.Variable(n), cp.Variable(n), weights(rng, n)
    energy = -mass @ (np.cos(down) * x + np.sin(down) * height)
    return cp.Problem(cp.Minimize(energy), [height >= weights(rng, n), x >= rng.normal(size=n)])


def friction_cone(rng: Generator) -> cp.Problem:
    """A contact frame is turned there and back, which fills the identity with noise."""
    Q, force = orthogonal(rng, 3), cp.Variable(3)
    local = Q.T @ Q @ force
    rules = [cp.norm(local[:2]) <= rng.uniform(0.2, 1) * local[2], local[2] == rng.uniform(1, 2)]
    return cp.Problem(cp.Maximize(rng.normal(size=3) @ force), rules)


def sideways_load(rng: Generator) -> cp.Problem:
    """Infeasible: vertical bars of limited strength meet a horizontal load with a row of noise."""
    n = size(rng, 2, 5)
    angles, force = np.radians(rng.choice([90, 270], n)), cp.Variable(n)
    balance = np.vstack([np.cos(angles), np.sin(angles)]) @ force == weights(rng, 2)
    return cp.Problem(cp.Minimize(cp.sum_squares(force)), [balance, cp.abs(force) <= 10])


def mechanism(rng: Generator) -> cp.Problem:
    """Unbounded: a load works on motions that only rows of noise restrain."""
    n = size(rng, 4, 7)
    strain, q = rng.normal(size=(n - 2, n)), cp.Variable(2, nonneg=True)
    rules = [strain @ null_space(strain) @ q == 0, q[0] <= 1]
    return cp.Problem(cp.Maximize(weights(rng, 2) @ q), rules)


KINDS = (
    upright_bars,
    flat_cables,
    balanced_loads,
    floating_springs,
    rigid_modes,
    slider,
    inscribed_disc,
    level_floor,
    friction_cone,
    sideways_load,
    mechanism,
)
