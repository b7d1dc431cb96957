"""Facial reduction, against planted faces and the textbook's ill-posed problems."""

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.base.budget import Budget
from sdpjordan.checking.judge import check
from sdpjordan.presolve.faces import dominance
from sdpjordan.presolve.faces.rows import semidefinite_rows
from tests.degenerate import degenerate_problem
from tests.instances import FOLDER, needs_instances
from tests.problems import random_problem


def unit(order, *entries):
    """The symmetric matrix that picks out the sum of the given entries."""
    matrix = np.zeros((order, order))
    for i, j in entries:
        matrix[i, j] += 0.5
        matrix[j, i] += 0.5
    return sj.svec(matrix)


@pytest.mark.parametrize("hidden", [{}, {"mixed": True}, {"rotated": True}], ids=str)
@pytest.mark.parametrize(("levels", "copies"), [(1, 1), (2, 2), (3, 1), (4, 2)])
def test_the_planted_value_is_recovered(levels, copies, hidden):
    for seed in range(10):
        problem, value = degenerate_problem(np.random.default_rng(seed), levels, copies, **hidden)
        result = sj.solve(problem)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(value, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("levels", [1, 4])
def test_every_level_is_removed(levels):
    problem, _ = degenerate_problem(np.random.default_rng(0), levels, mixed=True)
    assert sj.reduce(problem, "none", facial=True).problem.cones == (sj.PSD(3),)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_face_that_rounding_has_blurred_is_not_called_unbounded(seed):
    problem, _ = degenerate_problem(np.random.default_rng(seed), 4, mixed=True, rotated=True)
    assert sj.solve(problem).status == "inaccurate"


@pytest.mark.parametrize("seed", range(4))
def test_a_strictly_feasible_problem_loses_nothing(seed):
    cones = [sj.PSD(4), sj.Nonnegative(3), sj.SecondOrder(3), sj.HermitianPSD(2)]
    problem = random_problem(cones, 6, np.random.default_rng(seed))
    assert sj.reduce(problem, "none", facial=True).problem.cones == problem.cones


@pytest.mark.parametrize("pairs", [False, True])
def test_a_point_inside_rules_out_a_dominant_certificate_before_any_program(pairs, monkeypatch):
    programs, widest = [], dominance._widest
    monkeypatch.setattr(dominance, "_widest", lambda *data: programs.append(1) or widest(*data))
    for seed in range(10):
        inside = random_problem([sj.PSD(8), sj.Nonnegative(4)], 6, np.random.default_rng(seed))
        assert dominance.dominant_certificate(inside, Budget(), pairs) is None and not programs
    for seed in range(10):
        on_face, _ = degenerate_problem(np.random.default_rng(seed), 2, mixed=True)
        assert dominance.dominant_certificate(on_face, Budget(), pairs) is not None


@pytest.mark.parametrize("cone", [sj.SecondOrder(3), sj.RotatedSecondOrder(3), sj.HermitianPSD(2)])
def test_the_other_symmetric_cones_have_faces(cone):
    row = np.r_[1.0, type(cone) is sj.SecondOrder, np.zeros(cone.dimension - 2)]
    problem = sj.Problem(np.ones(cone.dimension), [row], [0], [cone])
    assert len(sj.reduce(problem, "none", facial=True).problem.c) <= 1


def test_with_a_duality_gap_the_value_is_that_of_the_problem_as_written():
    # X₀₀ = 0 forces X₀₂ = 0, so X₁₁ = 1. The dual's value is 0.
    rows = [unit(3, (0, 0)), unit(3, (1, 1), (0, 2), (0, 2))]
    result = sj.solve(sj.Problem(unit(3, (1, 1)), rows, [0, 1], [sj.PSD(3)]))
    assert result.status == "optimal" and result.objective == pytest.approx(1)
    assert any("only on the face" in note for note in result.notes)


def test_weak_infeasibility_is_proved_on_either_side():
    infeasible = sj.Problem(np.zeros(3), [unit(2, (0, 0)), unit(2, (0, 1))], [0, 1], [sj.PSD(2)])
    unbounded = sj.Problem(unit(2, (0, 1)), [unit(2, (0, 0))], [1], [sj.PSD(2)])
    assert sj.solve(infeasible).status == "primal_infeasible"
    assert sj.solve(unbounded).status == "dual_infeasible"


def test_the_textbook_examples_in_cvxpy():
    cp = pytest.importorskip("cvxpy")
    from sdpjordan_cvxpy import SDPJordan

    u, v = cp.Variable(), cp.Variable()
    gap = cp.Problem(cp.Minimize(v), [cp.bmat([[v + 1, 0, 0], [0, u, v], [0, v, 0]]) >> 0])
    weak = cp.Problem(cp.Minimize(0), [cp.bmat([[u, 1], [1, 0]]) >> 0])
    assert gap.solve(solver=SDPJordan()) == pytest.approx(0, abs=1e-8) and gap.status == "optimal"
    weak.solve(solver=SDPJordan())
    assert weak.status == "infeasible"


def test_an_optimum_that_is_only_approached():
    # The infimum of X₀₀ with X₀₁ = 1 is 0.
    result = sj.solve(sj.Problem(unit(2, (0, 0)), [unit(2, (0, 1))], [1], [sj.PSD(2)]))
    assert result.status == "optimal" and result.objective == pytest.approx(0, abs=1e-5)


def test_multipliers_come_back_complete_where_they_exist():
    problem = sj.Problem(unit(2, (1, 1), (0, 1)), [unit(2, (0, 0))], [0], [sj.PSD(2)])
    result = sj.solve(problem, facial=True)
    assert (
        result.status == "optimal" and np.linalg.eigvalsh(sj.smat(result.s, sj.PSD(2)))[0] > -1e-8
    )


@pytest.mark.parametrize(("corner", "passes"), [(0.0, True), (1e-9, False)])
def test_an_approximate_certificate_cuts_nothing_off(corner, passes):
    rows = [unit(3, (0, 0)) - corner * unit(3, (2, 2)), unit(3, (1, 1), (0, 2), (0, 2))]
    problem = sj.Problem(unit(3, (1, 1)), rows, [0, 1], [sj.PSD(3)])
    answer = sj.Solution("optimal", unit(3, (1, 1)), [0, 1])
    ray = sj.Solution("primal_infeasible", y=np.array([-1.0, 0]))
    assert check(problem, answer, 1e-8, exposing=[ray]).passed is passes


@needs_instances
@pytest.mark.parametrize(
    ("name", "order"),
    [
        *(("horn3", 3), ("hornD3", 3), ("copos_1", 10)),
        *(("wei_wagner_F7_minus_4", 5), ("wei_wagner_vamos_12", 13)),
    ],
)
def test_the_orders_that_frlib_reaches(name, order):
    reduced = sj.reduce(sj.read(FOLDER / "frlib" / f"{name}.mat"), "none", facial=True).problem
    assert max((c.size for c in reduced.cones if type(c) is sj.PSD), default=1) <= order


def test_a_row_whose_diagonal_is_a_free_variable_is_left_for_the_elimination():
    # v equals the head of the cone, and the second row has only v and the tail.
    A = [[1, -1, 0, 0], [1, 0, 1, 0]]
    problem = sj.Problem(np.ones(4), A, [0, 0], [sj.Free(1), sj.SecondOrder(3)])
    assert semidefinite_rows(problem, Budget()) is None
    assert sj.reduce(problem, "none", facial=True).problem.cones == (sj.Nonnegative(1),)
