"""Further CVXPY models of what people solve, with their sizes as arguments."""

from itertools import combinations, combinations_with_replacement

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from numpy.random import default_rng
from scipy.spatial import KDTree

import sdpjordan as sj
from examples.crossing_number import crossing_matrix, doubly_nonnegative_problem
from examples.hamming_theta import theta_problem
from examples.horn_copositivity import HORN, copositivity_problem
from examples.polarity_theta import polarity_graph
from examples.quadratic_assignment import assignment_problem


def _neighbours(points: np.ndarray, count: int) -> np.ndarray:
    """The ends of the edges from each point to its nearest others, as two rows."""
    nearest = KDTree(points).query(points, count + 1)[1][:, 1:]
    pairs = np.column_stack([np.arange(len(points)).repeat(count), nearest.ravel()])
    return np.unique(np.sort(pairs), axis=0).T


def _incidence(tails: np.ndarray, heads: np.ndarray, nodes: int) -> sp.csr_array:
    identity = sp.eye_array(nodes, format="csr")
    return identity[tails] - identity[heads]


def _collecting(terms: list[tuple[int, ...]]) -> sp.csr_array:
    """The matrix that adds up equal terms, with a row for each in order of first appearance."""
    number = {term: row for row, term in enumerate(dict.fromkeys(terms))}
    return sp.csr_array((np.ones(len(terms)), ([number[t] for t in terms], np.arange(len(terms)))))


# Semidefinite programs ----------------------------------------------------------------------------


def sensor_localization(sensors: int) -> cp.Problem:
    """Biswas and Ye's relaxation, for noisy distances. Every tenth sensor is near an anchor."""
    rng = default_rng(0)
    places = rng.random((sensors, 2))
    i, j = _neighbours(places, 6)
    anchored = np.arange(0, sensors, 10).repeat(3)
    anchors = places[anchored] + rng.normal(0, 0.1, (len(anchored), 2))
    Z = cp.Variable((sensors + 2, sensors + 2), PSD=True)
    X, Y = Z[2:, :2], Z[2:, 2:]
    to_anchors = Y[anchored, anchored] - 2 * cp.sum(cp.multiply(anchors, X[anchored]), axis=1)
    squares = cp.hstack([Y[i, i] + Y[j, j] - 2 * Y[i, j], to_anchors + np.sum(anchors**2, axis=1)])
    gaps = np.vstack([places[i] - places[j], places[anchored] - anchors])
    measured = np.linalg.norm(gaps, axis=1) * rng.normal(1, 0.05, len(gaps))
    return cp.Problem(cp.Minimize(cp.norm1(squares - measured**2)), [Z[:2, :2] == np.eye(2)])


def variance_unfolding(points: int) -> cp.Problem:
    """Spread a spiral as far as the distances between neighbours allow."""
    rng = default_rng(1)
    t = np.linspace(2, 9, points)
    data = np.column_stack([t * np.cos(t), t * np.sin(t), 3 * rng.random(points)]) / 9
    i, j = _neighbours(data, 4)
    K = cp.Variable((points, points), PSD=True)
    near = K[i, i] + K[j, j] - 2 * K[i, j] <= np.sum((data[i] - data[j]) ** 2, axis=1)
    return cp.Problem(cp.Maximize(cp.trace(K) - 2 * cp.sum(K) / points), [near])


def box_with_products(order: int) -> cp.Problem:
    """A nonconvex quadratic on the unit box, with all of McCormick's inequalities."""
    Y = cp.Variable((order + 1, order + 1), PSD=True)
    i, j = np.triu_indices(order)
    u, v, uv = Y[0, i + 1], Y[0, j + 1], Y[i + 1, j + 1]
    rules = [Y[0, 0] == 1, uv >= 0, uv <= u, uv <= v, uv >= u + v - 1]
    cost = default_rng(2).integers(-50, 51, Y.shape)
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(cost, Y))), rules)


