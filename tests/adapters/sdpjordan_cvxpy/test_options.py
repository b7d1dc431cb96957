"""A script keeps the options that it gave to its earlier solver."""

import inspect

import cvxpy as cp
import mosek
import numpy as np
import osqp
import pytest
import qics
import scs
import sdpap

import sdpjordan as sj
from sdpjordan_cvxpy import SDPJordan
from tests.adapters.modelling import Recorder, random_matrix

C = random_matrix(np.random.default_rng(1), 5)
LARGEST = np.linalg.eigvalsh(C)[-1]


@pytest.fixture
def model():
    X = cp.Variable((5, 5), symmetric=True)
    return cp.Problem(cp.Maximize(cp.trace(C @ X)), [X >> 0, cp.trace(X) == 1])


def received(model, fixed, **options):
    recorder = Recorder()
    model.solve(solver=SDPJordan(solver=recorder, subspace="none", **fixed), **options)
    return recorder.options[0]


@pytest.mark.parametrize(
    ("options", "feasibility", "gap"),
    [
        ({}, 1e-8, 1e-8),
        ({"eps": 1e-5}, 1e-5, 1e-5),
        ({"eps_abs": 1e-4, "eps_rel": 1e-6}, 1e-6, 1e-6),
        ({"eps_abs": 1e-6, "eps_rel": 0}, 1e-6, 1e-6),
        ({"tol_feas": 1e-5}, 1e-5, 1e-8),
        ({"feastol": 1e-6, "reltol": 1e-4, "abstol": 1e-5}, 1e-6, 1e-5),
        ({"tol_gap_rel": 10}, 1e-8, 0.5),
        ({"tol_gap_abs": 1.0}, 1e-8, 1e-8),
        ({"tol_gap_abs": 1e-9}, 1e-8, 1e-9),
        ({"eps": 1e-3, "tolerance": 1e-7}, 1e-7, 1e-7),
        ({"FeasibilityTol": 1e-6, "BarQCPConvTol": 1e-5}, 1e-6, 1e-5),
        ({"cplex_params": {"barrier.qcpconvergetol": 1e-5}}, 1e-8, 1e-5),
        ({"mosek_params": {"MSK_DPAR_INTPNT_CO_TOL_REL_GAP": "1e-3"}}, 1e-8, 1e-3),
        ({"mosek_params": {mosek.dparam.intpnt_co_tol_pfeas: 1e-9}}, 1e-9, 1e-8),
        ({"mosek_params": {mosek.dparam.intpnt_co_tol_dfeas: 1e-2}}, 1e-8, 1e-8),
    ],
)
@pytest.mark.parametrize("in_constructor", [False, True])
def test_feasibility_and_gap_are_set_apart(model, options, feasibility, gap, in_constructor):
    found = received(model, options) if in_constructor else received(model, {}, **options)
    assert (found.tolerance, found.gap_tolerance or found.tolerance) == (feasibility, gap)
    assert max(np.max(c.violation()) for c in model.constraints) <= 100 * feasibility


def test_an_option_of_the_call_overrides_only_its_own_keyword(model):
    found = received(model, {"tolerance": 1e-6, "max_iterations": 70}, tol_feas=1e-7, max_iter=50)
    assert (found.tolerance, found.gap_tolerance, found.max_iterations) == (1e-7, 1e-6, 50)


@pytest.mark.parametrize("name", ["max_iter", "max_iters", "maxiters", "max_iterations"])
def test_an_iteration_limit_stops_the_solve(model, name):
    with pytest.warns(UserWarning, match="inaccurate"):
        model.solve(solver=SDPJordan(solver="clarabel", subspace="none"), **{name: 2})
    assert (model.status, model.solver_stats.num_iters) == ("user_limit", 2)


def test_limits_take_the_values_that_their_solvers_do(model):
    assert received(model, {}, time_limit_secs=0).time_limit is None
    assert received(model, {}, time_limit_secs=1e6).time_limit == pytest.approx(1e6, rel=1e-3)
    assert received(model, {}, max_iters=1e4).max_iterations == 10_000
    assert received(model, {}, mosek_params={"MSK_DPAR_OPTIMIZER_MAX_TIME": -1}).time_limit is None


