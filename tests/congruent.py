"""Problems whose symmetry is not orthogonal, built without the code under test."""

from collections import Counter
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import scipy.linalg
import scipy.sparse as sp

import sdpjordan as sj
from examples.bell_inequality import bell_problem


def _turn(order, rng, is_complex=False):
    entries = rng.standard_normal((order, order))
    return np.linalg.qr(
        entries + 1j * rng.standard_normal((order, order)) if is_complex else entries
    )[0]


def _on_matrices(cone, condition, rng):
    order, is_complex = cone.size, isinstance(cone, sj.HermitianPSD)
    sizes = np.geomspace(condition**-0.5, condition**0.5, order)
    P = _turn(order, rng, is_complex) * sizes @ _turn(order, rng, is_complex)
    images = (P @ sj.smat(unit, cone) @ P.conj().T for unit in np.eye(cone.dimension))
    return np.array([sj.svec((X + X.conj().T) / 2) for X in images]).T


def _boost(cone, condition, rng):
    """On a cone of rank 2, a congruence of this condition has eigenvalues condition^±1."""
    boost, angle = np.eye(cone.size), np.log(condition)
    boost[:2, :2] = [[np.cosh(angle), np.sinh(angle)], [np.sinh(angle), np.cosh(angle)]]
    left, right = (scipy.linalg.block_diag(1, _turn(cone.size - 1, rng)) for _ in range(2))
    mix = np.eye(cone.size)
    if isinstance(cone, sj.RotatedSecondOrder):
        mix[:2, :2] = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
    return mix @ left @ boost @ right @ mix


def _automorphism(cone, condition, rng):
    if isinstance(cone, sj.PSD | sj.HermitianPSD):
        return _on_matrices(cone, condition, rng)
    if isinstance(cone, sj.SecondOrder | sj.RotatedSecondOrder):
        return _boost(cone, condition, rng)
    if isinstance(cone, sj.Nonnegative):
        return np.diag(condition ** rng.uniform(-1, 1, cone.size))
    return np.eye(cone.dimension)


def congruent(problem, condition, rng):
    """The problem in X' with X = P X' Pᵀ, for a random P of that condition in each block."""
    G = scipy.linalg.block_diag(*(_automorphism(cone, condition, rng) for cone in problem.cones))
    return sj.Problem(
        problem.c @ G,
        problem.A @ G,
        problem.b,
        problem.cones,
        maximize=problem.maximize,
        offset=problem.offset,
    )


def cglmp(outcomes, level):
    """The Bell inequality of Collins, Gisin, Linden, Massar and Popescu, in projectors."""
    d, weights = outcomes, Counter()

    def projector(party, setting, outcome):
        own = [(((party, setting, k),), 1) for k in range(d - 1)]
        return [own[outcome]] if outcome < d - 1 else [((), 1), *((word, -1) for word, _ in own)]

    for x, y, a, b in product(range(2), range(2), range(d), range(d)):
        gap = (b - a - 1 if (x, y) == (1, 0) else b - a if y > x else a - b) % d
        for (u, p), (v, q) in product(projector(0, x, a), projector(1, y, b)):
            weights[u + v] += (1 - 2 * gap / (d - 1)) * p * q
    return bell_problem(weights, 2, d, level)


def _gram_problem(basis, times, polynomial):
    """The largest t for which the polynomial less t is a sum of squares in the basis."""
    terms = [times(basis[i], basis[j]) for i, j in zip(*np.tril_indices(len(basis)), strict=True)]
    number = {term: k for k, term in enumerate(dict.fromkeys(terms))}
    scales = sj.svec(np.ones((len(basis), len(basis))))
    A = sp.csr_array((scales, ([number[term] for term in terms], np.arange(len(terms)))))
    b = [polynomial.get(term, 0.0) for term in number]
    cones = [sj.PSD(len(basis))]
    return sj.Problem(-A[[0]].toarray()[0], A[1:], b[1:], cones, maximize=True, offset=b[0])


def cut_relaxation(nodes, edges, level, signs):
    """Lasserre's bound on minus the largest cut, in ±1 or in 0/1 variables."""
    basis = [frozenset(s) for size in range(level + 1) for s in combinations(range(nodes), size)]
    polynomial = Counter()
    for i, j in edges:
        terms = {(): -0.5, (i, j): 0.5} if signs else {(i,): -1, (j,): -1, (i, j): 2}
        polynomial.update({frozenset(term): weight for term, weight in terms.items()})
    return _gram_problem(basis, frozenset.__xor__ if signs else frozenset.__or__, polynomial)


def symmetric_quartic(change):
    """A bound on Σ z⁴ + (Σ z²)² - Σ z_i z_j z_k + Σ z, for z = change · x, as a polynomial in x."""
    n, polynomial = len(change), Counter()
    terms = [((i,) * 4, 1) for i in range(n)] + [((i,), 1) for i in range(n)]
    terms += [((i, i, j, j), 1) for i, j in product(range(n), repeat=2)]
    for term, weight in terms + [(triple, -1) for triple in combinations(range(n), 3)]:
        for monomial in product(range(n), repeat=len(term)):
            polynomial[tuple(sorted(monomial))] += weight * change[term, monomial].prod()
    basis = [m for degree in range(3) for m in combinations_with_replacement(range(n), degree)]
    return _gram_problem(basis, lambda u, v: tuple(sorted(u + v)), polynomial)
