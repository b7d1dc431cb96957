"""Under `as_default`, a solve that names no solver uses ours."""

import picos
import pytest

import sdpjordan as sj
from sdpjordan_picos import as_default, configure
from tests.adapters.modelling import Recorder


@pytest.fixture
def model(monkeypatch):
    monkeypatch.setattr(picos.settings, "NONFREE_SOLVERS", False)
    X, model = picos.SymmetricVariable("X", 2), picos.Problem()
    model.minimize = 2 * picos.trace(X) + 2 * X[0, 1]
    model += [X >> 0, picos.trace(X) == 1]
    return model


def used(model, **options):
    solution = model.solve(**options)
    assert model.value == pytest.approx(1, abs=1e-6)
    return solution.solver


def test_a_model_that_is_solved_before_within_and_after_the_block(model):
    before = used(model)
    with as_default():
        assert used(model, solver="cvxopt") == "cvxopt"
        assert used(model) == used(model, solver=None) == "sdpjordan" != before
    assert used(model) == before


def test_a_solver_among_the_models_options_counts_as_named(model):
    model.options.solver = "cvxopt"
    with as_default():
        assert used(model) == "cvxopt"


def test_the_blocks_keywords_give_way_to_the_models(model):
    recorder = Recorder()
    with as_default(solver=recorder, subspace="none", tolerance=1e-7):
        used(model)
        configure(model, tolerance=1e-9)
        used(model, solver="sdpjordan")
    assert [options.tolerance for options in recorder.options] == [1e-7, 1e-9]


def test_any_exit_undoes_it():
    solve = picos.Problem.solve
    with pytest.raises(KeyboardInterrupt), as_default(), as_default():
        raise KeyboardInterrupt
    with pytest.raises(sj.InputError, match="'speed'"), as_default(speed=1):
        pass
    assert picos.Problem.solve is solve


def test_a_model_that_it_does_not_take_is_left_to_picos(model):
    model += picos.IntegerVariable("n") >= 0
    with as_default(), pytest.raises(picos.SolutionFailure) as failure:
        model.solve()
    assert "CVXOPT" in str(failure.value.__cause__)


def test_the_whitelist(model, monkeypatch):
    monkeypatch.setattr(picos.settings, "SOLVER_WHITELIST", ["cvxopt"])
    with pytest.raises(sj.UnavailableError, match="WHITELIST"), as_default():
        pass
    monkeypatch.setattr(picos.settings, "SOLVER_WHITELIST", ["sdpjordan"])
    assert used(model) == "sdpjordan"
