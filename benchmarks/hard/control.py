"""Linear matrix inequalities of systems and control."""

from fractions import Fraction

import cvxpy as cp
import numpy as np

from benchmarks.hard.kinds import Posed, kind
from benchmarks.hard.parts import bordered, complex_normal, feasibility, orthogonal


def _with_abscissa(n: int, abscissa: float, seed: int) -> np.ndarray:
    A = np.random.default_rng(seed).normal(size=(n, n)) / np.sqrt(n)
    return A - (np.linalg.eigvals(A).real.max() - abscissa) * np.eye(n)


def _common_lyapunov(*systems: np.ndarray) -> list[cp.Constraint]:
    P, eye = cp.Variable(systems[0].shape, symmetric=True), np.eye(len(systems[0]))
    return [P >> eye, *(A.T @ P + P @ A << -eye for A in systems)]


@kind((3, -1, 0), (8, 0.3, 1), (8, 0.3, 2), (12, 0.1, 3), (8, -1e-3, 4), ill_conditioned=False)
def lyapunov(n: int, abscissa: float, seed: int) -> Posed:
    """A system has a quadratic Lyapunov function just when it is stable."""
    return feasibility(_common_lyapunov(_with_abscissa(n, abscissa, seed)), abscissa < 0)


@kind((1, 1, 1), (20, 2e-3, 1e-7), (50, 1e-2, 1e-6), (5, 1e-4, 1e-8))
def circuit(ohms: float, henries: float, farads: float) -> Posed:
    """A series circuit in SI units is stable."""
    A = np.array([[0, 1 / farads], [-1 / henries, -ohms / henries]])
    return feasibility(_common_lyapunov(A), True)


@kind((0.3, 1), (1e-2, 10), (1e-3, 1), (1e-2, 300))
def resonance_peak(damping: float, frequency: float) -> Posed:
    """The H∞ norm of an oscillator, by the bounded real lemma."""
    A = np.array([[0, 1], [-(frequency**2), -2 * damping * frequency]])
    B, C = np.array([[0], [frequency**2]]), np.array([[1.0, 0]])
    P, gain, zero = cp.Variable((2, 2), PSD=True), cp.Variable((1, 1)), np.zeros((1, 1))
    M = cp.bmat([[A.T @ P + P @ A, P @ B, C.T], [B.T @ P, -gain, zero], [C, zero, -gain]])
    return cp.Problem(cp.Minimize(gain), [M << 0]), 0.5 / damping / np.sqrt(1 - damping**2)


@kind((3, 1), (6, 4), (8, 6), (5, 8), error=1e-8)
def stiff_energy(n: int, decades: int) -> Posed:
    """The squared H₂ norm of modes whose rates span some decades."""
    rates, U = np.logspace(-decades / 2, decades / 2, n), orthogonal(n, n)
    A, b, P = -(U * rates) @ U.T, U.sum(axis=1), cp.Variable((n, n), PSD=True)
    model = cp.Problem(cp.Minimize(b @ P @ b), [A @ P + P @ A.T + np.outer(b, b) << 0])
    return model, (1 / np.add.outer(rates, rates)).sum()


@kind((1,), (1e-6,), (1e-10,), (1e8,))
def regulator(price: float) -> Posed:
    """The Riccati inequality of a double integrator, with cheap or dear control."""
    A, P = np.eye(2, k=1), cp.Variable((2, 2), symmetric=True)
    rules = [bordered(A.T @ P + P @ A + np.diag([1, 0]), P[:, 1], price) >> 0]
    return cp.Problem(cp.Maximize(cp.trace(P)), rules), np.sqrt(2) * (price**0.25 + price**0.75)


@kind((3, -1, 0), (4, 0.5, 1), (7, 0.1, 2), (10, 1, 3), ill_conditioned=False)
def state_feedback(n: int, hidden: float, seed: int) -> Posed:
    """No feedback moves the `hidden` eigenvalue, which the input does not reach."""
    rng, U = np.random.default_rng(seed), orthogonal(seed, n)
    A, B = rng.normal(size=(n, n)), rng.normal(size=(n, 2))
    A[-1], B[-1] = hidden * np.eye(n)[-1], 0
    Q, Y = cp.Variable((n, n), symmetric=True), cp.Variable((2, n))
    closed = U @ A @ U.T @ Q + U @ B @ Y
    return feasibility([Q >> np.eye(n), closed + closed.T << -np.eye(n)], hidden < 0)


