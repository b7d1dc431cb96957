"""Statistics, finance and elimination by hand. Each docstring says where the noise is."""

import cvxpy as cp
import numpy as np
from numpy.random import Generator
from scipy.linalg import null_space

from benchmarks.computed.data import of_rank, size, weights


def centred_covariates(rng: Generator, n: int) -> np.ndarray:
    """The last covariate is a sum of shares, so centring leaves only noise of it."""
    total = rng.dirichlet(np.ones(7), n).sum(axis=1)
    covariates = np.column_stack([rng.normal(size=(n, 2)), total])
    return covariates - covariates.mean(axis=0)


def logistic_regression(rng: Generator) -> cp.Problem:
    """A free column is noise. Each subject has both responses, so nothing separates them."""
    n = size(rng, 4, 7)
    score = centred_covariates(rng, n) @ cp.Variable(3) + cp.Variable()
    loss = cp.sum(cp.logistic(score)) - rng.uniform(0.1, 0.9, n) @ score
    return cp.Problem(cp.Minimize(loss))


def entropy_balancing(rng: Generator) -> cp.Problem:
    """Balancing a constant covariate is an equality row of noise."""
    n = size(rng, 5, 9)
    w = cp.Variable(n)
    rules = [centred_covariates(rng, n).T @ w == 0, cp.sum(w) == 1]
    return cp.Problem(cp.Minimize(cp.sum(cp.rel_entr(w, weights(rng, n) / n))), rules)


def short_history_portfolio(rng: Generator) -> cp.Problem:
    """Fewer days than assets make the covariance singular, and a riskless asset's row noise."""
    n = size(rng, 4, 8)
    prices = np.cumprod(np.full(4, 1 + rng.uniform(0.01, 0.05)))
    returns = np.column_stack([rng.normal(0.1, 0.5, (3, n - 1)), prices[1:] / prices[:-1] - 1])
    w = cp.Variable(n, nonneg=True)
    utility = returns.mean(axis=0) @ w - cp.quad_form(w, cp.psd_wrap(np.cov(returns.T)))
    return cp.Problem(cp.Maximize(utility), [cp.sum(w) == 1])


def fair_prices(rng: Generator) -> cp.Problem:
    """Every expected profit is noise, and positions have no upper limit."""
    n, states = size(rng, 2, 5), size(rng, 3, 6)
    payoffs, odds = rng.uniform(0, 2, (states, n)), rng.dirichlet(np.ones(states))
    profit, position = odds @ (payoffs - odds @ payoffs), cp.Variable(n, nonneg=True)
    return cp.Problem(cp.Maximize(profit @ position), [weights(rng, n) @ position >= 1])


def stationary_distribution(rng: Generator) -> cp.Problem:
    """The balance equations are dependent up to noise, so the last pivot is noise."""
    n = size(rng, 2, 7)
    transitions, p = rng.dirichlet(np.full(n, 3), n), cp.Variable(n)
    rules = [(transitions.T - np.eye(n)) @ p == 0, cp.sum(p) == 1]
    return cp.Problem(cp.Maximize(rng.normal(size=n) @ p), rules)


def triangular_system(rng: Generator) -> cp.Problem:
    """QR of dependent equations leaves noise in the last rows, and on their right sides."""
    n = size(rng, 4, 7)
    A, x = of_rank(rng, n, n, n - 2), cp.Variable(n, nonneg=True)
    Q, R = np.linalg.qr(A)
    return cp.Problem(cp.Minimize(weights(rng, n) @ x), [R @ x == Q.T @ (A @ weights(rng, n))])


def eliminated_equations(rng: Generator) -> cp.Problem:
    """Equations are solved by a null space and imposed again: noise on both sides."""
    n = size(rng, 4, 7)
    A, b = rng.normal(size=(2, n)), rng.normal(size=2)
    x = np.linalg.lstsq(A, b)[0] + null_space(A) @ cp.Variable(n - 2)
    return cp.Problem(cp.Minimize(cp.sum_squares(x - rng.normal(size=n))), [A @ x == b])


def active_inequalities(rng: Generator) -> cp.Problem:
    """A step along the active inequalities turns them into rows of noise."""
    n = size(rng, 4, 7)
    G, step = rng.normal(size=(n + 2, n)), cp.Variable(n - 2)
    slack = np.append([0, 0], weights(rng, n))
    rules = [G @ null_space(G[:2]) @ step <= slack, cp.norm(step) <= 2]
    return cp.Problem(cp.Minimize(rng.normal(size=n - 2) @ step), rules)


def exact_fit(rng: Generator) -> cp.Problem:
    """The residual of an exact fit is fitted again, so every right side is noise."""
    n = size(rng, 2, 4)
    A, correction = rng.normal(size=(n + 3, n)), cp.Variable(n)
    b = A @ rng.normal(size=n)
    residual = b - A @ np.linalg.lstsq(A, b)[0]
    return cp.Problem(cp.Minimize(cp.norm1(correction)), [A @ correction == residual])


def noise_as_pivot(rng: Generator) -> cp.Problem:
    """A free variable is in one equation only, with a coefficient that should have cancelled."""
    n = size(rng, 3, 6)
    sample, x, shift = rng.normal(size=7), cp.Variable(n, nonneg=True), cp.Variable()
    budget = weights(rng, n) @ x + np.sum(sample - sample.mean()) * shift == 1
    return cp.Problem(cp.Minimize(weights(rng, n) @ x), [budget])


def contradictory_totals(rng: Generator) -> cp.Problem:
    """Infeasible: rows that are dependent up to noise have independent right sides."""
    n = size(rng, 3, 6)
    A, x = of_rank(rng, n, n, n - 1), cp.Variable(n)
    b = A @ rng.normal(size=n) + np.linalg.svd(A)[0][:, -1]
    return cp.Problem(cp.Minimize(cp.norm(x)), [A @ x == b])


KINDS = (
    logistic_regression,
    entropy_balancing,
    short_history_portfolio,
    fair_prices,
    stationary_distribution,
    triangular_system,
    eliminated_equations,
    active_inequalities,
    exact_fit,
    noise_as_pivot,
    contradictory_totals,
)
