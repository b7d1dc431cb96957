"""A large block with few classes and a small group is decomposed on an invariant subspace."""

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.presolve.symmetry import exact


def invariant_problem(turn, rng):
    """The least eigenvalue of a matrix that is invariant under the permutations in `turn`."""
    order = len(turn[0])
    labels = np.arange(order**2).reshape(order, order)
    labels = np.minimum(labels, labels.T)
    while not np.array_equal(labels, less := np.min([labels[p][:, p] for p in turn] + [labels], 0)):
        labels = less
    C = rng.standard_normal(order**2)[labels]
    problem = sj.Problem(sj.svec(C), [sj.svec(np.eye(order))], [1], [sj.PSD(order)])
    return problem, np.linalg.eigvalsh(C)[0]


def affine_group(prime, factor):
    """The maps x ↦ a x + b, with a a power of `factor`, acting on themselves."""
    powers = sorted({pow(factor, k, prime) for k in range(prime)})
    pairs = [(a, b) for a in powers for b in range(prime)]
    moves = lambda a, b: (a, (b + 1) % prime), lambda a, b: (a * factor % prime, b * factor % prime)
    return [np.array([pairs.index(move(*pair)) for pair in pairs]) for move in moves]


@pytest.mark.parametrize(("prime", "factor"), [(11, 2), (19, 4)], ids=["real", "complex"])
def test_the_ideals_and_the_value_are_those_of_the_whole_block(prime, factor, monkeypatch):
    problem, value = invariant_problem(affine_group(prime, factor), np.random.default_rng(0))
    whole, used, real = sj.reduce(problem, "signed"), [], exact._on_classes
    monkeypatch.setattr(exact, "_VAST_ORDER", 0)
    monkeypatch.setattr(exact, "_on_classes", lambda *a: used.append(real(*a)) or used[0])
    result = sj.solve(problem, "clarabel", "signed")
    assert used and sorted(map(str, result.reduction.ideals)) == sorted(map(str, whole.ideals))
    assert (result.status, result.objective) == ("optimal", pytest.approx(value, rel=1e-6))
