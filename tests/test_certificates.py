"""Proofs of infeasibility come back in the caller's terms."""

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from tests.problems import cycle_edges, theta_problem

THETA = theta_problem(7, cycle_edges(7))
WAYS = [
    ("auto", "auto"),
    ("none", "auto"),
    ("opt", "decomposed"),
    ("opt", "projected"),
    ("01", "decomposed"),
]


def variants(problem):
    """The problem, with the other sense, and as a model with a free matrix variable."""
    c, A, b, cones, size = problem.c, problem.A, problem.b, problem.cones, len(problem.c)
    yield problem
    yield sj.Problem(-c, A, b, cones, maximize=True)
    yield sj.Problem.from_inequalities(c, -sp.eye_array(size), np.zeros(size), cones, A, b)


def smallest_eigenvalue(problem, x):
    blocks = zip(problem.cones, problem.unpack(x), strict=True)
    return min(
        (
            np.linalg.eigvalsh(m)[0] if m.ndim == 2 else m.min()
            for k, m in blocks
            if type(k) is not sj.Free
        ),
        default=0,
    )


def assert_farkas(problem, result):
    sense = -1 if problem.maximize else 1
    assert result.status == "primal_infeasible" and result.objective is None
    assert problem.b @ result.y == pytest.approx(sense)
    assert result.s == pytest.approx(-sense * result.y @ problem.A)
    assert smallest_eigenvalue(problem, result.s) > -1e-7


def assert_ray(problem, result):
    assert result.status == "dual_infeasible" and result.objective is None
    assert problem.c @ result.x == pytest.approx(1 if problem.maximize else -1)
    assert np.abs(problem.A @ result.x).max(initial=0) < 1e-7
    assert smallest_eigenvalue(problem, result.x) > -1e-7


@pytest.mark.parametrize(("subspace", "form"), WAYS)
def test_a_symmetric_infeasible_problem(subspace, form):
    # Theta of the 7-cycle is 3.32, so the sum of X cannot be 4.
    A, b = sp.vstack([THETA.A, [THETA.c]]), np.r_[THETA.b, 4]
    for problem in variants(sj.Problem(0 * THETA.c, A, b, THETA.cones)):
        assert_farkas(problem, sj.solve(problem, subspace=subspace, form=form))
    dual = sj.Problem.from_inequalities(-b, A.T, 0 * THETA.c, THETA.cones)
    assert_ray(dual, sj.solve(dual, subspace=subspace, form=form))


@pytest.mark.parametrize(("subspace", "form"), WAYS)
def test_a_symmetric_unbounded_problem(subspace, form):
    A, b = THETA.A[1:], THETA.b[1:]
    for problem in variants(sj.Problem(-THETA.c, A, b, THETA.cones)):
        assert_ray(problem, sj.solve(problem, subspace=subspace, form=form))
    dual = sj.Problem.from_inequalities(b, A.T, -THETA.c, THETA.cones)
    assert_farkas(dual, sj.solve(dual, subspace=subspace, form=form))


def test_contradicting_equations_need_no_solver():
    A, b = sp.vstack([THETA.A, THETA.A[[0]] + THETA.A[[3]]]), np.r_[THETA.b, 2]
    for problem in variants(sj.Problem(THETA.c, A, b, THETA.cones)):
        result = sj.solve(problem, subspace="opt")
        assert_farkas(problem, result)
        assert result.solver is None


def test_a_free_direction_that_lowers_the_cost_needs_no_solver():
    problem = sj.Problem([1, 2, 1], [[1, 1, 1]], [1], [sj.Free(2), sj.Nonnegative(1)])
    assert_ray(problem, sj.solve(problem))
    assert_ray(problem, result := sj.solve(problem, subspace="opt"))
    assert result.solver is None


def test_infeasibility_is_preferred_to_a_free_direction():
    # v is unused and has a cost, but 0·v ≤ -1 cannot hold.
    problem = sj.Problem.from_inequalities([1], [[0]], [-1], [sj.Nonnegative(1)])
    assert_farkas(problem, sj.solve(problem))


def test_an_empty_reduced_problem_needs_no_solver():
    problem = sj.Problem([2, 0, 2], [[1, 0, 1]], [0], [sj.PSD(2)], offset=3)
    result = sj.solve(problem, subspace="opt")
    assert (result.status, result.objective, result.solver) == ("optimal", 3, None)
    assert result.reduction.dimension == 0 and result.y == pytest.approx([2])
