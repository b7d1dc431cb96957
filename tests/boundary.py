"""Programs in small integers without an interior, each with a planted feasible point of low rank.

Every datum and the point are exact, so a claim that the point contradicts is simply false.
"""

from typing import NamedTuple

import numpy as np

import sdpjordan as sj

#: The defaults, and each step forced.
SETTINGS = (
    {},
    {"facial": True},
    {"subspace": "opt"},
    {"rescale": True},
    {"recentre": True},
    {"chordal": True},
)


class Planted(NamedTuple):
    """A minimisation with a feasible x of this `value`, or if `dual` a feasible y."""

    problem: sj.Problem
    dual: bool
    value: float

    def contradicts(self, result):
        if result.status == "optimal":
            worse = (result.objective - self.value) * (-1 if self.dual else 1)
            return worse > result.uncertainty
        return result.status == ("dual_infeasible" if self.dual else "primal_infeasible")


def _symmetric(rng, order):
    upper = np.triu(rng.integers(-2, 3, (order, order)) * (rng.random((order, order)) < 0.8))
    return upper + upper.T


def _unimodular(rng, order):
    """An integer matrix and its integer inverse, from a few shears."""
    forward, backward = np.eye(order, dtype=int), np.eye(order, dtype=int)
    for _ in range(rng.choice([0, order, 2 * order]) * (order > 1)):
        (i, j), sign = rng.choice(order, 2, replace=False), rng.choice([-1, 1])
        forward[i] += sign * forward[j]
        backward[:, j] -= sign * backward[:, i]
    return forward, backward


def _chain(rng, order, depth):
    """Matrices of which each is semidefinite once the indices of those before it are gone."""
    for level in range(depth):
        matrix = _symmetric(rng, order)
        matrix[level:, level:] = 0
        matrix[level, level] = rng.integers(1, 3)
        yield matrix


def planted(seed):
    """Half have no planted face, but so many rows that the point's low rank often leaves one.

    Such a face lies in no special direction, and the certificate of it is rarely exact.
    """
    rng = np.random.default_rng(seed)
    order, dual = int(rng.choice([3, 4, 5, 6], p=[0.35, 0.35, 0.25, 0.05])), bool(rng.integers(2))
    depth = min(int(rng.choice(4, p=[0.55, 0.25, 0.12, 0.08])), order - 1)
    factor = rng.integers(-1, 2, (order, int(rng.integers(1, 3)) if depth else 1))
    factor *= rng.random() < 0.5
    factor[:depth], factor[-1, 0] = 0, 1
    point = factor @ factor.T
    count = rng.integers(1, 2 * order - depth) if depth else order + rng.integers(-1, 2)
    others = [_symmetric(rng, order) for _ in range(count)]
    rows = np.array([*_chain(rng, order, depth), *others, *[np.eye(order, dtype=int)] * (seed % 2)])
    U, inverse = _unimodular(rng, order)
    rows = np.tensordot(_unimodular(rng, len(rows))[0], U.T @ rows @ U, 1)
    point, cost = inverse @ point @ inverse.T, _symmetric(rng, order)
    sides, value = np.tensordot(rows, point), float(np.sum(cost * point))
    if not dual:
        A = [sj.svec(row) for row in rows]
        return Planted(sj.Problem(sj.svec(cost), A, sides, [sj.PSD(order)]), False, value)
    # The same feasible set, as point - Σ yᵢ Bᵢ for an integer basis B of the rows' null space.
    basis = _null_basis(rows)
    A = np.array([sj.svec(B) for B in basis]).reshape(len(basis), sj.PSD(order).dimension)
    problem = sj.Problem(sj.svec(point), A, np.tensordot(basis, cost), [sj.PSD(order)])
    y = rng.integers(-1, 2, len(basis))
    shifted = sj.svec(point + np.tensordot(y, basis, 1))
    return Planted(sj.Problem(shifted, A, problem.b, problem.cones), True, float(problem.b @ y))


def _null_basis(rows):
    """Integer symmetric matrices orthogonal to the rows, by Euclid's algorithm on columns."""
    order = rows.shape[1]
    i, j = np.triu_indices(order)
    basis = np.eye(len(i), dtype=int)
    for row in rows[:, i, j] * np.where(i == j, 1, 2):
        while len(live := np.flatnonzero(gains := basis @ row)) > 1:
            pivot = live[np.abs(gains[live]).argmin()]
            steps = np.rint(gains / gains[pivot]).astype(int)
            steps[pivot] = 0
            basis -= np.outer(steps, basis[pivot])
        basis = _shortened(basis[gains == 0])
    matrices = np.zeros((len(basis), order, order), dtype=int)
    matrices[:, i, j] = matrices[:, j, i] = basis
    return matrices


def _shortened(basis):
    """Each vector less the nearest multiple of another, until none gets shorter."""
    while len(basis):
        gram = basis @ basis.T
        steps = np.rint(gram / np.diag(gram)).astype(int) - np.eye(len(gram), dtype=int)
        saved = 2 * steps * gram - steps**2 * np.diag(gram)
        if saved.max() <= 0:
            break
        pivot = saved.max(axis=0).argmax()
        basis = basis - np.outer(steps[:, pivot], basis[pivot])
    return basis
