"""CVXPY models of many kinds, at the sizes of daily work. Each function builds one afresh."""

from collections.abc import Callable
from functools import partial
from itertools import combinations, product

import cvxpy as cp
import numpy as np

from examples.hamming_theta import hamming_edges


def _normal(*shape: int) -> np.ndarray:
    return np.random.default_rng(shape).standard_normal(shape)


def _shift(order: int) -> np.ndarray:
    return np.eye(order)[np.arange(order) - 1]


def smallest_eigenvalue() -> cp.Problem:
    X = cp.Variable((4, 4), PSD=True)
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(_normal(4, 4), X))), [cp.trace(X) == 1])


def support_vector_machine(points: int = 400, features: int = 30) -> cp.Problem:
    data = _normal(points, features)
    labels, w, bias = np.sign(data[:, 0] + _normal(points)), cp.Variable(features), cp.Variable()
    hinge = cp.pos(1 - cp.multiply(labels, data @ w + bias))
    return cp.Problem(cp.Minimize(cp.sum(hinge) + cp.sum_squares(w)))


def logistic_regression(points: int = 300, features: int = 25) -> cp.Problem:
    data, w = _normal(points, features), cp.Variable(features)
    margins = cp.multiply(np.sign(data[:, 0] + _normal(points)), data @ w)
    return cp.Problem(cp.Minimize(cp.sum(cp.logistic(-margins)) + cp.norm1(w)))


def predictive_control(steps: int = 60, states: int = 8) -> cp.Problem:
    A, B = np.eye(states) + _normal(states, states) / 20, _normal(states, 2)
    x, u = cp.Variable((states, steps + 1)), cp.Variable((2, steps))
    rules = [x[:, 0] == 1, x[:, 1:] == A @ x[:, :-1] + B @ u, cp.abs(u) <= 1]
    return cp.Problem(cp.Minimize(cp.sum_squares(x) + cp.sum_squares(u)), rules)


def image_denoising(side: int = 40) -> cp.Problem:
    noisy, image = np.tri(side) + _normal(side, side) / 5, cp.Variable((side, side))
    return cp.Problem(cp.Minimize(cp.tv(image) + 3 * cp.sum_squares(image - noisy)))


def chebyshev_fit(points: int = 1500, degree: int = 20) -> cp.Problem:
    t, w = np.linspace(-1, 1, points), cp.Variable(degree + 1)
    basis = np.polynomial.chebyshev.chebvander(t, degree)
    return cp.Problem(cp.Minimize(cp.norm_inf(basis @ w - np.abs(t))))


def facility_location(clients: int = 500) -> cp.Problem:
    site = cp.Variable((1, 3))
    distances = cp.norm(_normal(clients, 3) - np.ones((clients, 1)) @ site, axis=1)
    return cp.Problem(cp.Minimize(cp.sum(cp.power(distances, 1.5, approx=False))))


def enclosing_ellipsoid(points: int = 80, order: int = 8) -> cp.Problem:
    A, b = cp.Variable((order, order), PSD=True), cp.Variable((order, 1))
    images = A @ _normal(order, points) + b @ np.ones((1, points))
    return cp.Problem(cp.Maximize(cp.log_det(A)), [cp.norm(images, axis=0) <= 1])


def common_lyapunov(order: int = 16, systems: int = 4) -> cp.Problem:
    P, identity = cp.Variable((order, order), symmetric=True), np.eye(order)
    plants = _normal(systems, order, order) / order**0.5 - 1.5 * identity
    return cp.Problem(cp.Minimize(cp.trace(P)), [A.T @ P + P @ A << -identity for A in plants])


def sparse_component(order: int = 40) -> cp.Problem:
    X, covariance = cp.Variable((order, order), PSD=True), np.cov(_normal(order, 2 * order))
    gain = cp.sum(cp.multiply(covariance, X)) - cp.sum(cp.abs(X)) / 10
    return cp.Problem(cp.Maximize(gain), [cp.trace(X) == 1])


def robust_components(order: int = 25) -> cp.Problem:
    data = _normal(order, 2) @ _normal(2, order) + 5 * (_normal(order, order) > 1.5)
    low = cp.Variable((order, order))
    return cp.Problem(cp.Minimize(cp.normNuc(low) + cp.sum(cp.abs(data - low)) / order**0.5))


def phase_retrieval(order: int = 16) -> cp.Problem:
    real, imaginary = _normal(2, 5 * order + 1, order)
    signal, *probes = real + 1j * imaginary
    X, A = cp.Variable((order, order), hermitian=True), np.array(probes)
    seen = cp.real(cp.sum(cp.multiply(A @ X, A.conj()), axis=1)) == np.abs(A @ signal) ** 2
    return cp.Problem(cp.Minimize(cp.real(cp.trace(X))), [X >> 0, seen])


def synchronization(order: int = 120) -> cp.Problem:
    X = cp.Variable((order, order), PSD=True)
    agreement = cp.sum(cp.multiply(_normal(order, order) + 0.1, X))
    return cp.Problem(cp.Maximize(agreement), [cp.diag(X) == 1])


def _theta(order: int, edges: np.ndarray, nonnegative: bool = False) -> cp.Problem:
    X = cp.Variable((order, order), PSD=True)
    rules = [cp.trace(X) == 1, X[edges[:, 0], edges[:, 1]] == 0, *[X >= 0] * nonnegative]
    return cp.Problem(cp.Maximize(cp.sum(X)), rules)


