"""Solving again with `reuse` keeps what holds, and never changes the answer."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from tests.degenerate import degenerate_problem
from tests.problems import cycle_edges, hamming_edges, random_problem, theta_problem

THETA = theta_problem(32, hamming_edges(5, [2]))
SIZE = len(THETA.c)
AS_MODELLED = sj.Problem.from_inequalities(
    THETA.c, -sp.eye_array(SIZE), np.zeros(SIZE), THETA.cones, THETA.A, THETA.b, maximize=True
)
AS_LMI = sj.Problem.from_inequalities(THETA.b, -THETA.A.T, -THETA.c, THETA.cones)


def changed(problem, **data):
    parts = {"c": problem.c, "A": problem.A, "b": problem.b} | data
    return sj.Problem(**parts, cones=problem.cones, maximize=problem.maximize, offset=1.5)


def is_reused(result):
    return "used again" in result.notes[0] and "afresh" not in " ".join(result.notes)


@pytest.mark.parametrize("problem", [THETA, AS_MODELLED, AS_LMI], ids=["plain", "model", "lmi"])
@pytest.mark.parametrize("form", ["decomposed", "projected"])
def test_a_subspace_is_kept_for_data_that_it_holds(problem, form):
    result = first = sj.solve(problem, subspace="signed", form=form)
    for factor in (2, 3, 0.5):
        new = changed(problem, c=factor * problem.c, b=5 * problem.b)
        result = sj.solve(new, subspace="signed", form=form, reuse=result)
        assert is_reused(result) and result.reduction.dimension == first.reduction.dimension
        assert result.objective == pytest.approx(5 * factor * first.objective + 1.5, rel=1e-6)
        assert len(result.reduction._chain.steps) == len(first.reduction._chain.steps)


@pytest.mark.parametrize("part", ["c", "b", "A"])
def test_data_that_break_the_symmetry_are_planned_afresh(part):
    problem = theta_problem(12, cycle_edges(12))
    old, rng = getattr(problem, part), np.random.default_rng(0)
    noise = 0.01 * rng.random(old.shape)
    new = changed(problem, **{part: old + noise})
    result = sj.solve(new, subspace="signed", reuse=sj.solve(problem, subspace="signed"))
    assert not is_reused(result) and result.reduction.dimension > 50
    assert result.objective == pytest.approx(sj.solve(new, "qics", "none").objective, rel=1e-6)


def test_a_row_that_was_dropped_may_come_to_matter():
    problem = sj.Problem([1, 1], [[1, 1], [0, 0]], [1, 0], [sj.Nonnegative(2)])
    result = sj.solve(changed(problem, b=[1, 1]), reuse=sj.solve(problem))
    assert result.status == "primal_infeasible"


def test_a_face_is_kept_only_while_its_right_side_is_zero():
    problem, value = degenerate_problem(np.random.default_rng(0), 1)
    first = sj.solve(problem, facial=True)
    again = sj.solve(changed(problem, b=2 * problem.b), reuse=first)
    assert is_reused(again) and again.objective == pytest.approx(2 * value + 1.5, rel=1e-6)
    opened = changed(problem, b=[1, 1])
    assert sj.solve(opened, reuse=first).objective == pytest.approx(sj.solve(opened).objective)


def test_a_reduction_or_a_pickled_result_will_do():
    for earlier in (sj.reduce(THETA), pickle.loads(pickle.dumps(sj.solve(THETA)))):
        result = sj.solve(THETA, reuse=earlier)
        assert is_reused(result) and result.objective == pytest.approx(sj.solve(THETA).objective)


def test_the_arguments_outrank_the_earlier_solve():
    result = sj.solve(THETA, "scs", "none", reuse=sj.solve(THETA))
    assert (result.solver, result.reduction.subspace) == ("scs", "none")


def test_scs_starts_from_the_earlier_answer():
    problem = random_problem([sj.PSD(15)], 20, np.random.default_rng(0))
    first = sj.solve(problem, "scs")
    again = sj.solve(changed(problem), "scs", reuse=first)
    assert again.status == "optimal" and again.iterations < first.iterations / 2


def test_an_unrelated_problem_is_ignored_and_anything_else_is_refused():
    other = sj.solve(theta_problem(5, cycle_edges(5)))
    assert sj.solve(THETA, reuse=other).objective == pytest.approx(sj.solve(THETA).objective)
    with pytest.raises(sj.InputError, match="reuse must be"):
        sj.solve(THETA, reuse=THETA)


def test_a_limit_of_the_callers_is_met_once():
    problem = random_problem([sj.PSD(5)], 4, np.random.default_rng(0))
    result = sj.solve(problem, "clarabel", max_iterations=2, reuse=sj.solve(problem, "clarabel"))
    assert result.status == "limit_reached" and is_reused(result)


@pytest.mark.parametrize("reused", [False, True])
@pytest.mark.parametrize("in_place", [False, True])
def test_a_matrix_that_its_owner_changes_is_seen_anew(in_place, reused):
    problem = sj.Problem.from_inequalities([-1], [[1]], [4], [sj.Nonnegative(1)])
    first = sj.solve(problem)
    if in_place:
        problem.A.data[0] = 2
    else:
        problem.A = sp.csr_array([[2.0, 1]])
    assert sj.solve(problem, reuse=first if reused else None).objective == pytest.approx(-2)


@pytest.mark.parametrize("problem", [THETA, AS_MODELLED, AS_LMI], ids=["plain", "model", "lmi"])
def test_a_subspace_is_kept_for_another_matrix_that_has_it(problem):
    first = sj.solve(problem, subspace="signed")
    result = sj.solve(changed(problem, A=2 * problem.A), subspace="signed", reuse=first)
    assert is_reused(result) and result.objective == pytest.approx(first.objective / 2 + 1.5)
