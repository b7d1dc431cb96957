"""Problems built from their definitions."""

from itertools import combinations

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj


def theta_problem(order, edges):
    """The Lovász number: maximise the sum of X, with trace 1 and zeros on the edges."""
    i, j = np.sort(np.asarray(edges).reshape(-1, 2), axis=1).T
    index = np.arange(order)
    rows = np.concatenate([np.zeros(order, dtype=int), 1 + np.arange(len(i))])
    columns = np.concatenate([index * (index + 3) // 2, j * (j + 1) // 2 + i])
    cone = sj.PSD(order)
    A = sp.csr_array((np.ones(len(rows)), (rows, columns)), shape=(1 + len(i), cone.dimension))
    b = np.eye(1, 1 + len(i))[0]
    return sj.Problem(sj.svec(np.ones((order, order))), A, b, [cone], maximize=True)


def hamming_edges(bits, distances):
    words = np.arange(2**bits)
    return np.argwhere(np.triu(np.isin(np.bitwise_count(words[:, None] ^ words), distances)))


def cycle_edges(order):
    return np.array([(i, (i + 1) % order) for i in range(order)])


def kneser_edges(points, size):
    sets = np.array([sum(1 << p for p in subset) for subset in combinations(range(points), size)])
    return np.argwhere(np.triu(sets[:, None] & sets == 0))


def interior_point(cones, rng):
    """A random point inside a product of cones; its free entries are 0."""
    parts = [np.zeros(0)]
    for cone in cones:
        x = rng.standard_normal(cone.dimension)
        if isinstance(cone, sj.Free):
            x[:] = 0
        elif isinstance(cone, sj.Nonnegative):
            x = np.abs(x) + 0.1
        elif isinstance(cone, sj.SecondOrder | sj.RotatedSecondOrder):
            x[: 1 + isinstance(cone, sj.RotatedSecondOrder)] = 0.1 + np.linalg.norm(x)
        else:
            j = np.arange(cone.size)
            x[cone.degree * j * (j + 1) // 2 + j] += (
                2.1 * np.linalg.norm(x) / np.sqrt(cone.size) + 2
            )
        parts.append(x)
    return np.concatenate(parts)


def random_problem(cones, rows, rng, maximize=False):
    """A problem without structure, strictly feasible on both sides."""
    x, s = interior_point(cones, rng), interior_point(cones, rng)
    A = rng.standard_normal((rows, len(x)))
    c = s + A.T @ rng.standard_normal(rows)
    x = np.where(x == 0, rng.standard_normal(len(x)), x)
    return sj.Problem(-c if maximize else c, A, A @ x, cones, maximize=maximize, offset=0.5)
