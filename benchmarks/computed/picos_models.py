"""Models in PICOS, which compiles them in another way. Each docstring says where the noise is."""

from typing import Any

import numpy as np
import picos
from numpy.random import Generator
from scipy.linalg import null_space

from benchmarks.computed.data import (
    circle,
    hermitian,
    of_rank,
    orthogonal,
    size,
    symmetric,
    unitary,
    weights,
    with_spectrum,
)


def problem(direction: str, objective: Any, *rules: Any) -> picos.Problem:
    model = picos.Problem()
    model.set_objective(direction, objective)
    model.add_list_of_constraints(rules)
    return model


def picos_flat_cables(rng: Generator) -> picos.Problem:
    """The vertical balance of horizontal cables is an equality row of positive noise."""
    n = size(rng, 3, 8)
    directions = np.vstack([circle(n, rng.random()).T, np.full(n, np.cos(np.pi / 2))])
    tension, load = picos.RealVariable("tension", n), np.append(rng.normal(size=2), 0)
    balance = picos.Constant(directions) * tension == load
    return problem("min", tension | weights(rng, n), balance, tension >= 0)


def picos_sine_series(rng: Generator) -> picos.Problem:
    """The inequality at π is a row of noise."""
    n = size(rng, 2, 5)
    sines = picos.Constant(np.sin(np.outer(np.linspace(0, np.pi, n + 3), np.arange(1, n + 1))))
    a = picos.RealVariable("a", n)
    return problem("max", a | rng.normal(size=n), sines * a >= 0, a[0] == 1)


def picos_null_space(rng: Generator) -> picos.Problem:
    """Steps in the null space of A are asked to keep A x ≤ 0, with rows of noise."""
    n = size(rng, 4, 7)
    A, step = rng.normal(size=(2, n)), picos.RealVariable("step", n - 2)
    kept = picos.Constant(A @ null_space(A)) * step <= 0
    return problem("min", step | rng.normal(size=n - 2), kept, abs(step) <= 1)


def picos_triangular_system(rng: Generator) -> picos.Problem:
    """The last pivot of a QR factorisation is noise, and so is its right side."""
    n = size(rng, 3, 6)
    A, x = of_rank(rng, n - 1, n, n - 2), picos.RealVariable("x", n)
    Q, R = np.linalg.qr(A)
    equations = picos.Constant(R) * x == Q.T @ (A @ weights(rng, n))
    return problem("min", x | weights(rng, n), equations, x >= 0)


def picos_slider(rng: Generator) -> picos.Problem:
    """Walls at θ and θ + π are opposite inequalities that agree to 16 digits."""
    normals, x = circle(2, rng.uniform(0, np.pi)), picos.RealVariable("x", 2)
    walls = picos.Constant(normals) * x <= normals @ rng.uniform(-1, 1, 2)
    return problem("min", x | rng.normal(size=2), walls, abs(x) <= 2)


def picos_entanglement_threshold(rng: Generator) -> picos.Problem:
    """A computed pure state has noise on its imaginary diagonal."""
    v = unitary(rng, 2).ravel() / np.sqrt(2)
    rho, t = picos.HermitianVariable("rho", 4), picos.RealVariable("t")
    mixture = t * picos.Constant(np.outer(v, v.conj())) + (1 - t) * picos.I(4) / 4
    return problem("max", t, rho == mixture, rho.partial_transpose(1) >> 0)


def picos_commutant(rng: Generator) -> picos.Problem:
    """Commuting with a computed identity is a matrix of equality rows of noise."""
    n = size(rng, 2, 3)
    U, rho = unitary(rng, n), picos.HermitianVariable("rho", n)
    identity, energy = picos.Constant(U @ U.conj().T), (rho | hermitian(rng, n)).real
    commutes = identity * rho == rho * identity
    return problem("min", energy, rho >> 0, picos.trace(rho).real == 1, commutes)


def picos_computed_face(rng: Generator) -> picos.Problem:
    """A computed projector exposes a true face. The cost commutes with it."""
    n = size(rng, 3, 5)
    Q, X = orthogonal(rng, n), picos.SymmetricVariable("X", n)
    cost, face = X | with_spectrum(Q, rng.normal(size=n)), (X | Q[:, 2:] @ Q[:, 2:].T) == 0
    return problem("min", cost, X >> 0, picos.trace(X) == 1, face)


def picos_common_kernel(rng: Generator) -> picos.Problem:
    """The last row and column of an LMI are noise."""
    n = size(rng, 2, 4)
    Q, t = orthogonal(rng, n + 1), picos.RealVariable("t")
    blocks = (np.eye(n), symmetric(rng, n))
    B, A = (picos.Constant(Q.T @ (Q[:, :n] @ block @ Q[:, :n].T) @ Q) for block in blocks)
    return problem("min", t, t * B >> A)


def picos_overloaded_bars(rng: Generator) -> picos.Problem:
    """Infeasible: bars are too weak for their load, beside a row of noise."""
    n = size(rng, 2, 5)
    angles, force = np.radians(rng.choice([90, 270], n)), picos.RealVariable("force", n)
    directions = picos.Constant(np.vstack([np.cos(angles), np.sin(angles)]))
    balance = directions * force == [0, n + rng.uniform(1, 2)]
    return problem("min", force | weights(rng, n), balance, force <= 1, force >= -1)


KINDS = (
    picos_flat_cables,
    picos_sine_series,
    picos_null_space,
    picos_triangular_system,
    picos_slider,
    picos_entanglement_threshold,
    picos_commutant,
    picos_computed_face,
    picos_common_kernel,
    picos_overloaded_bars,
)
