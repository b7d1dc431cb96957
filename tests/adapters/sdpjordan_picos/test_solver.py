import numpy as np
import picos
import pytest

import sdpjordan as sj
from sdpjordan_picos import configure, from_picos
from tests.adapters.modelling import Recorder, random_matrix, run_python

C = random_matrix(np.random.default_rng(0), 4)
SMALLEST, *_, LARGEST = np.linalg.eigvalsh(C)


@pytest.fixture
def model():
    X, model = picos.SymmetricVariable("X", 4), picos.Problem()
    model.minimize = X | C
    model += [X >> 0, picos.trace(X) == 1]
    configure(model, subspace="none")
    return model


def test_a_changed_model_is_solved_afresh(model):
    X = model.variables["X"]
    assert model.solve(solver="sdpjordan").value == pytest.approx(SMALLEST)
    model.maximize = X | C
    assert model.solve(solver="sdpjordan").value == pytest.approx(LARGEST)
    corner = model.add_constraint(X[0, 0] >= 2)
    assert model.solve(solver="sdpjordan", primals=None).problemStatus == "infeasible"
    assert X.value is None
    model.remove_constraint(corner)
    assert model.solve(solver="sdpjordan").value == pytest.approx(LARGEST)
    assert model.solve(solver="cvxopt").value == pytest.approx(LARGEST)


def test_other_solves_are_not_taken_over(model, monkeypatch):
    monkeypatch.setattr(picos.settings, "NONFREE_SOLVERS", False)
    assert model.solve().solver in ("cvxopt", "qics")


def test_picos_options_are_honoured_and_configure_overrides_them(model, capsys):
    recorder = Recorder()
    configure(model, solver=recorder)
    model.solve(solver="sdpjordan", rel_ipm_opt_tol=1e-5, timelimit=10**6)
    assert (recorder.options[-1].tolerance, recorder.options[-1].gap_tolerance) == (1e-8, 1e-5)
    assert recorder.options[-1].time_limit == pytest.approx(1e6, rel=1e-3)
    assert capsys.readouterr() == ("", "")
    configure(model, tolerance=1e-6)
    model.solve(solver="sdpjordan", rel_ipm_opt_tol=1e-5, verbosity=1)
    assert recorder.options[-1].tolerance == 1e-6
    assert recorder.options[-1].verbose


def test_configuration_survives_reformulation(model):
    recorder = Recorder()
    configure(model, solver=recorder)
    model.minimize = abs(model.variables["X"]) ** 2
    assert model.solve(solver="sdpjordan").value == pytest.approx(1 / 4)
    assert recorder.problems


@pytest.mark.parametrize(
    ("ending", "word"),
    [("inaccurate", "unknown"), ("limit_reached", "premature"), ("failed", "failure")],
)
def test_an_unreliable_answer_is_never_optimal(model, ending, word):
    configure(model, solver=Recorder(ending))
    with pytest.raises(picos.SolutionFailure, match=word):
        model.solve(solver="sdpjordan")
    assert model.solve(solver="sdpjordan", primals=None).claimedStatus == word


def test_an_unwanted_side_is_left_out(model):
    assert not model.solve(solver="sdpjordan", duals=False).duals
    assert not model.solve(solver="sdpjordan", primals=False).primals


@pytest.mark.parametrize(
    ("constraint", "kind"),
    [
        (lambda: picos.IntegerVariable("k") >= 0, "IntegerVariable"),
        (lambda: picos.BinaryVariable("u", 3) <= 1, "BinaryVariable"),
    ],
)
def test_integer_variables_are_refused_by_name(model, constraint, kind):
    model += constraint()
    with pytest.raises(picos.SolutionFailure) as failure:
        model.solve(solver="sdpjordan")
    assert failure.value.code == 1
    assert kind in str(failure.value.__cause__)
    with pytest.raises(sj.InputError, match=kind):
        from_picos(model)


