"""Exponential cones, power cones and quadratic objectives, against closed forms."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from tests.problems import entropy_problem


@pytest.mark.parametrize("subspace", ["opt", "signed", "01", "partition"])
@pytest.mark.parametrize("solver", ["clarabel", "scs"])
def test_copies_of_a_cone_are_merged(subspace, solver):
    energies = np.repeat([0.0, 1.0, 3.0], [100, 200, 300])
    result = sj.solve(entropy_problem(energies), solver, subspace, "decomposed")
    assert result.reduction.problem.cones.count(sj.Exponential()) == 3
    assert result.status == "optimal"
    assert result.objective == pytest.approx(np.log(np.exp(-energies).sum()), rel=1e-6)


@pytest.mark.parametrize("subspace", ["opt", "signed", "coordinate", "data"])
def test_cones_that_differ_in_one_place_stay_apart(subspace):
    # Maximise each z with x = y = 1 or 4, under two exponents. Only the first two are copies.
    cones = [sj.Power(0.5), sj.Power(0.5), sj.Power(0.25), sj.Power(0.5), sj.Exponential()]
    fixed = [0, 1, 3, 4, 6, 7, 9, 10, 12, 13]
    c = np.r_[np.tile([0, 0, 1], 4), 0, 0, -1]
    problem = sj.Problem(c, np.eye(15)[fixed], [1, 4, 1, 4, 1, 4, 1, 1, 1, 4], cones, maximize=True)
    result = sj.solve(problem, subspace=subspace, form="decomposed")
    assert result.objective == pytest.approx(2 + 2 + 4**0.75 + 1 - 4 * np.exp(0.25), rel=1e-6)
    assert result.reduction.dimension == (12 if subspace in ("opt", "signed") else 15)


def test_a_rotated_matrix_block_is_reduced_beside_an_exponential_cone(tmp_path):
    # Minimise ⟨C, X⟩ - log tr X, where C has two eigenvalues and no visible pattern.
    Q = np.linalg.qr(np.random.default_rng(0).standard_normal((6, 6)))[0]
    c = np.r_[sj.svec(Q @ np.diag([2.0, 2, 2, 5, 5, 5]) @ Q.T), -1, 0, 0]
    A = [np.r_[sj.svec(np.eye(6)), 0, 0, -1], np.r_[np.zeros(21), 0, 1, 0]]
    reduction = sj.reduce(sj.Problem(c, A, [0, 1], [sj.PSD(6), sj.Exponential()]))
    assert (reduction.subspace, reduction.dimension) == ("opt", 2 + 3)
    sj.save_map(reduction, tmp_path / "map")
    small = sj.solve(reduction.problem, subspace="none")
    result = sj.load_map(tmp_path / "map").lift(sj.Solution(small.status, small.x, small.y))
    assert (result.status, result.objective) == ("optimal", pytest.approx(1 + np.log(2)))


@pytest.mark.parametrize(
    ("cone", "c", "status"),
    [
        (sj.Exponential(), [-1, 0, 1], "optimal"),
        (sj.Exponential(), [-1, 0, 0.3], "dual_infeasible"),
        (sj.Exponential(), [1, 1, 1], "dual_infeasible"),
        (sj.Exponential(), [0, -1, 1], "dual_infeasible"),
        (sj.Power(0.5), [1, 1, 1.9], "optimal"),
        (sj.Power(0.5), [1, 1, 2.1], "dual_infeasible"),
        (sj.Power(0.3), [-1, 1, 0], "dual_infeasible"),
    ],
)
def test_a_cone_without_equations_needs_no_solver(cone, c, status):
    result = sj.solve(sj.Problem(c, [], [], [cone]))
    assert (result.status, result.solver) == (status, None)


def test_a_back_end_without_the_cone_says_so():
    with pytest.raises(sj.InputError, match=r"'qics' cannot be used.*Exponential"):
        sj.solve(entropy_problem(np.arange(3.0)), "qics")


def test_the_cones_are_values():
    assert pickle.loads(pickle.dumps(sj.Power(0.3))) == sj.Power(0.3) != sj.Power(0.4)
    assert pickle.loads(pickle.dumps(sj.Exponential())).dimension == 3
    with pytest.raises(sj.InputError, match="between 0 and 1"):
        sj.Power(1)


def quadratic_forms():
    rng = np.random.default_rng(0)
    F, steps = rng.standard_normal((8, 8)), sp.eye_array(299, 300) - sp.eye_array(299, 300, k=1)
    yield pytest.param(np.diag([1.0, 0, 2, 3]), id="diagonal")
    yield pytest.param(F.T @ F, id="dense")
    yield pytest.param(F[:2].T @ F[:2], id="of low rank")
    yield pytest.param((steps.T @ steps).toarray(), id="sparse and singular")
    yield pytest.param(F.T @ F * np.outer(*[10.0 ** np.arange(-3, 5)] * 2), id="badly scaled")


@pytest.mark.parametrize("P", list(quadratic_forms()))
@pytest.mark.parametrize("solver", ["clarabel", "scs", "qics"])
@pytest.mark.parametrize("sense", [1, -1])
def test_a_quadratic_objective_has_its_known_optimum(P, solver, sense):
    # The unconstrained minimiser v meets the bound v₀ ≥ 0 with room to spare.
    v = np.cos(np.arange(len(P))) / np.sqrt(np.maximum(P.diagonal(), 1e-6))
    bound = -np.eye(1, len(P)), [0], [sj.Nonnegative(1)]
    problem = sj.Problem.from_inequalities(-sense * P @ v, *bound, P=sense * P, maximize=sense < 0)
    result = sj.solve(problem, solver)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-sense * v @ P @ v / 2, rel=1e-5)


@pytest.mark.parametrize(
    ("P", "cause"),
    [
        (np.diag([1.0, -1e-3]), "not convex"),
        ([[1, 2], [2, 1]], "not convex"),
        ([[0, 1], [1, 0]], "not convex"),
        (sp.diags_array([0.6, 1, 0.6], offsets=[-1, 0, 1], shape=(400, 400)), "not convex"),
        ([[2, 1], [0, 2]], "symmetric"),
    ],
)
def test_an_objective_that_is_not_convex_is_refused(P, cause):
    with pytest.raises(sj.InputError, match=cause):
        sj.Problem.from_inequalities(np.ones(np.shape(P)[0]), [], [], [], P=P)