@pytest.mark.parametrize(
    ("backend", "options"),
    [
        ("clarabel", {"equilibrate_enable": False, "max_step_fraction": 0.9}),
        ("scs", {"alpha": 1.2, "scale": 1.0, "use_indirect": False, "acceleration_lookback": 5}),
        ("cvxopt", {"refinement": 2, "kktsolver": "robust"}),
        ("clarabel", {"polishing": True, "rho": 0.2, "use_quad_obj": False, "bfs": True}),
    ],
)
def test_the_tuning_of_any_solver_is_accepted(model, backend, options):
    for solver in (backend, "auto"):
        value = model.solve(solver=SDPJordan(solver=solver, subspace="none"), **options)
        assert value == pytest.approx(LARGEST, abs=1e-6)


def test_every_option_that_a_solver_lists_is_accepted(model):
    names = scs.SOLVE_SETTINGS | scs.SETUP_SETTINGS | sdpap.param().keys()
    names |= inspect.signature(qics.Solver).parameters.keys() - {"model"}
    names |= {name for name in vars(osqp.OSQP().ext.OSQPSettings) if not name.startswith("_")}
    names |= {"presolve", "highs_options", "scipy_options", "show_progress", "kktreg", "nitref"}
    names |= {"tm_lim", "glpk", "cplex_params", "scip_params", "reoptimize", "time_limit_sec"}
    options = dict.fromkeys(names - {"verbose", "time_limit"})
    assert model.solve(solver=SDPJordan(), **options) == pytest.approx(LARGEST, abs=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {"TimeLimit": 1e6, "Threads": 2, "NumericFocus": 3, "BarHomogeneous": 1, "MIPGap": 0.1},
        {"timelimit": 1e6, "QCPDual": 1, "OutputFlag": 0, "Method": 2, "Presolve": 0},
        {"maxtime": 1e6, "baralg": 2, "outputlog": 0},
        {"maximumSeconds": 1e6, "allowableGap": 0.1},
        {"cplex_params": {"timelimit": 1e6, "lpmethod": 4}},
        {"scip_params": {"limits/time": 1e6}},
        {"highs_options": {"time_limit": 1e6, "solver": "ipm"}},
    ],
)
def test_a_commercial_solver_keeps_its_time_limit_and_its_tuning_is_ignored(model, options):
    found = received(model, {}, **options)
    assert found.time_limit == pytest.approx(1e6, rel=1e-3) and not found.solver_options


@pytest.mark.parametrize("name", ["TimeLimt", "Tolerance", "precision", "maximum_iterations"])
def test_a_name_that_no_solver_has_is_refused(name):
    with pytest.raises(sj.InputError, match=f"no option '{name}'"):
        SDPJordan(**{name: 1})


def test_the_flags_for_the_linear_solver_reach_scs_alone(model, capsys):
    model.solve(solver=SDPJordan(solver="scs", subspace="none"), use_indirect=True, verbose=True)
    assert "sparse-indirect" in capsys.readouterr().out
    assert model.solve(solver=SDPJordan(), gpu=True) == pytest.approx(LARGEST, abs=1e-6)
    with pytest.raises(sj.InputError, match="cudss"):
        model.solve(solver=SDPJordan(solver="scs", subspace="none"), gpu=True)


def test_a_failed_solve_leaves_its_reason_and_its_own_statistics(model):
    model.solve(solver="SCS")
    with pytest.raises(cp.SolverError, match="limit_reached"):
        model.solve(solver=SDPJordan(), time_limit=0)
    assert model.solver_stats.solver_name == "SDPJORDAN"
    assert model.solver_stats.extra_stats.status == "limit_reached"


def test_noise_is_passed_on():
    x = cp.Variable()
    model = cp.Problem(cp.Maximize(x), [x <= 1, np.cos(np.pi / 2) * x == 0])
    assert model.solve(solver=SDPJordan()) == pytest.approx(1, abs=1e-6)
    assert model.solve(solver=SDPJordan(), noise=0) == pytest.approx(0, abs=1e-6)


def test_tuning_reaches_its_own_back_end(model):
    def steps(**options):
        model.solve(solver=SDPJordan(solver="clarabel", subspace="none"), **options)
        return model.solver_stats.num_iters

    assert steps(max_step_fraction=0.5) > steps() == steps(alpha=1.0)


@pytest.mark.parametrize("step", ["facial", "rescale"])
def test_the_optional_steps_can_be_asked_for(model, step):
    assert model.solve(solver=SDPJordan(), **{step: True}) == pytest.approx(LARGEST, abs=1e-6)
    with pytest.raises(ValueError, match=f"{step} must be"):
        model.solve(solver=SDPJordan(**{step: "yes"}))
