"""Symmetry that is not orthogonal, through the public calls."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from examples.bell_inequality import i3322
from sdpjordan.presolve.basic.dualization import dualize_in_full
from sdpjordan.presolve.chain import Chain
from tests.cli.running import run_json
from tests.congruent import cglmp, congruent, cut_relaxation, symmetric_quartic
from tests.planted import ideals_of, plant
from tests.problems import cycle_edges, random_problem, theta_problem


def ranks(reduction):
    return [ideal.rank for ideal in reduction.ideals]


def planted(seed, condition, shapes=None):
    rng = np.random.default_rng(seed)
    truth = plant(rng, shapes, unital=True)
    return truth, congruent(truth.problem, condition, rng)


def was_recentred(result):
    return result.reduction._chain.is_centred


@pytest.mark.parametrize("condition", [10, 1e4])
@pytest.mark.parametrize("shapes", [[(4, 1)], [(3, 2)], [(3, 4)], [(2, 3), (4, 1)]], ids=str)
def test_planted_ideals_under_a_congruence(shapes, condition):
    truth, problem = planted(1, condition, shapes)
    result = sj.solve(problem, "clarabel", "opt", recentre=True)
    assert result.status == "optimal" and ideals_of(result.reduction) == truth.ideals
    assert result.objective == pytest.approx(sj.solve(truth.problem).objective, rel=1e-6)


def test_three_outcomes_get_the_blocks_of_the_group():
    result = sj.solve(cglmp(3, 2), subspace="opt", recentre=True)
    assert result.objective == pytest.approx(1 + np.sqrt(11 / 3), abs=1e-6)
    assert result.status == "optimal" and 4 * max(ranks(result.reduction)) < max(
        ranks(sj.reduce(cglmp(3, 2)))
    )


@pytest.mark.parametrize("level", [1, 2])
def test_a_cut_in_zeros_and_ones_gets_the_blocks_of_signs(level):
    binary, signs = (cut_relaxation(7, cycle_edges(7), level, signs) for signs in (False, True))
    assert ideals_of(sj.reduce(binary, recentre=True)) == ideals_of(sj.reduce(signs))
    assert sj.reduce(binary).dimension > sj.reduce(signs).dimension


@pytest.mark.parametrize("variables", [3, 6])
def test_a_polynomial_keeps_its_blocks_in_other_variables(variables):
    change = np.random.default_rng(0).standard_normal((variables, variables))
    before = sj.solve(symmetric_quartic(np.eye(variables)), subspace="opt")
    after = sj.solve(symmetric_quartic(change), subspace="opt", recentre=True)
    assert after.status == "optimal" and ideals_of(after.reduction) == ideals_of(before.reduction)
    assert after.objective == pytest.approx(before.objective, abs=1e-6)


def test_either_side_with_free_variables():
    problem = i3322(2)
    other = dualize_in_full(Chain(problem)).problem
    assert ranks(sj.reduce(other, recentre=True)) == ranks(sj.reduce(problem, recentre=True))


def test_inequalities_beside_the_moments_leave_the_rows_sparse():
    problem = i3322(2)
    first = np.flatnonzero(problem.b)
    bounds = sp.eye_array(len(problem.b), format="csc")[:, first]
    c, A = np.r_[problem.c, 0 * first], sp.hstack([problem.A, bounds])
    bounded = sj.Problem(c, A, problem.b, [*problem.cones, sj.Nonnegative(len(first))])
    assert sj.reduce(bounded, "none", recentre=True).problem.A.nnz < 2 * A.nnz


def test_rows_that_would_fill_for_nothing_stay_as_they_are():
    problem = symmetric_quartic(np.eye(6))
    noise = np.random.default_rng(0).uniform(0, 0.01, len(problem.b))
    problem = sj.Problem(problem.c, problem.A, problem.b + noise, problem.cones, maximize=True)
    reduction = sj.reduce(problem, recentre=True)
    assert reduction.problem.A.nnz == problem.A.nnz and "would fill" in reduction.notes[0]


def test_a_problem_that_is_centred_already_keeps_its_basis():
    problem = theta_problem(7, cycle_edges(7))
    assert sj.reduce(problem, "none", recentre=True).problem.A.nnz == problem.A.nnz


def test_without_an_interior_faces_come_first():
    truth, _ = planted(2, 1, [(3, 1)])
    inner, zero = truth.problem, sp.csr_array((len(truth.problem.b), 1))
    A = sp.block_array([[inner.A, zero], [None, sp.eye_array(1)]])
    flat = sj.Problem(np.r_[inner.c, 1], A, np.r_[inner.b, 0], [*inner.cones, sj.Nonnegative(1)])
    flat = congruent(flat, 10, np.random.default_rng(0))
    plain = sj.solve(flat, subspace="none", recentre=True)
    assert plain.objective == pytest.approx(sj.solve(inner).objective, rel=1e-6)
    assert any("no central path" in note for note in plain.notes)
    assert ideals_of(sj.reduce(flat, recentre=True, facial=True)) == truth.ideals


def test_contradictory_equations_are_not_lost():
    _, problem = planted(3, 10, [(3, 1)])
    A, b = sp.vstack([problem.A, problem.A[[0]]]), np.r_[problem.b, problem.b[0] + 1]
    result = sj.solve(sj.Problem(problem.c, A, b, problem.cones), subspace="opt", recentre=True)
    assert result.status == "primal_infeasible"


@pytest.mark.parametrize(
    "problem", [i3322(2), planted(4, 10, [(3, 2)])[1]], ids=["sparse", "dense"]
)
def test_reuse_keeps_the_basis_while_the_symmetry_holds(problem):
    first = pickle.loads(pickle.dumps(sj.solve(problem, "clarabel", "opt", recentre=True)))
    rng = np.random.default_rng(0)
    c = 2 * problem.c + rng.standard_normal(len(problem.b)) @ problem.A
    for b, holds in (
        (3 * problem.b, True),
        (problem.b + rng.uniform(0, 0.01, len(problem.b)), False),
    ):
        new = sj.Problem(c, problem.A, b, problem.cones)
        result = sj.solve(new, "clarabel", "opt", recentre=True, reuse=first)
        assert any("used again" in note for note in result.notes) == holds
        assert result.objective == pytest.approx(sj.solve(new, subspace="none").objective, rel=1e-6)


def test_auto_finds_it_where_the_solve_is_long():
    result = sj.solve(i3322(4))
    assert result.objective == pytest.approx(0.2508754, abs=1e-6) and was_recentred(result)
    assert max(ranks(result.reduction)) == 43
    assert ranks(sj.reduce(i3322(4), "auto")) == [244]


def test_auto_spends_little_where_there_is_nothing_to_find():
    result = sj.solve(random_problem([sj.PSD(30)], 100, np.random.default_rng(0)))
    spent = sum(event.estimate for event in result.trace if event.name == "recentre")
    assert not was_recentred(result) and spent < 0.1 * result.trace[-1].estimate


@pytest.mark.parametrize(("dimension", "distance"), [(2, 5000), (3, 1500)])
def test_the_least_ellipsoid_around_points_far_from_the_origin(dimension, distance):
    cp, ours = pytest.importorskip("cvxpy"), pytest.importorskip("sdpjordan_cvxpy")
    points, results = np.random.default_rng(0).normal(0, 2, (60, dimension)), []
    for shift in 0, distance:
        M, lifted = cp.Variable((dimension + 1,) * 2, PSD=True), np.c_[points + shift, np.ones(60)]
        inside = cp.sum(cp.multiply(lifted @ M, lifted), axis=1) <= 1
        model = cp.Problem(cp.Maximize(cp.log_det(M[:-1, :-1])), [inside])
        results.append(sj.solve(ours.from_cvxpy(model), "clarabel"))
    near, far = results
    assert far.status == "optimal" and any("refined" in note for note in far.notes)
    assert far.objective == pytest.approx(near.objective, abs=1e-5)


def test_the_command_line_reports_it(tmp_path):
    sj.write(i3322(2), file := str(tmp_path / "bell.cbf"))
    (row,) = (row for row in run_json("inspect", file, "--no-facial")["steps"] if row["recentre"])
    assert row["dimension"] == sj.reduce(i3322(2), recentre=True).dimension
    answer = run_json("solve", file, "--recentre")
    assert answer["recentre"] and answer["objective"] == pytest.approx(0.2509397, abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_recentring_survives_whatever_the_other_steps_leave(seed):
    """A point of low rank, even 0, may leave no cone, no row or no interior."""
    rng = np.random.default_rng(seed)
    order, free = rng.integers(1, 4), rng.integers(3)
    V = rng.integers(-1, 2, (order, rng.integers(2)))
    x = np.r_[rng.integers(-1, 2, free), sj.svec(V @ V.T)]
    unit = np.r_[np.zeros(free), sj.svec(np.eye(order))]
    A = np.vstack([unit, np.eye(free, len(x)), rng.integers(-1, 2, (rng.integers(3), len(x)))])
    problem = sj.Problem(unit, A, A @ x, [sj.Free(free), sj.PSD(order)])
    result = sj.solve(problem, recentre=True, facial=[None, True][seed % 2])
    assert result.objective == pytest.approx(unit @ x, abs=1e-5)
    sj.reduce(problem, recentre=True, facial=True)
