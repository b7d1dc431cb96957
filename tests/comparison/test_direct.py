"""The baseline is the solver as its user would call it."""

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from benchmarks.baselines import CALLS, direct_call
from sdpjordan.backends import discovery
from sdpjordan.checking.judge import check
from sdpjordan.comparison.direct import as_installed
from sdpjordan.comparison.isolation import run_isolated
from sdpjordan.conformance.cases import CASES, infeasible, planted, unbounded
from tests.problems import cycle_edges, theta_problem


def ring_cut(order=30):
    """Clarabel splits this block by itself."""
    C = np.roll(np.diag(np.cos(np.arange(order))), 1, axis=0)
    rows = [sj.svec(np.diag(unit)) for unit in np.eye(order)]
    return sj.Problem(sj.svec(C + C.T), rows, np.ones(order), [sj.PSD(order)])


PROBLEMS = {
    "sparse": ring_cut(),
    "maximum": theta_problem(7, cycle_edges(7)),
    "blocks": planted(sj.Nonnegative(4), sj.PSD(3), sj.PSD(5)).problem,
    "infeasible": infeasible(sj.PSD(4)).problem,
    "unbounded": unbounded(sj.PSD(4)).problem,
}


def alone(problem, solver):
    if (found := discovery.load(solver)).reason:
        pytest.skip(found.reason)
    call, read = as_installed(problem, found.backend)
    return read(call())


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("solver", CALLS)
def test_it_ends_as_a_direct_call_does(solver, name):
    found = alone(PROBLEMS[name], solver)
    assert (found.message, found.iterations) == direct_call(solver, PROBLEMS[name])()


@pytest.mark.parametrize("name", ["cones in any order", "quaternion PSD", "maximisation"])
@pytest.mark.parametrize("solver", CALLS)
def test_its_answer_comes_back_in_the_terms_of_the_problem(solver, name):
    problem, _, objective = CASES[name]()
    assert check(problem, alone(problem, solver), 1e-4).objective == pytest.approx(objective, 1e-3)


def test_clarabel_gets_a_quadratic_program_as_it_was_written(tmp_path):
    import clarabel

    (path := tmp_path / "a.qps").write_text(
        "ROWS\n N C\n L R\nCOLUMNS\n X C -3 R 1\n Y C 1 R 2\nRHS\n B R 1\n"
        "QUADOBJ\n X X 2\n Y Y 4\nENDATA\n"
    )
    (settings := clarabel.DefaultSettings()).verbose = False
    P, G = sp.csc_array(np.diag([2.0, 4])), sp.csc_array([[1.0, 2], [-1, 0], [0, -1]])
    cones = [clarabel.NonnegativeConeT(3)]
    direct = clarabel.DefaultSolver(P, [-3, 1], G, [1, 0, 0], cones, settings).solve()
    found = alone(problem := sj.read(path), "clarabel")
    assert (found.iterations, *found.x[:2]) == pytest.approx((direct.iterations, *direct.x), 1e-6)
    assert check(problem, found, 1e-8).passed


def test_a_record_has_the_solvers_word_and_our_verdict(tmp_path):
    sj.write(ring_cut(), path := tmp_path / "cut.cbf")
    found = run_isolated(path, installed=True, solver="scs")
    assert (found["solver_status"], found["claim"]) == ("solved", "optimal")
    assert found["status"] == "inaccurate" and max(found["errors"].values()) > 1e-6


def test_a_solver_gets_none_of_our_remedies(tmp_path):
    pytest.importorskip("cvxopt")
    thrice = sj.Problem([1, 2], [[1, 1]] * 3, [1] * 3, [sj.Nonnegative(2)])
    sj.write(thrice, path := tmp_path / "thrice.cbf")
    alone, reduced = sj.compare(path, "cvxopt")
    assert (alone["status"], reduced["status"]) == ("failed", "optimal")
    assert "Rank" in alone["solver_status"]
