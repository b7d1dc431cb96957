"""Problems of any size, built from their definitions."""

from functools import reduce

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from examples.cp_rank import Z, cp_rank_problem
from examples.hamming_theta import hamming_edges, theta_problem
from tests.problems import kneser_edges


def hamming(bits: int, distances: tuple[int, ...] = (2,)) -> sj.Problem:
    return theta_problem(2**bits, hamming_edges(bits, distances))


def kneser(points: int, size: int) -> sj.Problem:
    edges = kneser_edges(points, size)
    return theta_problem(int(edges.max()) + 1, edges)


def cp_rank(power: int) -> sj.Problem:
    return cp_rank_problem(reduce(np.kron, [Z] * power))


def random_theta(order: int, density: float) -> sj.Problem:
    """The theta number of a random graph, which has no structure."""
    adjacent = np.random.default_rng(0).random((order, order)) < density
    return theta_problem(order, np.argwhere(np.triu(adjacent, 1)))


def max_cut(order: int, mirrored: bool = False) -> sj.Problem:
    """The relaxation for random weights. Mirrored, it splits into two blocks of half the order."""
    weights = np.random.default_rng(0).integers(0, 10, (order, order))
    weights = weights + weights.T
    weights = weights + mirrored * weights[::-1, ::-1]
    cone, vertices = sj.PSD(order), np.arange(order)
    diagonal = vertices * (vertices + 3) // 2
    A = sp.csr_array((np.ones(order), (vertices, diagonal)), shape=(order, cone.dimension))
    laplacian = np.diag(weights.sum(axis=1)) - weights
    return sj.Problem(sj.svec(laplacian / 4), A, np.ones(order), [cone], maximize=True)


def small_blocks(count: int) -> sj.Problem:
    """Blocks of order 3 on a ring, each with a mirror symmetry and a cost of its own."""
    rng = np.random.default_rng(0)
    trace, middle = sj.svec(np.eye(3)), sj.svec(np.diag([0.0, 1, 0]))
    # In svec order, the mirror swaps entry 0 with 5 and entry 1 with 4.
    costs = rng.standard_normal((count, 4))[:, [0, 1, 2, 3, 1, 0]]
    ring = sp.eye_array(count) + sp.eye_array(count, k=1) / 2 + sp.eye_array(count, k=1 - count) / 2
    A = sp.vstack([sp.kron(sp.eye_array(count), trace[None]), sp.kron(ring, middle[None])])
    return sj.Problem(costs.ravel(), A, A @ np.tile(trace, count), [sj.PSD(3)] * count)


def symmetric_lp(nonzeros: int, copies: int = 10) -> sj.Problem:
    """A random sparse LP, repeated around a ring in which each copy is tied to the next."""
    rng, per_column = np.random.default_rng(0), 2
    columns = nonzeros // (2 * per_column * copies)
    rows = columns // 2

    def part() -> sp.csr_array:
        places = (
            rng.permutation(per_column * columns) % rows,
            np.arange(columns).repeat(per_column),
        )
        return sp.csr_array((rng.uniform(1, 2, per_column * columns), places), (rows, columns))

    identity = np.eye(copies)
    A = sp.kron(identity, part(), "csr") + sp.kron(np.roll(identity, 1, axis=0), part(), "csr")
    c, x = np.tile(rng.uniform(1, 2, (2, columns)), copies)
    return sj.Problem(c, A, A @ x, [sj.Nonnegative(len(c))])


def random_lp(columns: int) -> sj.Problem:
    """Five nonzeros in each column, in any of half as many rows."""
    rng, rows = np.random.default_rng(0), columns // 2
    places = rng.integers(0, rows, 5 * columns), np.arange(columns).repeat(5)
    A = sp.csr_array((rng.standard_normal(5 * columns), places), (rows, columns))
    c = rng.random(columns) + rng.standard_normal(rows) @ A
    return sj.Problem(c, A, A @ rng.random(columns), [sj.Nonnegative(columns)])


def dense_sdp(rows: int, order: int) -> sj.Problem:
    rng, cone, identity = np.random.default_rng(0), sj.PSD(order), sj.svec(np.eye(order))
    A = rng.standard_normal((rows, cone.dimension))
    return sj.Problem(identity + rng.standard_normal(rows) @ A, A, A @ identity, [cone])


def allocation(count: int) -> sj.Problem:
    """Share out one budget so as to maximise a sum of powers, each with its own exponent."""
    rng = np.random.default_rng(0)
    prices, values = rng.uniform(1, 2, (2, count))
    A = sp.vstack([sp.kron(sp.eye_array(count), [[0, 1, 0]]), np.kron(prices, [1, 0, 0])[None]])
    cones = map(sj.Power, rng.uniform(0.1, 0.9, count))
    b = np.append(np.ones(count), count)
    return sj.Problem(np.kron(values, [0, 0, 1]), A, b, cones, maximize=True)


def smoothing(length: int) -> sj.Problem:
    """Least squares as one second-order cone, with two neighbouring unknowns in each entry."""
    rng, unknowns = np.random.default_rng(0), length // 2
    halves = np.arange(length - 1) // 2
    places = np.tile(np.arange(1, length), 2), np.append(halves, (halves + 1) % unknowns)
    G = sp.csr_array((rng.uniform(1, 2, 2 * length - 2), places), (length, unknowns + 1))
    G -= sp.eye_array(length, unknowns + 1, k=unknowns)
    c, h = np.eye(1, unknowns + 1, unknowns)[0], np.append(0, rng.standard_normal(length - 1))
    return sj.Problem.from_inequalities(c, G, h, [sj.SecondOrder(length)])