def quartic_on_sphere(variables: int) -> cp.Problem:
    """The largest t for which a random quartic form less t |x|⁴ is a sum of squares."""
    basis = list(combinations_with_replacement(range(variables), 2))
    collect = _collecting([tuple(sorted(u + v)) for u in basis for v in basis])
    squares = np.array([i == j for i, j in basis], dtype=float)
    sphere = collect @ np.outer(squares, squares).ravel()
    Q, t = cp.Variable((len(basis), len(basis)), PSD=True), cp.Variable()
    form = default_rng(3).standard_normal(len(sphere))
    return cp.Problem(cp.Maximize(t), [collect @ cp.vec(Q, "C") == form - t * sphere])


def binary_moments(variables: int) -> cp.Problem:
    """The second level of Lasserre's hierarchy, for a random quadratic in signs."""
    basis = [set(term) for size in range(3) for term in combinations(range(variables), size)]
    spread = _collecting([tuple(sorted(u ^ v)) for u in basis for v in basis]).T
    y = cp.Variable(spread.shape[1])
    moments = cp.reshape(spread @ y, (len(basis), len(basis)), "C")
    cost = default_rng(4).standard_normal(len(basis)) @ y[: len(basis)]
    return cp.Problem(cp.Minimize(cost), [moments >> 0, y[0] == 1])


def robust_feedback(states: int, plants: int) -> cp.Problem:
    """One state feedback for a polytope of plants in discrete time, of least H2 bound."""
    rng = default_rng(5)
    inputs, identity = states // 3, np.eye(states)
    nominal = rng.normal(0, states**-0.5, (states, states))
    B = rng.standard_normal((states, inputs))
    X, Y = cp.Variable((states, states), symmetric=True), cp.Variable((inputs, states))
    Z = cp.Variable((inputs, inputs), symmetric=True)
    rules = [cp.bmat([[Z, Y], [Y.T, X]]) >> 0]
    for A in nominal + rng.normal(0, 0.05 * states**-0.5, (plants, states, states)):
        closed = A @ X + B @ Y
        rules.append(cp.bmat([[X - identity, closed], [closed.T, X]]) >> 0)
    return cp.Problem(cp.Minimize(cp.trace(X) + cp.trace(Z)), rules)


def unstable_switching(states: int) -> cp.Problem:
    """Infeasible: stable systems that have no quadratic Lyapunov function in common."""
    upper = np.triu(default_rng(6).standard_normal((3, states, states)), 1) - np.eye(states)
    P = cp.Variable((states, states), symmetric=True)
    rules = [A.T @ P + P @ A << 0 for A in (*upper[:2], upper[2].T)]
    return cp.Problem(cp.Minimize(cp.trace(P)), [P >> np.eye(states), *rules])


def gradient_worst_case(steps: int) -> cp.Problem:
    """Drori and Teboulle's performance estimation of gradient descent: 1 / (4 steps + 2)."""
    order = steps + 2
    # Each row writes an iterate or its gradient in the start and the gradients. The optimum is 0.
    points, gradients = -np.tri(order), np.eye(order, k=1)
    points[:, 0], points[-1] = 1, 0
    i, j = np.nonzero(1 - np.eye(order))
    G, f = cp.Variable((order, order), PSD=True), cp.Variable(order)
    change = gradients[i] - gradients[j]
    forms = gradients[j, :, None] * (points[i] - points[j])[:, None]
    forms += change[:, :, None] * change[:, None] / 2
    interpolation = f[i] >= f[j] + sp.csr_array(forms.reshape(len(i), -1)) @ cp.vec(G, "C")
    return cp.Problem(cp.Maximize(f[steps]), [interpolation, f[-1] == 0, G[0, 0] <= 1])


def lipschitz_bound(width: int) -> cp.Problem:
    """Of a network with one hidden layer, whose activations have slopes from 0 to 1."""
    first, second = default_rng(7).normal(0, width**-0.5, (2, width, width))
    T, bound = cp.diag(cp.Variable(width, nonneg=True)), cp.Variable()
    last = second[:10].T @ second[:10]
    block = cp.bmat([[bound * np.eye(width), -first.T @ T], [-T @ first, 2 * T - last]])
    return cp.Problem(cp.Minimize(bound), [block >> 0])


