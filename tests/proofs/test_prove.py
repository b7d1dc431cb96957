import math
from fractions import Fraction

import cvxpy as cp
import numpy as np
import picos
import pytest

import sdpjordan as sj
from benchmarks.families import hamming
from sdpjordan.base.budget import Budget
from sdpjordan.model.patterns import ShortVector
from sdpjordan_cvxpy import from_cvxpy
from sdpjordan_picos import from_picos
from tests.instances import FOLDER, expected, needs_instances
from tests.problems import cycle_edges, theta_problem
from tests.proofs.planted import KINDS, planted
from tests.sparse_problems import band


def enclosed(problem, value, width=1e-6, **options):
    proof = sj.prove(problem, **options)
    assert proof.status == "enclosed", proof.notes
    assert proof.lower <= value <= proof.upper <= proof.lower + width * max(1, abs(value))
    again = sj.verify(problem, proof)
    assert (again.status, again.lower, again.upper) == (proof.status, proof.lower, proof.upper)
    assert again.notes == proof.notes
    return proof


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"interior"}))
def test_planted_problems_refute_no_proof(kind):
    cases = [planted(seed, kind) for seed in range(5)]
    proofs = [sj.prove(case.problem) for case in cases]
    assert not any(map(lambda case, proof: case.refutes(proof), cases, proofs))
    assert sum(proof.status != "unproved" for proof in proofs) > len(proofs) / 2


@pytest.mark.parametrize("seed", range(10))
def test_interior_points_give_both_sides_in_any_units(seed):
    enclosed(*planted(seed, "interior"), width=1e-5)


def test_the_pentagon_has_the_root_of_five_between_its_bounds():
    proof = enclosed(theta_problem(5, cycle_edges(5)), math.sqrt(5), 1e-8)
    assert Fraction(proof.lower) ** 2 < 5 < Fraction(proof.upper) ** 2
    assert repr(proof).startswith("<Proof: status enclosed, lower 2.2360679")


@pytest.mark.parametrize(
    "cone",
    [sj.Nonnegative(3), sj.SecondOrder(4), sj.PSD(3), sj.HermitianPSD(3), sj.QuaternionPSD(3)],
)
@pytest.mark.parametrize("sense", [1, -1])
def test_the_least_eigenvalue_in_every_cone(cone, sense):
    """c is twice the identity and one entry off the diagonal, which moves two eigenvalues by 1."""
    identity = np.zeros(cone.dimension)
    match cone:
        case sj.Nonnegative():
            identity[:], entry = 1, -1
        case sj.SecondOrder():
            identity[0], entry = 1, 1
        case _:
            identity[[0, cone.degree + 1, -1]], entry = 1, math.sqrt(2)
    c = 2 * identity + entry * np.eye(cone.dimension)[-2]
    problem = sj.Problem(sense * c, [identity], [1], [cone], maximize=sense < 0, offset=10)
    enclosed(problem, 10 + sense)


def test_dependent_rows_and_free_variables():
    A = np.array([[1, 1, 1, 0], [3, 3, 0, -1], [5, 5, 2, -1], [1, 1, 1, 0]])
    problem = sj.Problem([1, 1, 2, 1], A, A @ [1, 0, 1, 0], [sj.Free(2), sj.Nonnegative(2)])
    assert "exactly" in enclosed(problem, 3).notes[0]


@pytest.mark.parametrize(
    ("P", "value"), [([[2, 0], [0, 4]], -1.5), ([[1, 1], [1, 1]], -2), ([[2, 0], [0, 0]], -7)]
)
@pytest.mark.parametrize("sense", [1, -1])
def test_a_quadratic_objective(P, value, sense):
    G, c = np.vstack([np.eye(2), -np.eye(2)]), -2 * sense * np.ones(2)
    options = {"P": sense * np.array(P), "maximize": sense < 0}
    enclosed(
        sj.Problem.from_inequalities(c, G, [3] * 4, [sj.Nonnegative(4)], **options), sense * value
    )


def test_a_face_with_an_integer_null_vector():
    """The entries of X sum to 0, as in graph partitioning, so no X is definite."""
    rows = [sj.svec(np.ones((4, 4))), *(sj.svec(np.diag(e)) for e in np.eye(4))]
    cycle = 2 * np.eye(4) - np.roll(np.eye(4), 1, 0) - np.roll(np.eye(4), -1, 0)
    enclosed(sj.Problem(sj.svec(cycle), rows, [0, 1, 1, 1, 1], [sj.PSD(4)]), 8)


def test_a_bound_on_the_trace_stands_in_for_the_primal_interior():
    """X is forced onto a face with an irrational direction, so only the dual side can be proved."""
    v = np.array([1, math.pi, math.e])
    rows = [sj.svec(np.outer(v, v)), sj.svec(np.eye(3))]
    proof = sj.prove(sj.Problem(sj.svec(np.eye(3) + np.outer(v, v)), rows, [0, 1], [sj.PSD(3)]))
    assert (proof.status, proof.upper) == ("one_sided", math.inf)
    assert 1 - 1e-6 < proof.lower <= 1
    assert proof.notes[0].startswith("No upper bound is proved: ")


