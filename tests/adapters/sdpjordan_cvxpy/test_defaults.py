"""The solver is reached by its name, and with no name under `as_default`."""

from concurrent.futures import ThreadPoolExecutor

import cvxpy as cp
import pytest

from sdpjordan_cvxpy import as_default
from tests.adapters.modelling import Recorder, run_python


@pytest.fixture
def model(monkeypatch):
    monkeypatch.setattr(cp.settings, "DEFAULT_TO_COMMERCIAL_SOLVERS", False, raising=False)
    monkeypatch.setattr(cp.reductions.solvers.defines, "COMMERCIAL_SOLVERS", [])
    X = cp.Variable((2, 2), PSD=True)
    return cp.Problem(cp.Minimize(2 * cp.trace(X) + 2 * X[0, 1]), [cp.trace(X) == 1])


def used(model, *arguments, **keywords):
    assert model.solve(*arguments, **keywords) == pytest.approx(1, abs=1e-3)
    return model.solver_stats.solver_name


def test_the_import_gives_a_name_and_changes_no_default(model):
    assert "SDPJORDAN" in cp.installed_solvers()
    assert used(model, solver="SDPJORDAN") == used(model, "sdpjordan") == "SDPJORDAN"
    assert used(model, solver_path=["SDPJORDAN", "SCS"]) == "SDPJORDAN"
    assert used(model) == "SCS"


def test_a_model_that_is_solved_before_within_and_after_the_block(model):
    before = used(model)
    with as_default():
        assert used(model) == used(model, None) == used(model, solver=None) == "SDPJORDAN"
        assert used(model, "CLARABEL") == used(model, solver_path=["CLARABEL"]) == "CLARABEL"
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(used, model).result() == "SDPJORDAN"
    assert used(model) == before


@pytest.mark.parametrize("solver", [None, "SDPJORDAN"])
def test_the_innermost_block_gives_the_options(model, solver):
    outer, inner = Recorder(), Recorder()
    with as_default(solver=outer, subspace="none", eps=1e-6):
        with as_default(solver=inner, subspace="none"):
            used(model, solver=solver)
        used(model, solver=solver)
    assert [options.tolerance for options in inner.options + outer.options] == [1e-8, 1e-6]


@pytest.mark.parametrize("entry", ["SDPJORDAN", ("sdpjordan", {"eps": 1e-6})])
def test_the_block_reaches_our_entry_of_a_solver_path(model, entry):
    with as_default(solver=(recorder := Recorder()), subspace="none"):
        assert used(model, solver_path=["OSQP", entry, "SCS"]) == "SDPJORDAN"
    assert recorder.options[0].tolerance == (1e-8 if entry == "SDPJORDAN" else 1e-6)


def test_any_exit_undoes_it(model):
    methods = dict(vars(cp.Problem))
    with pytest.raises(KeyboardInterrupt), as_default():
        raise KeyboardInterrupt
    with pytest.raises(ValueError, match="no option 'speed'"), as_default(speed=1):
        pass
    first, second = as_default(), as_default()
    first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
    assert used(model) == "SDPJORDAN"
    second.__exit__(None, None, None)
    assert vars(cp.Problem) == methods


def test_an_integer_model_keeps_its_solver(model):
    n = cp.Variable(integer=True)
    with as_default():
        assert used(cp.Problem(cp.Minimize(n), [n >= 0.5])) == "HIGHS"


def test_a_bisection_uses_it_for_each_step():
    x, recorder = cp.Variable(nonneg=True), Recorder()
    model = cp.Problem(cp.Maximize(cp.sqrt(x) / (x + 1)), [x <= 3])
    with as_default(solver=recorder, subspace="none"):
        assert model.solve(qcp=True, eps=1e-2) == pytest.approx(0.5, abs=1e-2)
    assert len(recorder.problems) > 3


def test_a_version_that_cannot_be_served_is_named():
    code = """
import warnings, cvxpy
version, cvxpy.__version__ = cvxpy.__version__, "1.8.2"
try:
    import sdpjordan_cvxpy
except Exception as error:
    print(type(error).__name__, error)
cvxpy.__version__ = version
del cvxpy.reductions.solvers.defines.SOLVER_MAP_CONIC
warnings.showwarning = lambda message, *rest: print(message)
import sdpjordan_cvxpy
"""
    old, new = run_python(code).splitlines()
    assert old.startswith("UnavailableError CVXPY 1.8.2 is too old")
    assert "cannot be taught the name" in new
