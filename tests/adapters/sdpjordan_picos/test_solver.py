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
    model.solve(solver="sdpjordan", rel_ipm_opt_tol=1e-5, timelimit=100)
    assert recorder.options[-1].tolerance == 1e-5
    assert 90 < recorder.options[-1].time_limit <= 100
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
        (lambda: picos.RealVariable("u", 3) << picos.expcone(), "ExpConeConstraint"),
    ],
)
def test_what_is_not_a_symmetric_cone_is_refused_by_name(model, constraint, kind):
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