def test_multipliers_that_exist_only_on_a_face():
    """X₁₁ = 0 forces X₁₂ = 0. The dual only approaches the value 1, with a large multiplier."""
    enclosed(sj.Problem([0, 1, 1], [[1, 0, 0], [0, 0, 1]], [0, 1], [sj.PSD(2)]), 1, width=1e-5)


def test_certificates():
    infeasible = sj.Problem([1, 0, 1], [[1, 0, 1]], [-1], [sj.PSD(2)])
    unbounded = sj.Problem([-1, 0, 0], [[1, 0, -1]], [1], [sj.PSD(2)])
    for problem, status in ((infeasible, "primal_infeasible"), (unbounded, "dual_infeasible")):
        proof = sj.verify(problem, sj.prove(problem))
        assert (proof.status, proof.lower, proof.upper) == (status, -math.inf, math.inf)


@pytest.mark.filterwarnings("ignore:The data in row")
def test_noise_is_dropped_as_an_assumption_unless_it_is_meant():
    problem = sj.Problem([1, 2], [[1, 1], [math.cos(math.pi / 2), 0]], [1, 0], [sj.Nonnegative(2)])
    assert "noise" in enclosed(problem, 1).assumptions[0]
    assert not enclosed(problem, 2, noise=0).assumptions


@pytest.mark.parametrize("cone", [sj.Exponential(), sj.Power(0.3)])
def test_other_cones_are_refused(cone):
    with pytest.raises(sj.InputError, match=r"symmetric cones only.*(Exponential|Power)"):
        sj.prove(sj.Problem([0, 0, 1], [[1, 1, 0]], [1], [cone]))


def test_a_time_limit_leaves_a_note():
    proof = sj.prove(theta_problem(7, cycle_edges(7)), time_limit=0)
    assert proof.status == "unproved"
    assert "time limit" in proof.notes[0]


def test_a_named_solver_and_an_earlier_result():
    problem = theta_problem(5, cycle_edges(5))
    for reuse in (sj.solve(problem), sj.reduce(problem)):
        enclosed(problem, math.sqrt(5), solver="scs", reuse=reuse)


@pytest.mark.parametrize("cones", [[], [sj.Free(2)], [sj.PSD(0), sj.Nonnegative(2)]])
def test_a_problem_without_rows(cones):
    enclosed(sj.Problem(np.zeros(2 * bool(cones)), [], [], cones, offset=3), 3)


def test_models_keep_their_sense_and_constant():
    C = np.array([[2.0, 1], [1, 2]])
    X = cp.Variable((2, 2), PSD=True)
    enclosed(from_cvxpy(cp.Problem(cp.Maximize(cp.trace(C @ X) + 4), [cp.trace(X) == 1])), 7)
    model, Y = picos.Problem(), picos.SymmetricVariable("Y", 2)
    model.set_objective("max", (picos.Constant(C) | Y) + 4)
    model.add_list_of_constraints([Y >> 0, picos.trace(Y) == 1])
    enclosed(from_picos(model), 7)


@needs_instances
@pytest.mark.parametrize(
    "name", ["sdplib/control1.dat-s", "sdplib/truss1.dat-s", "dimacs/nb.mat.gz"]
)
def test_published_values(name):
    proof, value = sj.prove(sj.read(FOLDER / name)), expected(name).objective
    assert [proof.lower, proof.upper] == pytest.approx([value, value], rel=1e-5)


def test_signs_of_entries_that_equations_fix_need_no_search_for_a_face():
    """Theta-prime of the 5-cube at distance 3, with every entry declared nonnegative."""
    distances = np.bitwise_count(np.arange(32)[:, None] ^ np.arange(32))
    X, edges = cp.Variable((32, 32), PSD=True), np.nonzero((distances == 1) | (distances == 2))
    model = cp.Problem(cp.Maximize(cp.sum(X)), [cp.trace(X) == 1, X >= 0, X[edges] == 0])
    assert not any(witness.kernel.nnz for witness in enclosed(from_cvxpy(model), 4).witnesses)


def test_reuse_does_not_widen_an_enclosure():
    problem = hamming(7)
    fresh, again = (sj.prove(problem, reuse=r) for r in (None, sj.solve(problem, tolerance=1e-10)))
    assert again.upper - again.lower <= 2 * (fresh.upper - fresh.lower) < 1e-6


def test_without_time_for_them_no_whole_vectors_are_formed(monkeypatch):
    monkeypatch.setattr(Budget, "time_left", 1.0)
    monkeypatch.setattr(ShortVector, "whole", property(lambda _: pytest.fail("It was formed.")))
    proof = sj.prove(band(3000, width=1), time_limit=100)
    assert proof.status == "unproved" and "time limit" in proof.notes[0]
