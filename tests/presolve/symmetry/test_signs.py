"""The search without the slacks of sign constraints, against the search with them."""

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.base.budget import Budget
from sdpjordan.presolve.basic.negation import minimizing
from sdpjordan.presolve.basic.substitution import eliminate
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.symmetry.finder import Finder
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


def modelled(theta, copies):
    """A free matrix, with a slack for its cone and `copies` for the sign of each entry."""
    size = len(theta.c)
    G, cones = -sp.vstack([sp.eye_array(size)] * (1 + copies)), [sj.Nonnegative(size * copies)]
    data = theta.c, G, np.zeros(G.shape[0]), [*theta.cones, *cones], theta.A, theta.b
    return sj.Problem.from_inequalities(*data, maximize=True)


def tied(theta, rng):
    """Two slacks for each entry, of which the second is tied to the entry or to the first."""
    size, entries = len(theta.c), np.arange(len(theta.c))
    problem = with_signs(theta, np.tile(entries, 2), np.ones(2 * size))
    later, mixing = len(theta.b) + size + entries, sp.eye_array(len(problem.b)).tolil()
    mixing[later, later - size] = -1.0 * rng.integers(2, size=size)
    return sj.Problem(problem.c, mixing @ problem.A, problem.b, problem.cones, maximize=True)


@pytest.mark.parametrize("write", [lambda p, _: modelled(p, 1), lambda p, _: modelled(p, 2), tied])
def test_the_classes_do_not_depend_on_how_the_slacks_are_tied(write):
    rng = np.random.default_rng(0)
    problem = write(theta_problem(35, kneser_edges(7, 3)), rng)
    problem = eliminate(minimizing(Chain(problem)), rng, Budget(), True).problem
    finders = (Finder(problem, rng, Budget(), smallest) for smallest in (False, True))
    quick, smallest = (finder.partition("signed").dimension for finder in finders)
    assert quick <= smallest + 2 and (Signs.of(problem) or write is tied)
