"""Bounds on codes, at parameters where a known code meets them."""

from itertools import product
from math import comb

import cvxpy as cp
import numpy as np
from scipy.special import gegenbauer, xlogy

from benchmarks.hard.kinds import Posed, kind
from benchmarks.hard.parts import feasibility, on_interval


def _choose(n: int, k: int) -> int:
    return comb(n, k) if 0 <= k <= n else 0


def _distances(n: int, d: int) -> tuple[cp.Expression, list[cp.Constraint]]:
    """The size of a binary code, and Delsarte's inequalities on its distance distribution."""
    krawtchouk = [
        [
            sum((-1) ** j * comb(i, j) * _choose(n - i, k - j) for j in range(i + 1))
            for i in (0, *range(d, n + 1))
        ]
        for k in range(n + 1)
    ]
    counts = cp.Variable(n - d + 2, nonneg=True)
    return cp.sum(counts), [counts[0] == 1, np.array(krawtchouk, float) @ counts >= 0]


@kind((7, 3, 16), (24, 8, 4096), (31, 3, 2**26), (32, 16, 64), (48, 24, 96))
def delsarte_bound(n: int, d: int, size: int) -> Posed:
    """Hamming's, Golay's and Hadamard's codes."""
    words, rules = _distances(n, d)
    return cp.Problem(cp.Maximize(words), rules), float(size)


@kind((7, 3, 17), (23, 7, 4100), (32, 16, 65), (31, 3, 7 * 10**7), ill_conditioned=False)
def no_larger_code(n: int, d: int, size: int) -> Posed:
    words, rules = _distances(n, d)
    return feasibility([*rules, words >= size], False)


@kind((7, 3, 2, 7), (24, 8, 4, 759), (48, 24, 12, 94), (64, 4, 2, 10416), (81, 9, 8, 90))
def constant_weight(n: int, weight: int, d: int, size: int) -> Posed:
    """Steiner systems and Hadamard designs, in the Johnson scheme. The distance is 2d."""

    def hahn(k: int, i: int) -> float:
        w, rest = weight, n - weight
        terms = (
            comb(k, j) * _choose(w - k, i - j) * _choose(rest - k, i - j) for j in range(k + 1)
        )
        eberlein = sum((-1) ** j * term for j, term in enumerate(terms))
        return (comb(n, k) - _choose(n, k - 1)) * eberlein / (comb(w, i) * comb(rest, i))

    Q = np.array([[hahn(k, i) for i in (0, *range(d, weight + 1))] for k in range(weight + 1)])
    counts = cp.Variable(Q.shape[1], nonneg=True)
    return cp.Problem(cp.Maximize(cp.sum(counts)), [counts[0] == 1, Q @ counts >= 0]), float(size)


@kind((8, 6, 240), (8, 12, 240), (24, 10, 196_560), (24, 14, 196_560))
def kissing_number(dimension: int, degree: int, size: int) -> Posed:
    """Odlyzko and Sloane's and Levenshtein's bound, which the E₈ and Leech lattices meet."""
    zonal = np.zeros((degree + 1, degree + 1))
    for k in range(degree + 1):
        polynomial = gegenbauer(k, dimension / 2 - 1)
        zonal[: k + 1, k] = polynomial.coeffs[::-1] / polynomial(1)
    f = cp.Variable(degree + 1, nonneg=True)
    rules = [f[0] == 1, zonal @ f == -on_interval(degree, -1, 0.5)]
    return cp.Problem(cp.Minimize(cp.sum(f)), rules), float(size)


@kind((8, 4, 16), (12, 6, 24), (15, 6, 128), (16, 6, 256), (16, 8, 32))
def schrijver_bound(n: int, d: int, size: int) -> Posed:
    """The bound from triples of words, in blocks whose coefficients are sums of binomials."""
    shapes = {
        (i, j, t): tuple(sorted((i, j, i + j - 2 * t)))
        for i, j, t in product(range(n + 1), repeat=3)
        if t <= min(i, j) and i + j - t <= n
    }
    allowed = sorted({sides for sides in shapes.values() if not any(0 < a < d for a in sides)})
    x, picks = cp.Variable(len(allowed), nonneg=True), np.eye(len(allowed))
    pick = dict.fromkeys(shapes.values(), 0 * picks[0]) | dict(zip(allowed, picks, strict=True))
    rules = [pick[0, 0, 0] @ x == 1]
    for k in range(n // 2 + 1):
        inside, outside = np.zeros((2, n + 1, n + 1, x.size))
        for (i, j, t), sides in shapes.items():
            beta = sum(
                (-1) ** (u - t)
                * comb(u, t)
                * _choose(n - 2 * k, u - k)
                * _choose(n - k - u, i - u)
                * _choose(n - k - u, j - u)
                for u in range(t, min(i, j) + 1)
            )
            inside[i, j] += beta * pick[sides]
            outside[i, j] += beta * (pick[0, i + j - 2 * t, i + j - 2 * t] - pick[sides])
        for block in (inside, outside):
            entries = block[k : n - k + 1, k : n - k + 1].reshape(-1, x.size) @ x
            rules.append(cp.reshape(entries, (n - 2 * k + 1,) * 2, order="F") >> 0)
    words = sum(comb(n, i) * pick[0, i, i] for i in range(n + 1)) @ x
    return cp.Problem(cp.Maximize(words), rules), float(size)


@kind((2, 0.5), (2, 0.02), (16, 0.01), (4, 2e-3), error=1e-9)
def weak_channel(letters: int, clarity: float) -> Posed:
    """The capacity of a symmetric channel that mostly sends a random letter."""
    W = clarity * np.eye(letters) + (1 - clarity) / letters
    p = cp.Variable(letters, nonneg=True)
    information = cp.sum(cp.entr(W @ p)) + xlogy(W, W).sum(axis=0) @ p
    model = cp.Problem(cp.Maximize(information), [cp.sum(p) == 1])
    return model, xlogy(W[0], letters * W[0]).sum()
