import signal

import clarabel
import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from examples.power_flow import random_network, relaxation
from sdpjordan.checking.judge import check
from sdpjordan.conformance.cases import CASES
from sdpjordan_clarabel import to_clarabel
from sdpjordan_clarabel.backend import ClarabelBackend
from sdpjordan_clarabel.running import run


def quiet_solver(form):
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    return clarabel.DefaultSolver(*form.arguments, settings)


def max_cut(weights):
    order = len(weights)
    rows = sp.csr_array([sj.svec(np.diag(unit)) for unit in np.eye(order)])
    laplacian = np.diag(weights.sum(axis=0)) - weights
    return sj.Problem(-sj.svec(laplacian) / 4, rows, np.ones(order), [sj.PSD(order)])


def cycle(order):
    return np.roll(np.eye(order), 1, axis=0) + np.roll(np.eye(order), -1, axis=0)


@pytest.mark.parametrize(
    "name",
    [
        "cones in any order",
        "quaternion PSD",
        "maximisation",
        "infeasible, mixed",
        "unbounded, mixed",
    ],
)
def test_a_problem_taken_away_reads_back(name):
    problem, status, objective = CASES[name]()
    form = to_clarabel(problem)
    verdict = check(problem, form.read(quiet_solver(form).solve()), 1e-8)
    assert verdict.solution.status == status
    assert verdict.objective == pytest.approx(objective, abs=1e-6)


@pytest.mark.parametrize("asked", [False, True])
def test_clarabel_splits_a_block_only_if_it_is_asked(asked, capfd):
    own = {"chordal_decomposition_enable": True} if asked else {}
    options, problem = sj.Options(verbose=True, solver_options=own), max_cut(cycle(20))
    verdict = check(problem, ClarabelBackend().solve(problem, options), 1e-8)
    assert ("chordal decomposition" in capfd.readouterr().out) == asked
    assert verdict.solution.status == "optimal"
    assert verdict.objective == pytest.approx(-20, abs=1e-5)


@pytest.mark.parametrize("options", [{"max_iter": "many"}, {"direct_solve_method": "magic"}])
def test_a_bad_setting_is_bad_input(options):
    with pytest.raises(sj.InputError, match=next(iter(options))):
        ClarabelBackend().solve(max_cut(cycle(4)), sj.Options(solver_options=options))


def test_an_interrupt_stops_the_solve(capfd):
    solver, steps = quiet_solver(to_clarabel(max_cut(1 - np.eye(30)))), []

    def interrupted_in_the_third_step(info):
        steps.append(info.iterations)
        if len(steps) == 3:
            signal.default_int_handler(signal.SIGINT, None)

    with pytest.raises(KeyboardInterrupt):
        run(solver, interrupted_in_the_third_step)
    assert solver.get_info().status == clarabel.SolverStatus.CallbackTerminated
    assert (steps, capfd.readouterr()) == ([0, 1, 2], ("", ""))


def test_a_stall_on_degenerate_cliques_is_overcome():
    split = sj.reduce(relaxation(random_network(200)), "none", chordal=True).problem
    problem = sj.convert(split, ClarabelBackend.cones).problem
    assert check(problem, ClarabelBackend().solve(problem, sj.Options()), 1e-8).passed
    as_it_stalls = sj.Options(solver_options={"equilibrate_enable": True})
    assert not check(problem, ClarabelBackend().solve(problem, as_it_stalls), 1e-8).passed


def test_a_clarabel_that_takes_only_arrays_is_given_those(monkeypatch):
    def strict(P, q, *rest):
        if not isinstance(q, np.ndarray):
            raise TypeError("argument 'q' is not an array")
        return real(P, q, *rest)

    real = clarabel.DefaultSolver
    monkeypatch.setattr(clarabel, "DefaultSolver", strict)
    problem = sj.Problem([1, 2], [[1, 1]], [3], [sj.Nonnegative(2)])
    assert sj.solve(problem, "clarabel", "none").objective == pytest.approx(3)
