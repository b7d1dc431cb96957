"""Designs, estimates and bounds on probabilities."""

from math import factorial, prod

import cvxpy as cp
import numpy as np
from scipy.optimize import minimize
from scipy.special import kl_div

from benchmarks.hard.kinds import Posed, kind
from benchmarks.hard.parts import bordered, orthogonal


@kind((2, 1.5), (5, 2), (8, 1.5), (10, 1.1))
def extrapolation_design(degree: int, place: float) -> Posed:
    """Hoel and Levine's least variance of a polynomial's prediction outside [-1, 1]."""
    V = np.vander(np.cos(np.linspace(0, np.pi, 3 * degree + 1)), degree + 1)
    shares, variance = cp.Variable(len(V), nonneg=True), cp.Variable()
    target = place ** np.arange(degree, -1.0, -1)
    rules = [bordered(V.T @ cp.diag(shares) @ V, target, variance) >> 0, cp.sum(shares) == 1]
    return cp.Problem(cp.Minimize(variance), rules), np.cosh(degree * np.arccosh(place)) ** 2


@kind((2, 1), (6, 1), (9, 1), (4, 50))
def determinant_design(degree: int, reach: float) -> Posed:
    """Guest's design weighs the ends and the extrema of Legendre's polynomial equally."""
    best = reach * np.r_[-1, np.polynomial.Legendre.basis(degree).deriv().roots(), 1]
    V = np.vander(np.r_[best, reach * np.linspace(-0.95, 0.95, 12)], degree + 1)
    shares = cp.Variable(len(V), nonneg=True)
    model = cp.Problem(cp.Maximize(cp.log_det(V.T @ cp.diag(shares) @ V)), [cp.sum(shares) == 1])
    gaps = np.subtract.outer(best, best)[np.tril_indices(degree + 1, -1)]
    return model, 2 * np.log(gaps).sum() - (degree + 1) * np.log(degree + 1)


@kind((2, 8, 0), (2, 30, 1990), (3, 40, 1980), (7, 30, 0))
def trend(terms: int, years: int, first: int) -> Posed:
    """Fitting a power by the lower ones leaves the discrete Chebyshev polynomial."""
    t, coefficients = np.arange(years, dtype=float), cp.Variable(terms)
    residual = np.vander(first + t, terms) @ coefficients - t**terms
    squared: float = factorial(terms) ** 4 * prod(range(years - terms, years + terms + 1))
    squared /= factorial(2 * terms) * factorial(2 * terms + 1)
    return cp.Problem(cp.Minimize(cp.norm(residual)), []), np.sqrt(squared)


@kind((2,), (5,), (6,), (7,), error=1e-8)
def hilbert_form(n: int) -> Posed:
    """The entries of the inverse of Hilbert's matrix add up to n²."""
    H, bound = 1 / np.add.outer(np.arange(n), np.arange(n) + 1), cp.Variable()
    return cp.Problem(cp.Minimize(bound), [bordered(H, np.ones(n), bound) >> 0]), float(n * n)


def _chained(n: int, correlation: float) -> tuple[cp.Variable, list[cp.Constraint]]:
    R = cp.Variable((n, n), PSD=True)
    return R, [cp.diag(R) == 1, cp.diag(R, 1) == correlation]


@kind((3, 0.5), (10, 1e-2), (20, 1e-3), (6, 1e-4), error=1e-7)
def correlation_range(n: int, angle: float) -> Posed:
    """How unlike the ends of a chain of nearly equal variables can be: the angles add up."""
    R, rules = _chained(n, np.cos(angle))
    return cp.Problem(cp.Maximize(1 - R[0, -1]), rules), 2 * np.sin((n - 1) * angle / 2) ** 2


@kind((3, 0.5), (8, 0.999), (12, 0.9999), (5, 1 - 1e-6), error=1e-10)
def markov_completion(n: int, correlation: float) -> Posed:
    """The completion of largest entropy is the autoregression."""
    R, rules = _chained(n, correlation)
    return cp.Problem(cp.Maximize(cp.log_det(R)), rules), (n - 1) * np.log(1 - correlation**2)


@kind((3, 1, 1), (10, 1e-4, 6), (30, 1e-8, 4), (20, 1e6, 8), error=1e-8)
def least_variance(n: int, largest: float, decades: float) -> Posed:
    """A fully invested portfolio, where some combinations of assets are nearly free of risk."""
    variances, U, w = largest * np.logspace(0, -decades, n), orthogonal(n, n), cp.Variable(n)
    risk = cp.quad_form(w, cp.psd_wrap((U * variances) @ U.T))
    model = cp.Problem(cp.Minimize(risk), [cp.sum(w) == 1])
    return model, 1 / (U.sum(axis=0) ** 2 / variances).sum()


@kind((3, 1), (6, 1e-2), (12, 1e-4), ill_conditioned=False)
def arbitrage(n: int, premium: float) -> Posed:
    """With more assets than factors, a mispriced one gives unbounded gains at a bounded risk."""
    rng, w = np.random.default_rng(n), cp.Variable(n)
    loadings = rng.normal(size=(n // 2, n))
    returns = rng.normal(size=n // 2) @ loadings + premium * np.eye(n)[0]
    rules = [cp.norm(loadings @ w) <= 1, cp.sum(w) == 0]
    return cp.Problem(cp.Maximize(returns @ w), rules), cp.UNBOUNDED


@kind((0, 1, 2), (100, 1, 3), (1e3, 10, 30), (0, 1e-3, 100), error=1e-10)
def cantelli(mean: float, deviation: float, k: float) -> Posed:
    """The largest chance of lying k deviations above the mean, by a quadratic majorant."""
    Q, price = cp.Variable((2, 2), PSD=True), cp.Variable(nonneg=True)
    moments = np.array([[mean**2 + deviation**2, mean], [mean, 1]])
    beyond = np.array([[0, 0.5], [0.5, -mean - k * deviation]])
    rules = [Q - np.diag([0, 1]) >> price * beyond]
    return cp.Problem(cp.Minimize(cp.trace(moments @ Q)), rules), 1 / (1 + k * k)


@kind((60, 10, 0), (500, 10, 1), (5000, 10, 2), error=1e-6, ill_conditioned=False)
def balance(samples: int, classes: int, seed: int) -> Posed:
    """How often to repeat each sample to even out the classes. A tangent plane bounds the error."""
    rng, shape = np.random.default_rng(seed), (classes, samples)
    counts = rng.poisson(30 / 2 ** np.arange(classes)[:, None], shape) * (rng.random(shape) < 0.3)
    target = float(counts.sum(axis=1).max())

    def divergence(x: np.ndarray) -> tuple[float, np.ndarray]:
        return kl_div(counts @ x, target).sum(), np.log(counts @ x / target) @ counts

    options = {"ftol": 0, "gtol": 1e-12, "maxcor": 30}
    bounds = [(1, 100)] * samples
    best = minimize(divergence, np.ones(samples), jac=True, bounds=bounds, options=options).x
    value, slope = divergence(best)
    assert slope @ (best - np.where(slope > 0, 1, 100)) <= 1e-6 * value
    repeats, totals = cp.Variable(samples), cp.Variable(classes)
    rules = [counts @ repeats == totals, repeats >= 1, repeats <= 100]
    return cp.Problem(cp.Minimize(cp.sum(cp.kl_div(totals, target))), rules), value