def line_spectrum(samples: int) -> cp.Problem:
    """The least atomic norm of a sum of sinusoids of which half the samples are seen."""
    rng = default_rng(8)
    signal = np.exp(2j * np.pi * np.outer(np.arange(samples), rng.random(4))).sum(axis=1)
    seen = rng.permutation(samples)[: samples // 2]
    Z = cp.Variable((samples + 1, samples + 1), hermitian=True)
    T = Z[1:, 1:]
    rules = [Z >> 0, T[1:, 1:] == T[:-1, :-1], Z[1 + seen, 0] == signal[seen]]
    return cp.Problem(cp.Minimize(cp.real(Z[0, 0] + T[0, 0])), rules)


def factor_analysis(order: int) -> cp.Problem:
    """The most variance that can be put down to independent noise."""
    rng = default_rng(9)
    data = rng.standard_normal((order, 5)) @ rng.standard_normal((5, 3 * order))
    noise = cp.Variable(order, nonneg=True)
    covariance = np.cov(data + rng.standard_normal(data.shape))
    return cp.Problem(cp.Maximize(cp.sum(noise)), [covariance - cp.diag(noise) >> 0])


# Linear and quadratic programs --------------------------------------------------------------------


def multicommodity_flow(nodes: int, goods: int) -> cp.Problem:
    """The least congestion with which each of some sources can serve all the nodes."""
    rng = default_rng(10)
    i, j = _neighbours(rng.random((nodes, 2)), 6)
    E = _incidence(np.r_[i, j], np.r_[j, i], nodes)
    demand = rng.random((nodes, goods))
    demand[:goods] -= np.diag(demand.sum(axis=0))
    flow, load = cp.Variable((E.shape[0], goods), nonneg=True), cp.Variable()
    rules = [E.T @ flow == demand, cp.sum(flow, axis=1) <= load * rng.uniform(1, 3, E.shape[0])]
    return cp.Problem(cp.Minimize(load + cp.sum(flow) / flow.size), rules)


def set_cover(elements: int) -> cp.Problem:
    rng = default_rng(11)
    covers = sp.csr_array(rng.random((elements, 5 * elements)) < 6 / elements).astype(float)
    x = cp.Variable(covers.shape[1], nonneg=True)
    return cp.Problem(cp.Minimize(rng.uniform(1, 10, x.size) @ x), [covers @ x >= 1])


def value_at_risk(scenarios: int, assets: int) -> cp.Problem:
    """The portfolio of least conditional value at risk."""
    returns = default_rng(12).standard_t(4, (scenarios, assets)) / 50 + np.linspace(0, 0.01, assets)
    w, level = cp.Variable(assets, nonneg=True), cp.Variable()
    risk = level + 20 * cp.mean(cp.pos(-returns @ w - level))
    return cp.Problem(cp.Minimize(risk), [cp.sum(w) == 1])


def trend_filter(samples: int) -> cp.Problem:
    rng = default_rng(13)
    noisy = np.abs(np.linspace(0, 20, samples) % 4 - 2) + rng.normal(0, 0.3, samples)
    x = cp.Variable(samples)
    return cp.Problem(cp.Minimize(cp.sum_squares(x - noisy) + 20 * cp.norm1(cp.diff(x, 2))))


def obstacle(side: int) -> cp.Problem:
    """A membrane over a bump. It has the symmetry of the square."""
    t = (2 * np.arange(side) - side + 1) / side
    u = cp.Variable((side, side))
    energy = cp.sum_squares(cp.diff(u, axis=0)) + cp.sum_squares(cp.diff(u, axis=1))
    rules = [u >= 1 - 3 * np.add.outer(t**2, t**2), u[[0, -1]] == 0, u[:, [0, -1]] == 0]
    return cp.Problem(cp.Minimize(energy), rules)


# Second-order cones -------------------------------------------------------------------------------


def group_lasso(points: int, groups: int) -> cp.Problem:
    rng = default_rng(14)
    data, W = rng.standard_normal((points, 5 * groups)), cp.Variable((groups, 5))
    target = data[:, :20].sum(axis=1) + rng.standard_normal(points)
    misfit = cp.norm(data @ cp.vec(W, "C") - target)
    return cp.Problem(cp.Minimize(misfit + 3 * cp.sum(cp.norm(W, axis=1))))


def antenna_array(elements: int) -> cp.Problem:
    """The weights with the lowest side lobes, and a bounded gain of noise."""
    x, y = default_rng(15).uniform(0, elements**0.5, (2, elements))
    angles = np.r_[0, np.linspace(0.3, 2 * np.pi - 0.3, 5 * elements)]
    steering = np.exp(2j * np.pi * (np.outer(np.cos(angles), x) + np.outer(np.sin(angles), y)))
    w = cp.Variable(elements, complex=True)
    rules = [steering[0] @ w == 1, cp.norm(w) <= 0.5]
    return cp.Problem(cp.Minimize(cp.max(cp.abs(steering[1:] @ w))), rules)


def soft_landing(steps: int) -> cp.Problem:
    """The least fuel that brings a point mass to rest, above a glide slope."""
    place, speed = cp.Variable((steps + 1, 3)), cp.Variable((steps + 1, 3))
    thrust, pause = cp.Variable((steps, 3)), 20 / steps
    effort = cp.norm(thrust, axis=1)
    rules = [place[0] == [5, 4, 10], speed[0] == [-1, 0.5, -1], place[-1] == 0, speed[-1] == 0]
    rules += [cp.diff(speed) == pause * (thrust - np.tile([0, 0, 1], (steps, 1))), effort <= 1.5]
    rules += [cp.diff(place) == pause * (speed[1:] + speed[:-1]) / 2]
    rules += [cp.norm(place[:-1, :2], axis=1) <= 2 * place[:-1, 2]]
    return cp.Problem(cp.Minimize(pause * cp.sum(effort)), rules)


# Exponential cones --------------------------------------------------------------------------------


def power_control(links: int) -> cp.Problem:
    """A geometric program: the powers that give the best worst ratio of signal to interference."""
    rng = default_rng(16)
    gains, level = rng.normal(-4, 1, (links, links)), cp.Variable(links)
    excess = cp.log_sum_exp(gains + level[None] - level[:, None], axis=1)
    return cp.Problem(cp.Minimize(cp.max(excess)), [cp.abs(level) <= 2])


def photon_deblurring(pixels: int) -> cp.Problem:
    """The likeliest intensities behind blurred Poisson counts, of small total variation."""
    blur = sp.diags_array([0.1, 0.2, 0.4, 0.2, 0.1], offsets=range(-2, 3), shape=(pixels, pixels))
    counts = default_rng(17).poisson(blur @ (10.0 + 20 * (np.arange(pixels) % 100 < 30)))
    x = cp.Variable(pixels, nonneg=True)
    return cp.Problem(cp.Minimize(cp.sum(blur @ x) - counts @ cp.log(blur @ x) + cp.tv(x)))


# Symmetric problems of the examples, by their sizes -----------------------------------------------


def crossing_number(points: int) -> sj.Problem:
    return doubly_nonnegative_problem(crossing_matrix(points))


def polarity_theta(prime: int) -> sj.Problem:
    graph = polarity_graph(prime)
    return theta_problem(len(graph), np.argwhere(np.triu(graph)))


def horn_copositivity(level: int) -> sj.Problem:
    return copositivity_problem(HORN, level)


def linear_arrangement(order: int) -> sj.Problem:
    """A quadratic assignment: lay a cycle along a line, with the least total length."""
    shift, sites = np.roll(np.eye(order), 1, axis=0), np.arange(order)
    return assignment_problem(shift + shift.T, np.abs(np.subtract.outer(sites, sites)))