@kind((3, 0.5), (6, 0.9999), (6, 1 - 1e-6), (6, 1.05), (9, 1.001), error=1e-9)
def sampled_variance(n: int, radius: float) -> Posed:
    """The steady variance of a sampled system with a pole near the unit circle, or outside it."""
    poles, U = np.linspace(-0.4, radius, n), orthogonal(n, n)
    A, P = (U * poles) @ U.T, cp.Variable((n, n), PSD=True)
    model = cp.Problem(cp.Minimize(cp.trace(P)), [P - A @ P @ A.T >> np.eye(n)])
    return model, (1 / (1 - poles**2)).sum() if radius < 1 else cp.INFEASIBLE


@kind((1, 2), (0.1, 1.3), (0.1, 1.15), (0.01, 1.5), (1, 100), ill_conditioned=False)
def switching(damping: float, stiffness: float) -> Posed:
    """Two planar systems share a Lyapunov function unless A B or A B⁻¹ has a negative eigenvalue.

    That is Shorten and Narendra's condition.
    """
    A, B = (np.array([[0, 1], [-k, -damping]]) for k in (1, stiffness))
    values = np.linalg.eigvals([A @ B, A @ np.linalg.inv(B)])
    return feasibility(_common_lyapunov(A, B), not ((values.imag == 0) & (values.real < 0)).any())


@kind((1, 2, 0.5), (1, 1e3, 0.99), (1, 2, 1.01), (10, 1e4, 1.5), ill_conditioned=False)
def passivity(p: float, q: float, share: float) -> Posed:
    """(s + z) / (s + p)(s + q) is positive real just when z is at most p + q."""
    A, P = np.array([[0, 1], [-p * q, -p - q]]), cp.Variable((2, 2), PSD=True)
    return feasibility([A.T @ P + P @ A << 0, P[:, 1] == [share * (p + q), 1]], share <= 1)


@kind((5, 1), (100, 1e-3), (400, 1), (300, 100))
def rest_to_rest(steps: int, period: float) -> Posed:
    """The least effort that moves a unit mass by one metre."""
    x, v, u = cp.Variable(steps + 1), cp.Variable(steps + 1), cp.Variable(steps)
    rules = [cp.diff(x) == period * v[:-1], cp.diff(v) == period * u]
    rules += [x[0] == 0, v[0] == 0, x[-1] == 1, v[-1] == 0]
    squared = Fraction(12, steps * (steps**2 - 1))
    return cp.Problem(cp.Minimize(cp.norm(u)), rules), np.sqrt(float(squared)) / period**2


@kind((3, 0, 1.5), (4, 2, 1.01), (4, 0, 0.99), (6, 1, 0.9), ill_conditioned=False)
def structured_gain(n: int, decades: float, share: float) -> Posed:
    """Diagonal scalings bring the norm of a bᴴ down to Σ |aᵢ bᵢ|, and no further."""
    (a, b), spread = complex_normal(n, 2, n), np.logspace(0, decades, n)
    M, d = np.outer(a * spread, b.conj() / spread), cp.Variable(n)
    level = share * np.abs(a * b).sum()
    return feasibility([d >= 1, M.conj().T @ cp.diag(d) @ M << level**2 * cp.diag(d)], share > 1)


@kind((0, 0.25, 0.2), (10, 0.17, 0.1), (25, 0.25, 0.2), (100, 0.3, 0.1), error=1e-8)
def collision_risk(place: float, east: float, north: float) -> Posed:
    """The worst conditional value at risk of minus the squared distance to an obstacle.

    Its mean and covariance lie in a Gelbrich ball. The value does not depend on the `place`.
    """
    radius, tail, eye = 1e-4, 0.05, np.eye(2)
    mean, root = place * np.array([1, 0.8]), np.array([[0.04, 0.005], [0.005, 0.03]])
    robot = mean + np.array([east, north])
    Z, Y, y = cp.Variable((2, 2), PSD=True), cp.Variable((2, 2), symmetric=True), cp.Variable(2)
    level, y0, z, price = cp.Variable(), cp.Variable(), cp.Variable(), cp.Variable(nonneg=True)
    rules = [
        bordered(Y, y, y0) >> 0,
        bordered(Y + eye, y - robot, y0 + level + robot @ robot) >> 0,
        bordered(price * eye - Y, y + price * mean, z) >> 0,
        cp.bmat([[price * eye - Y, price * root], [price * root, Z]]) >> 0,
    ]
    worst = y0 + z + cp.trace(Z) + price * (radius**2 - mean @ mean - (root**2).sum())
    angles = np.linspace(0, 2 * np.pi, 400_000)
    ellipse = np.sqrt(1 / tail - 1) * root @ [np.cos(angles), np.sin(angles)]
    clearance = np.hypot(ellipse[0] - east, ellipse[1] - north).min() - radius / np.sqrt(tail)
    return cp.Problem(cp.Minimize(level + worst / tail), rules), -(clearance**2)
