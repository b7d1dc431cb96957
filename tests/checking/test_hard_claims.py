"""Problems on which an answer with small errors can be far off. A false claim is the fault."""

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from tests.degenerate import degenerate_problem

CLAIMS = ("optimal", "primal_infeasible", "dual_infeasible")


def assert_not_wrong(result, value):
    assert result.status not in CLAIMS or result.objective == pytest.approx(value, 1e-4, 1e-4)


def quadratic(P, q, bound=None):
    size = len(q)
    G = np.vstack([np.eye(size), -np.eye(size)]) if bound else np.zeros((1, size))
    return sj.Problem.from_inequalities(q, G, [bound or 1] * len(G), [sj.Nonnegative(len(G))], P=P)


@pytest.mark.parametrize("stiffness", [1e4, 1e8, 1e11, 1e13])
@pytest.mark.parametrize("size", [3, 60])
@pytest.mark.parametrize("recentre", [None, False])
def test_a_chain_of_stiff_springs_keeps_its_soft_ones(size, stiffness, recentre):
    D = sp.eye_array(size - 1, size) - sp.eye_array(size - 1, size, k=1)
    problem = quadratic(stiffness * D.T @ D + sp.eye_array(size), -2 * np.ones(size))
    result = sj.solve(problem, recentre=recentre)
    assert_not_wrong(result, -2 * size)
    assert result.status == "optimal" or stiffness > 1e4


@pytest.mark.parametrize("weight", [1, 1e4, 1e8])
def test_a_concave_direction_is_refused_beside_any_convex_one(weight):
    v = np.array([1.0, 2, -1])
    with pytest.raises(sj.InputError, match="convex"):
        quadratic(weight * np.outer(v, v) - np.eye(3) / 10, np.zeros(3), 10)


def test_a_computed_gram_matrix_of_low_rank_is_convex():
    B = np.random.default_rng(0).standard_normal((3, 12))
    result = sj.solve(quadratic(B.T @ B, -B.T @ np.ones(3), 10))
    assert (result.status, result.objective) == ("optimal", pytest.approx(-1.5))


@pytest.mark.parametrize("start", [10, 1e3, 1e5])
def test_a_solution_far_from_the_data_is_no_proof_of_infeasibility(start):
    """The least w with w ≥ v², v ≥ u² and u ≥ start."""
    G = -np.array([[1, 0, 0], [0, 1, 0], [0, 0, 0], [1, 0, 0], [0, 0, 1], [0, 0, 0], [0, 1, 0]])
    cones = [sj.Nonnegative(1), *[sj.RotatedSecondOrder(3)] * 2]
    result = sj.solve(
        sj.Problem.from_inequalities([0, 0, 1], G, [-start, 0, 0.5, 0, 0, 0.5, 0], cones)
    )
    assert_not_wrong(result, start**4)
    assert result.status == "optimal" or start > 10


@pytest.mark.parametrize("options", [{"facial": False}, {"subspace": "opt"}, {"facial": np.False_}])
@pytest.mark.parametrize("levels", [3, 4, 5])
def test_a_deep_face_is_not_unbounded_whatever_the_options(levels, options):
    for seed in range(2):
        problem, value = degenerate_problem(np.random.default_rng(seed), levels, mixed=True)
        result = sj.solve(problem, "clarabel", **options)
        assert_not_wrong(result, value)
        # Doubt is allowed only where it is owned up to, and only for want of the faces.
        is_near = result.objective == pytest.approx(value, rel=0.1)
        assert is_near or result.objective is None or result.largest_error > 1e-3
        on_face = sj.solve(problem, "clarabel", **options | {"facial": True})
        assert (on_face.status, on_face.objective) == ("optimal", pytest.approx(value, abs=1e-5))


@pytest.mark.parametrize("off", [False, 0, np.False_])
def test_any_false_value_switches_the_search_for_faces_off(off):
    problem, _ = degenerate_problem(np.random.default_rng(0), 1)
    assert not [event for event in sj.solve(problem, facial=off).trace if event.name == "faces"]
    assert [event for event in sj.solve(problem, facial=1).trace if event.name == "faces"]


@pytest.mark.parametrize("facial", [None, True])
@pytest.mark.parametrize("order", [3, 6])
def test_multipliers_on_a_face(order, facial):
    """Waki, Nakata and Muramatsu's relaxation of the least x ≥ 0 with x² ≥ 1 has the value 0."""

    def hankel(size, shift):
        index = np.add.outer(np.arange(size), np.arange(size)) + shift
        return np.array([sj.svec(1.0 * (index == k)) for k in range(2 * order + 1)]).T

    blocks = np.vstack(
        [hankel(order + 1, 0), hankel(order, 1), hankel(order, 2) - hankel(order, 0)]
    )
    cones = [sj.PSD(order + 1), sj.PSD(order), sj.PSD(order)]
    problem = sj.Problem.from_inequalities(
        np.eye(2 * order)[0], -blocks[:, 1:], blocks[:, 0], cones
    )
    result = sj.solve(problem, facial=facial)
    assert_not_wrong(result, 0)
    assert result.status == "optimal" or any("on a face" in note for note in result.notes)
    assert result.objective == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("reuse", [False, True])
@pytest.mark.parametrize("change", ["A", "entry of A", "b", "c"])
def test_data_that_change_after_a_solve_are_read_again(change, reuse):
    problem = sj.Problem([1, 2, 3], [[1, 1, 0], [0, 1, 1]], [1, 1], [sj.Nonnegative(3)])
    first = sj.solve(problem, subspace="opt")
    match change:
        case "A":
            problem.A = sp.csr_array([[1.0, 0, 0], [0, 0, 1]])
        case "entry of A":
            problem.A.data[1] = 0.25
        case "b":
            problem.b = np.array([3.0, 1])
        case "c":
            problem.c = np.array([1.0, 9, 3])
    fresh = sj.Problem(problem.c.copy(), problem.A.copy(), problem.b.copy(), problem.cones)
    result = sj.solve(problem, subspace="opt", reuse=first if reuse else None)
    assert result.objective == pytest.approx(sj.solve(fresh).objective, rel=1e-6)
    assert result.objective != pytest.approx(first.objective, rel=1e-2)