def random_graph_theta(order: int = 80) -> cp.Problem:
    return _theta(order, np.argwhere(np.triu(_normal(order, order) > 0.5, 1)))


def code_bound(bits: int = 6) -> cp.Problem:
    return _theta(2**bits, hamming_edges(bits, (1, 2)), nonnegative=True)


def ring_eigenvalue(order: int = 60) -> cp.Problem:
    """The diagonal of sum 0 that most lowers the top eigenvalue of a ring's stencil."""
    shift, d = _shift(order), cp.Variable(order)
    ring = 2 * np.eye(order) - shift - shift.T + shift @ shift + shift.T @ shift.T
    return cp.Problem(cp.Minimize(cp.lambda_max(ring + cp.diag(d))), [cp.sum(d) == 0])


def bell_violation(settings: int = 5) -> cp.Problem:
    """The chained Bell inequality, over words of one letter and products across the parties."""
    letters = range(-1, settings)
    words = list(product(letters, letters))
    moments: dict[object, list[tuple[int, int]]] = {}
    for (row, first), (column, second) in combinations(enumerate(words), 2):
        parts = zip(first, second, strict=True)
        key = tuple(() if a == b else tuple(v for v in (a, b) if v >= 0) for a, b in parts)
        moments.setdefault(min(key, tuple(part[::-1] for part in key)), []).append((row, column))
    i, j, k, m = np.array([(*same[0], *at) for same in moments.values() for at in same[1:]]).T
    X = cp.Variable((len(words),) * 2, PSD=True)
    chain = np.eye(settings) + _shift(settings) * np.where(np.tri(settings), 1, -1)
    value = sum(chain[a, b] * X[0, words.index((a, b))] for a, b in np.argwhere(chain))
    rules = [cp.diag(X) == 1, X[i, j] == X[k, m]]
    return cp.Problem(cp.Maximize(value), rules)


def loaded_dice(dice: int = 4) -> cp.Problem:
    totals = np.sum(list(product(range(1, 7), repeat=dice)), axis=1)
    p = cp.Variable(len(totals))
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, totals @ p == 4 * dice])


def huber_regression(points: int = 500, features: int = 120) -> cp.Problem:
    data, w = _normal(points, features), cp.Variable(features)
    return cp.Problem(cp.Minimize(cp.sum(cp.huber(data @ w - _normal(points) ** 3))))


def box_constrained_quadratic(order: int = 40) -> cp.Problem:
    Y = cp.Variable((order + 1, order + 1), PSD=True)
    rules = [Y[0, 0] == 1, Y >= 0, cp.diag(Y) <= Y[0]]
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(_normal(*Y.shape), Y))), rules)


def riccati_inequality(states: int = 20, inputs: int = 3) -> cp.Problem:
    A, B = _normal(states, states), _normal(states, inputs)
    P = cp.Variable((states, states), PSD=True)
    block = cp.bmat([[A.T @ P + P @ A + np.eye(states), P @ B], [B.T @ P, np.eye(inputs)]])
    return cp.Problem(cp.Maximize(cp.trace(P)), [block >> 0])


def graph_partition(order: int = 14, parts: int = 2) -> cp.Problem:
    """Lifted, with equal parts. No point is strictly feasible."""
    Y, eye = cp.Variable((order * parts, order * parts), PSD=True), np.eye(parts)

    def weighed(vertices: np.ndarray, sides: np.ndarray) -> cp.Expression:
        return cp.sum(cp.multiply(np.kron(vertices, sides), Y))

    rules = [Y >= 0, weighed(np.eye(order), 1 - eye) == 0, cp.sum(Y) == order**2]
    rules += [weighed(np.diag(vertex), eye) == 1 for vertex in np.eye(order)]
    rules += [weighed(np.ones((order, order)), np.diag(e)) == (order / parts) ** 2 for e in eye]
    return cp.Problem(cp.Minimize(weighed(np.abs(_normal(order, order)), 1 - eye)), rules)


EVERYDAY: dict[str, Callable[[], cp.Problem]] = {
    model.__name__: model
    for model in (
        *(smallest_eigenvalue, support_vector_machine, logistic_regression, predictive_control),
        *(image_denoising, chebyshev_fit, facility_location, enclosing_ellipsoid, common_lyapunov),
        *(sparse_component, robust_components, phase_retrieval, synchronization),
        *(random_graph_theta, code_bound, ring_eigenvalue, bell_violation, loaded_dice),
        *(huber_regression, box_constrained_quadratic, riccati_inequality, graph_partition),
    )
}
LARGE: dict[str, Callable[[], cp.Problem]] = {
    "random_graph_theta_200": partial(random_graph_theta, 200),
    "synchronization_400": partial(synchronization, 400),
    "code_bound_8": partial(code_bound, 8),
    "ring_eigenvalue_300": partial(ring_eigenvalue, 300),
    "bell_violation_12": partial(bell_violation, 12),
    "loaded_dice_6": partial(loaded_dice, 6),
}


def tiny_loop() -> tuple[cp.Problem, cp.Parameter]:
    X, cost = cp.Variable((4, 4), PSD=True), cp.Parameter((4, 4), value=_normal(4, 4))
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(cost, X))), [cp.trace(X) == 1]), cost


def structured_loop() -> tuple[cp.Problem, cp.Parameter]:
    model, weight = code_bound(7), cp.Parameter(value=1.0)
    X = model.variables()[0]
    return cp.Problem(cp.Maximize(weight * cp.sum(X)), model.constraints), weight
