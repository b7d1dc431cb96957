"""The paper's theorems about admissible subspaces, on random problems with symmetry."""

from itertools import combinations, pairwise

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import sdpjordan as sj
from tests import oracle
from tests.problems import cycle_edges, symmetric_problem, theta_problem

seeds = st.integers(0, 2**32 - 1)
CHAINS = [
    ("opt", "signed", "01", "coordinate", "none"),
    ("01", "partition", "none"),
    ("opt", "data"),
]
NAMED = ["opt", "signed", "01", "partition", "coordinate", "data"]


def dimensions(problem):
    return [sj.reduce(problem, subspace).dimension for subspace in NAMED]


@given(seeds)
def test_inclusions_and_weak_majorisation(seed):
    rng = np.random.default_rng(seed)
    problem = symmetric_problem(rng)
    found = {name: sj.reduce(problem, name, seed=seed) for name in [*NAMED, "none"]}
    assert all(reduction.subspace == name for name, reduction in found.items())
    for small, large in ((found[a], found[b]) for chain in CHAINS for a, b in pairwise(chain)):
        x = small.project(rng.standard_normal(len(problem.c)))
        assert large.project(x) == pytest.approx(x, abs=1e-7)
        sums = [np.cumsum([i.rank for i in r.ideals] + [0] * 99)[:99] for r in (small, large)]
        assert (sums[0] <= sums[1]).all()
    assert found["opt"].dimension == oracle.optimal_subspace(problem).shape[1]


@given(seeds, st.sampled_from(NAMED), st.sampled_from(["decomposed", "projected"]))
def test_every_subspace_keeps_the_optimum(seed, subspace, form):
    problem = symmetric_problem(np.random.default_rng(seed))
    result = sj.solve(problem, subspace=subspace, form=form)
    assert (result.status, result.reduction.subspace) == ("optimal", subspace)
    assert result.objective == pytest.approx(
        sj.solve(problem, subspace="none").objective, rel=1e-5, abs=1e-5
    )


@given(seeds, st.sampled_from([1e-6, 1e6]), st.sampled_from([1e-6, 1, 1e6]))
def test_dimensions_do_not_depend_on_how_the_rows_are_written(seed, b_scale, c_scale):
    rng = np.random.default_rng(seed)
    problem = symmetric_problem(rng)
    rows = rng.permutation(np.r_[: len(problem.b), rng.integers(len(problem.b), size=3)])
    factors = 10.0 ** rng.uniform(-4, 4, len(rows)) * rng.choice([-1, 1], len(rows))
    A, b = sp.diags_array(factors) @ problem.A[rows], factors * problem.b[rows]
    assert dimensions(sj.Problem(problem.c * c_scale, A, b * b_scale, problem.cones)) == dimensions(
        problem
    )


@given(seeds)
def test_the_coordinate_subspace_adds_no_nonzero(seed):
    problem = symmetric_problem(np.random.default_rng(seed))
    reduced = sj.reduce(problem, "coordinate").problem
    assert reduced.A.nnz <= problem.A.nnz and np.count_nonzero(reduced.c) <= np.count_nonzero(
        problem.c
    )


def test_the_papers_first_example():
    def entry(*terms):
        matrix = np.zeros((4, 4))
        for i, j, value in terms:
            matrix[i, j] = matrix[j, i] = value
        return sj.svec(matrix)

    A = [entry((0, 1, 0.5)), entry((2, 2, 1)), entry((3, 3, 1))]
    A += [entry((0, 2, 1), (1, 3, 1)), entry((0, 3, 1), (1, 2, -1))]
    problem = sj.Problem(entry((0, 0, 1), (1, 1, 1)), A, [1, 1, 0, 0, 0], [sj.PSD(4)])
    reduction = sj.reduce(problem, "coordinate")
    assert reduction.problem.cones == (sj.PSD(2), sj.Nonnegative(1))
    assert sj.solve(problem, subspace="coordinate").objective == pytest.approx(2)


def test_only_the_signed_subspace_sees_a_sign_change():
    problem = theta_problem(7, cycle_edges(7))
    signs = np.array([1, -1, -1, 1, 1, 1, -1])
    flip = np.sign(sj.svec(np.outer(signs, signs)))
    flipped = sj.Problem(
        problem.c * flip, problem.A * flip, problem.b, problem.cones, maximize=True
    )
    assert sj.reduce(flipped, "signed").dimension == 4 < sj.reduce(flipped, "01").dimension


def test_a_second_order_cone_merges_with_a_matrix_of_order_two():
    # [[t, w], [w, t]] is the cone (t, w)·√2, and the problem treats the two alike.
    r = np.sqrt(2)
    problem = sj.Problem([0, r, 0, 0, r], [[1, 0, 1, r, 0]], [1], [sj.PSD(2), sj.SecondOrder(2)])
    assert sj.reduce(problem, "01").dimension == 2


def colour_refinement(problem):
    """The number of classes of variables in the coarsest equitable partition of an LP."""
    A = problem.A.toarray()
    columns, rows = list(problem.c), list(problem.b)
    for _ in range(len(columns)):
        rows = [
            hash((r, *sorted(zip(columns, line, strict=True))))
            for r, line in zip(rows, A, strict=True)
        ]
        columns = [
            hash((c, *sorted(zip(rows, line, strict=True))))
            for c, line in zip(columns, A.T, strict=True)
        ]
    return len(set(columns))


@given(seeds)
def test_linear_programs_reduce_as_far_as_by_colour_refinement(seed):
    rng = np.random.default_rng(seed)
    edges = np.array(list(combinations(range(6), 2)))
    edges = edges[(rng.random(15) < 0.4) | (np.arange(15) == 0)]
    cover = np.hstack([np.eye(6)[edges].sum(axis=1), -np.eye(len(edges))])
    c = np.r_[np.ones(6), np.zeros(len(edges))]
    problem = sj.Problem(c, cover, np.ones(len(edges)), [sj.Nonnegative(len(c))])
    classes = colour_refinement(problem)
    # Adding one row to the others hides the symmetry from colour refinement, but not from us.
    mix = np.eye(len(edges)) + np.tri(len(edges), k=-1) * rng.integers(1, 5, len(edges))
    mixed = sj.Problem(c, mix @ cover, mix @ problem.b, problem.cones)
    assert sj.reduce(mixed).dimension == sj.reduce(problem).dimension <= classes
