"""The search without the slacks of sign constraints, against the search with them."""

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.presolve.symmetry.signs import Signs
from tests.problems import cycle_edges, hamming_edges, kneser_edges, theta_problem

GRAPHS = [(8, hamming_edges(3, [2])), (10, kneser_edges(5, 2)), (7, cycle_edges(7))]


def with_signs(problem, entries, ratios):
    count, shape = len(entries), (len(entries), len(problem.c))
    rows = sp.csr_array((ratios, (np.arange(count), entries)), shape)
    A = sp.block_array([[problem.A, None], [rows, -sp.eye_array(count)]])
    c, b = (np.append(data, np.zeros(count)) for data in (problem.c, problem.b))
    return sj.Problem(c, A, b, [*problem.cones, sj.Nonnegative(count)], maximize=True)


def drawn(seed):
    """Signs on all entries, with a few that are scaled, reversed, missing or given twice."""
    rng, theta = np.random.default_rng(seed), theta_problem(*GRAPHS[seed % 3])
    entries = np.flatnonzero(sj.svec(1 - np.eye(theta.cones[0].size)))
    ratios, odd = np.ones(len(entries)), rng.choice(len(entries), seed % 4, replace=False)
    kind = seed // 12 % 5
    ratios[odd] = (1, 3, -1, 1, 1)[kind]
    if kind >= 3:
        entries, ratios = np.append(entries, entries[odd]), np.r_[ratios, [7 - 2 * kind] * len(odd)]
    keep = np.delete(np.arange(len(entries)), odd if kind == 0 else [])
    return with_signs(theta, entries[keep], ratios[keep])


@pytest.mark.parametrize("seed", range(60))
def test_the_subspace_and_the_value_are_those_of_the_whole_problem(seed, monkeypatch):
    problem = drawn(seed)
    assert Signs.of(problem)
    reduction, truth = sj.reduce(problem), sj.solve(problem, "clarabel", "none").objective
    assert sj.solve(reduction.problem, "clarabel", "none").objective == pytest.approx(truth, 1e-6)
    monkeypatch.setattr(Signs, "of", lambda problem: None)
    assert reduction.dimension == sj.reduce(problem).dimension


def test_equations_that_contradict_each_other_are_still_found():
    problem = drawn(0)
    A, b = sp.vstack([problem.A, problem.A[[0]]]), np.append(problem.b, 2)
    both = sj.Problem(problem.c, A, b, problem.cones)
    assert sj.solve(both, subspace="opt").status == "primal_infeasible"
