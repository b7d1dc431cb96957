"""Problems with large sparse blocks, whose outcome is known by construction."""

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj

OUTCOMES = ("optimal", "primal_infeasible", "dual_infeasible")


def random_graph(rng, order):
    """A tree, a band, a cycle or a star, with some edges added and some taken away."""
    later = np.arange(1, order)
    earlier = [rng.integers(0, later), np.maximum(later - 2, 0), later - 1, 0 * later]
    graph = rng.random((order, order)) < rng.uniform(0, 1.5) / order
    graph[later, earlier[rng.integers(4)]] = rng.random(order - 1) < 0.9
    graph[0, -1] = rng.random() < 0.5
    shuffle = rng.permutation(order)
    return (graph | graph.T | np.eye(order, dtype=bool))[np.ix_(shuffle, shuffle)]


def gaussian(rng, shape, is_complex):
    values = rng.standard_normal(shape)
    return values + 1j * rng.standard_normal(shape) if is_complex else values


def _on(rng, graph, is_complex, share=1.0):
    matrix = gaussian(rng, graph.shape, is_complex) * graph * (rng.random(graph.shape) < share)
    return matrix + matrix.conj().T


def _definite_on(rng, graph, is_complex):
    matrix = _on(rng, graph, is_complex)
    return matrix + (0.5 - np.linalg.eigvalsh(matrix)[0]) * np.eye(len(graph))


def _definite(rng, order, is_complex):
    factor = gaussian(rng, (order, 2), is_complex)
    return factor @ factor.conj().T + 0.3 * np.eye(order)


def random_problem(seed, outcome="optimal"):
    """One or two sparse blocks, real or Hermitian, perhaps around a few scalars. Either sense."""
    rng = np.random.default_rng(seed)
    blocks = [
        (random_graph(rng, rng.integers(4, 13)), rng.random() < 0.5)
        for _ in range(1 + (rng.random() < 0.3))
    ]
    scalars = int(rng.integers(3))
    cones = [(sj.HermitianPSD if kind else sj.PSD)(len(graph)) for graph, kind in blocks]
    cones.insert(1, sj.Nonnegative(scalars))

    def vector(matrix_of):
        parts = [sj.svec(matrix_of(*block)) for block in blocks]
        return np.concatenate([parts[0], rng.uniform(0.5, 2, scalars), *parts[1:]])

    count = rng.integers(1, len(blocks[0][0]))
    A = np.array([vector(lambda *block: _on(rng, *block, 0.4)) for _ in range(count)])
    A[0] = vector(lambda *block: _on(rng, *block))
    x = vector(lambda graph, kind: _definite(rng, len(graph), kind))
    s, y = vector(lambda *block: _definite_on(rng, *block)), rng.standard_normal(count)
    trace = vector(lambda graph, kind: np.eye(len(graph), dtype=complex if kind else float))
    b, c = A @ x, s + y @ A
    if outcome == "primal_infeasible":
        y[0] = 1.0
        A[0] = -s - y[1:] @ A[1:]
        b, c = A @ x, trace
        b[0] += 1 - b @ y
    elif outcome == "dual_infeasible":
        A -= np.outer(A @ x, trace) / (trace @ x)
        b, c = A @ trace, c - (c @ x + x @ trace) / (trace @ x) * trace
    maximize = bool(rng.integers(2))
    return sj.Problem(-c if maximize else c, A, b, cones, maximize=maximize, offset=rng.random())


def band(order, width=5, seed=0, cone=sj.PSD):
    """Unit diagonal, and a random cost within `width` of it. No array is as long as x."""
    rng, index = np.random.default_rng(seed), np.arange(order, dtype=np.int64)
    diagonal = cone.degree * index * (index + 1) // 2 + index
    lengths = cone.degree * np.minimum(index, width)
    near = np.repeat(diagonal - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
    dimension = cone(order).dimension
    c = sp.coo_array((rng.standard_normal(len(near)), (near,)), shape=(dimension,))
    A = sp.csr_array((np.ones(order), (index, diagonal)), shape=(order, dimension))
    return sj.Problem(c, A, np.ones(order), [cone(order)])