def test_from_picos_reformulates_and_leaves_the_model_alone(model):
    model.minimize = abs(model.variables["X"]) + 1
    before = str(model), model.options.nondefaults
    assert sj.solve(from_picos(model), "clarabel").objective == pytest.approx(1.5)
    assert (str(model), model.options.nondefaults) == before
    assert model.variables["X"].value is None


def test_bad_arguments_are_named(model):
    with pytest.raises(sj.InputError, match="'subspce'"):
        configure(model, subspce="opt")
    with pytest.raises(sj.InputError, match=r"picos\.Problem, not str"):
        from_picos("model")


def test_without_picos_the_import_says_how_to_install_it():
    code = """
import sys; sys.modules["picos"] = None
import sdpjordan
try:
    import sdpjordan_picos
except sdpjordan.UnavailableError as error:
    print(error)
"""
    assert "pip install picos" in run_python(code)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_nonconvex_objective_is_refused_by_name(model, sign):
    X = model.variables["X"]
    model.maximize = abs(X) ** 2 if sign > 0 else X[0, 0] * X[1, 1]
    with pytest.raises(picos.SolutionFailure) as failure:
        model.solve(solver="sdpjordan")
    assert "nonconvex quadratic objective" in str(failure.value.__cause__)


def test_the_iteration_limit_stops_the_solve(model):
    configure(model, solver="clarabel")
    solution = model.solve(solver="sdpjordan", primals=None, max_iterations=2, strict_options=True)
    assert (solution.claimedStatus, solution.info["result"].iterations) == ("premature", 2)


@pytest.mark.parametrize(
    ("options", "feasibility", "gap"),
    [
        ({"rel_ipm_opt_tol": 7.0}, 1e-8, 0.5),
        ({"*_tol": 1e-5}, 1e-5, 1e-5),
        ({"*_tol": None}, 1e-8, 1e-8),
        ({"abs_prim_fsb_tol": 1e-9}, 1e-9, 1e-8),
        ({"abs_dual_fsb_tol": 1e-9, "abs_ipm_opt_tol": 1e-10}, 1e-9, 1e-10),
        ({"abs_prim_fsb_tol": 1e-4, "rel_dual_fsb_tol": 1.0}, 5e-5, 1e-8),
        ({"abs_ipm_opt_tol": 1e-3}, 1e-8, 1e-3),
        ({"rel_dual_fsb_tol": 1e-2}, 1e-8, 1e-8),
    ],
)
def test_feasibility_and_gap_are_set_apart(model, options, feasibility, gap):
    configure(model, solver=(recorder := Recorder()))
    model.solve(solver="sdpjordan", **options)
    assert (recorder.options[0].tolerance, recorder.options[0].gap_tolerance) == (feasibility, gap)
    assert model.check_current_value_feasibility(100 * feasibility)[0]


def test_an_absolute_gap_stays_absolute_on_a_large_objective(model):
    model.minimize = model.variables["X"] | 1e4 * C
    value = model.solve(solver="sdpjordan", abs_ipm_opt_tol=0.5).value
    assert value == pytest.approx(1e4 * SMALLEST, abs=0.5)


def test_a_failed_ray_is_not_handed_back(model):
    class Spoiling(Recorder):
        def solve(self, problem, options):
            return sj.Solution("dual_infeasible", x=-problem.c)

    configure(model, solver=Spoiling())
    solution = model.solve(solver="sdpjordan", primals=None)
    assert (solution.problemStatus, solution.info["result"].status) == ("unknown", "inaccurate")
    assert model.variables["X"].value is None
    assert all(constraint.dual is None for constraint in model.constraints.values())


@pytest.mark.parametrize("step", ["facial", "rescale"])
def test_the_optional_steps_can_be_asked_for(model, step):
    configure(model, **{step: True})
    assert model.solve(solver="sdpjordan").value == pytest.approx(SMALLEST)
    configure(model, **{step: "yes"})
    with pytest.raises(sj.InputError, match=f"{step} must be"):
        model.solve(solver="sdpjordan")
