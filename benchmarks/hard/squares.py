"""Sums of squares and moments, in the monomial basis."""

from math import factorial, prod

import cvxpy as cp
import numpy as np

from benchmarks.hard.kinds import Posed, kind
from benchmarks.hard.parts import (
    Polynomial,
    derivative,
    feasibility,
    is_square_sum,
    monomials,
    on_interval,
    plus,
    times,
)

_FORMS: dict[str, Polynomial] = {
    "sixth powers": {(6, 0): 1, (0, 6): 1, (0, 0): 1},
    "Motzkin": {(4, 2): 1, (2, 4): 1, (2, 2): -3, (0, 0): 1},
    "Choi and Lam": {(4, 2): 1, (0, 4): 1, (2, 0): 1, (2, 2): -3},
    "Robinson": {(6, 0): 1, (0, 6): 1, (0, 0): 1, (2, 2): 3}
    | dict.fromkeys([(4, 2), (2, 4), (4, 0), (2, 0), (0, 4), (0, 2)], -1),
}


def _lower_bound(p: Polynomial, weight: Polynomial) -> cp.Problem:
    """The largest γ for which (p - γ) times the weight is a sum of squares."""
    bound, weighted = cp.Variable(1), times(p, weight)
    basis = monomials(len(next(iter(p))), max(map(sum, weighted)) // 2)
    return cp.Problem(cp.Maximize(bound), [is_square_sum(basis, weighted, (-bound, [weight]))])


@kind((4,), (12,), (16,), (20,))
def chebyshev_minimum(degree: int) -> Posed:
    coefficients = np.polynomial.chebyshev.cheb2poly(np.eye(degree + 1)[-1])
    return _lower_bound({(k,): a for k, a in enumerate(coefficients)}, {(0,): 1}), -1.0


@kind(*((name,) for name in _FORMS), ill_conditioned=False)
def no_square_sum(name: str) -> Posed:
    """The classical nonnegative polynomials that are no sums of squares."""
    return feasibility([is_square_sum(monomials(2, 3), _FORMS[name])], name == "sixth powers")


@kind(("Robinson", 1), ("Motzkin", 1), ("Motzkin", 2), ("Choi and Lam", 1), ill_conditioned=False)
def with_denominator(name: str, power: int) -> Posed:
    """A power of 1 + x² + y² makes them so. Each has the least value 0, here raised to 1."""
    weight = times(*[{(0, 0): 1, (2, 0): 1, (0, 2): 1}] * power)
    return _lower_bound(plus(_FORMS[name], {(0, 0): 1}), weight), 1.0


@kind((1, 1), (100, 1), (100, 5), (1e4, 2))
def rosenbrock(steepness: float, place: float) -> Posed:
    valley, slope = {(0, 1): 1, (2, 0): -1}, {(0, 0): place, (1, 0): -1}
    p = plus(times({(0, 0): steepness}, valley, valley), times(slope, slope), {(0, 0): 1})
    return _lower_bound(p, {(0, 0): 1}), 1.0


@kind((2, -1, 1), (10, -1, 1), (14, -1, 1), (6, 0, 1), (6, 0, 10))
def least_deviation(degree: int, low: float, high: float) -> Posed:
    """The monic polynomial nearest to zero on an interval is Chebyshev's."""
    p, deviation, one = cp.Variable(degree + 1), cp.Variable(), np.eye(degree + 1)[0]
    rules = [deviation * one + sign * p == on_interval(degree, low, high) for sign in (1, -1)]
    model = cp.Problem(cp.Minimize(deviation), [*rules, p[-1] == 1])
    return model, 2 * ((high - low) / 4) ** degree


@kind((2,), (5,), (7,), (9,))
def next_moment(n: int) -> Posed:
    """The least moment of order 2n that can follow a normal law's is that of Gauss's quadrature."""
    normal = [0 if k % 2 else prod(range(1, k, 2)) for k in range(2 * n + 1)]
    moments = cp.Variable(2 * n + 1)
    hankel = moments[np.add.outer(np.arange(n + 1), np.arange(n + 1))]
    model = cp.Problem(cp.Minimize(moments[-1]), [hankel >> 0, moments[:-1] == normal[:-1]])
    return model, float(normal[-1] - factorial(n))


@kind((2, 1, 2), (28, 2, 2), (28, 1, 4), (28, 3, 4))
def lorenz_mean(r: float, power: int, degree: int) -> Posed:
    """Means of z, z² and z³ in the Lorenz system are largest at rest, as Goluskin proved."""
    field = [
        {(0, 1, 0): 10.0, (1, 0, 0): -10.0},
        {(1, 0, 0): r, (0, 1, 0): -1.0, (1, 0, 1): -1.0},
        {(1, 1, 0): 1.0, (0, 0, 1): -8 / 3},
    ]
    rates = [
        plus(*(times(f, derivative({m: 1}, axis)) for axis, f in enumerate(field)))
        for m in monomials(3, degree, 1)
    ]
    bound, V = cp.Variable(1), cp.Variable(len(rates))
    free = (bound, [{(0, 0, 0): 1}]), (V, rates)
    rule = is_square_sum(monomials(3, degree // 2), {(0, 0, power): -1}, *free)
    return cp.Problem(cp.Minimize(bound), [rule]), (r - 1.0) ** power


@kind((1, 1, 2, 2), (10, 14, 20, 4), (10, 14, 20, 8), (3, 4.8, 8, 6))
def attraction(a: float, b: float, c: float, degree: int) -> Posed:
    """The largest disc in which V = (ax² + cy²)² - (2bxy)² falls along x' = (V - 1) grad V.

    The rate vanishes where V = 1, and the nearest such point is on an axis.
    """
    V = {(4, 0): a * a, (2, 2): 2 * a * c - 4 * b * b, (0, 4): c * c}
    rate, square = times({(0, 0): 8}, V, plus(V, {(0, 0): -1})), {(2, 0): 1, (0, 2): 1}
    weight = times(*[square] * (degree // 2 + 3))
    multiples = [times(rate, {m: 1}) for m in monomials(2, degree)]
    level, multiplier = cp.Variable(1), cp.Variable(len(multiples))
    free = (-level, [weight]), (multiplier, multiples)
    rule = is_square_sum(monomials(2, degree // 2 + 4, 2), times(weight, square), *free)
    return cp.Problem(cp.Maximize(level), [rule]), 1 / max(a, c)


@kind((0.5,), (0.0,), (0.1,), (0.23,), (0.24,), ill_conditioned=False)
def horn_matrix(shift: float) -> Posed:
    """Horn's copositive matrix is semidefinite plus nonnegative once √5 - 2 joins its diagonal."""
    cycle = np.roll(np.eye(5), 1, axis=0)
    horn, N = 1 - 2 * (cycle + cycle.T), cp.Variable((5, 5), symmetric=True)
    return feasibility([N >= 0, horn + shift * np.eye(5) - N >> 0], shift > np.sqrt(5) - 2)


@kind((3, 0), (4, 1), (5, 2), ill_conditioned=False)
def assignment(n: int, seed: int) -> Posed:
    """The doubly nonnegative relaxation has no interior. For data of rank one it is exact."""
    (a, b), eye = np.random.default_rng(seed).integers(1, 20, (2, n)), np.eye(n)
    Y, cost = cp.Variable((n * n, n * n), PSD=True), np.kron(a, b)
    placed = cp.reshape(cp.diag(Y), (n, n), order="F")
    clashes = np.kron(eye, 1 - eye) + np.kron(1 - eye, eye)
    rules = [Y >= 0, cp.sum(cp.multiply(clashes, Y)) == 0, cp.sum(Y) == n * n]
    rules += [cp.sum(placed, axis=axis) == 1 for axis in (0, 1)]
    return cp.Problem(cp.Minimize(cost @ Y @ cost), rules), float(np.sort(a) @ -np.sort(-b)) ** 2
