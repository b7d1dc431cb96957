"""Free variables are eliminated, from whichever side does not inflate the model."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import sdpjordan as sj
from sdpjordan.backends.discovery import resolve
from sdpjordan.comparison.direct import solve_directly
from sdpjordan.presolve.basic.pruning import drop_repeated
from sdpjordan.presolve.chain import Chain
from tests.problems import cycle_edges, random_problem, theta_problem

THETA = theta_problem(9, cycle_edges(9))
VALUE = 9 * np.cos(np.pi / 9) / (1 + np.cos(np.pi / 9))


def direct_value(problem):
    """The optimum from QICS with no presolve at all."""
    return problem.c @ solve_directly(problem, resolve("qics")[0]).x + problem.offset


@pytest.mark.parametrize("subspace", ["none", "opt"])
def test_neither_a_matrix_variable_nor_an_inequality_is_inflated(subspace):
    size = len(THETA.c)
    variable = sj.Problem.from_inequalities(
        THETA.c, -sp.eye_array(size), np.zeros(size), THETA.cones, THETA.A, THETA.b, maximize=True
    )
    inequality = sj.Problem.from_inequalities(THETA.b, -THETA.A.T, -THETA.c, THETA.cones)
    for problem in (variable, inequality):
        reduction = sj.reduce(problem, subspace)
        assert reduction.problem.A.shape == sj.reduce(THETA, subspace).problem.A.shape
        found = sj.solve(reduction.problem, subspace="none")
        result = reduction.lift(sj.Solution(found.status, found.x, found.y, found.s))
        assert result.status == "optimal"
        assert result.objective == pytest.approx(VALUE) == found.objective


@given(st.integers(0, 2**32 - 1), st.sampled_from(["none", "opt", "auto"]), st.booleans())
def test_free_variables_anywhere_in_the_problem(seed, subspace, maximize):
    rng = np.random.default_rng(seed)
    cones = [sj.PSD(3), sj.Free(rng.integers(5)), sj.SecondOrder(3), sj.Free(3), sj.Nonnegative(2)]
    problem = random_problem(cones, rng.integers(2, 14), rng, maximize)
    result = sj.solve(problem, subspace=subspace)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(direct_value(problem), rel=1e-5, abs=1e-5)
    if subspace == "opt":
        assert sj.Free not in map(type, sj.reduce(problem).problem.cones)


def test_a_long_chain_of_free_variables():
    # Minimise the end of a path that starts at 1 and moves by at most 1 in each step.
    length = 2000
    steps = sp.eye_array(length, length + 1) - sp.eye_array(length, length + 1, k=1)
    problem = sj.Problem.from_inequalities(
        np.eye(1, length + 1, length),
        sp.vstack([steps, -steps]),
        np.ones(2 * length),
        [sj.Nonnegative(2 * length)],
        np.eye(1, length + 1),
        [1],
    )
    result = sj.solve(problem, subspace="opt")
    assert result.objective == pytest.approx(1 - length) and result.reduction.dimension <= 2


def test_the_dual_side_is_taken_when_it_has_far_fewer_equations():
    problem = random_problem([sj.PSD(40)], 810, np.random.default_rng(0))
    result = sj.solve(problem, "qics")
    assert result.status == "optimal" and len(result.reduction.problem.b) == 10
    assert "dual side" in " ".join(result.notes)


@pytest.mark.parametrize("way", [{}, {"subspace": "none"}, {"solver": "scs"}], ids=str)
def test_an_equation_that_is_stated_again_reaches_no_solver(way):
    rng = np.random.default_rng(0)
    plain = random_problem([sj.Free(2), sj.PSD(4), sj.Nonnegative(3)], 7, rng)
    rows, signs = rng.permutation(np.arange(30) % 7), rng.choice([-1, 1], 30)
    A, b = sp.diags_array(1.0 * signs) @ plain.A[rows], signs * plain.b[rows]
    result = sj.solve(sj.Problem(plain.c, A, b, plain.cones, offset=plain.offset), **way)
    assert result.objective == pytest.approx(direct_value(plain), rel=1e-5)
    assert len(result.reduction.problem.b) <= 7


@pytest.mark.parametrize(
    ("second", "side"),
    [([1, 1, 1], 2), ([1, -1, 1], 1), ([1, 1, 1 + 2**-50], 1), ([1, 1, 1], 1 + 2**-50)],
)
def test_equations_that_differ_at_all_are_both_kept(second, side):
    problem = sj.Problem(np.ones(3), [[1, 1, 1], second] * 2, [1, side] * 2, [sj.Nonnegative(3)])
    kept = drop_repeated(Chain(problem)).problem
    rows = {(*row, b) for row, b in zip(kept.A.toarray(), kept.b, strict=True)}
    assert rows == {(1, 1, 1, 1), (*second, side)}


def test_a_repeated_equation_that_a_later_solve_changes_is_heard():
    first = sj.Problem([1, 2], [[1, 1], [1, 1]], [1, 1], [sj.Nonnegative(2)])
    later = sj.Problem(first.c, first.A, [1, 2], first.cones)
    assert sj.solve(later, reuse=sj.solve(first)).status == "primal_infeasible"


def test_the_other_side_is_worked_out_when_the_smaller_one_fills_in():
    """Each free variable is in many rows of one side, and is a row by itself of the other."""
    rng, count = np.random.default_rng(0), 1500
    F = sp.random_array((count, count // 2), density=0.01, rng=rng) + sp.eye_array(
        count, count // 2
    )
    A = sp.hstack([F, *[sp.eye_array(count)] * 2, -sp.eye_array(count)], format="csr")
    c = np.r_[np.zeros(count // 2), rng.uniform(1, 2, 3 * count)]
    problem = sj.Problem(
        c, A, rng.normal(size=count), [sj.Free(count // 2), sj.Nonnegative(3 * count)]
    )
    reduced = sj.reduce(problem, "signed").problem
    assert sj.Free not in map(type, reduced.cones)
    assert sj.solve(reduced).objective == pytest.approx(sj.solve(problem).objective, rel=1e-6)
