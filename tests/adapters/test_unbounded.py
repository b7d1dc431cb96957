"""A modelling tool's "unbounded" says that the model is feasible, and its rays are true ones."""

import cvxpy as cp
import numpy as np
import picos
import pytest

import sdpjordan as sj
from sdpjordan_cvxpy import SDPJordan, improving_ray, infeasibility_certificate
from sdpjordan_picos import configure
from tests.adapters.modelling import Recorder

SOLVERS = ["auto", "clarabel", "scs", "qics"]


def in_cvxpy(trace, sense):
    """t improves without end, beside a matrix that exists only if its trace may be positive."""
    X, t = cp.Variable((3, 3), symmetric=True), cp.Variable()
    objective = cp.Maximize(50 * t) if sense == "max" else cp.Minimize(cp.square(X[0, 1]) - 50 * t)
    return cp.Problem(objective, [X >> 0, cp.trace(X) == trace, t >= X[0, 2]]), X, t


def in_picos(trace, sense):
    X, t, model = picos.SymmetricVariable("X", 3), picos.RealVariable("t"), picos.Problem()
    model.set_objective(sense, 50 * t if sense == "max" else -50 * t)
    model += [X >> 0, picos.trace(X) == trace, t >= X[0, 2]]
    return model, X, t


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_cvxpy_tells_the_two_apart(solver, sense):
    model, X, t = in_cvxpy(-0.01, sense)
    model.solve(solver=SDPJordan(solver=solver))
    assert model.status == "infeasible"
    Z, y, z = infeasibility_certificate(model).values()
    assert y > 0 and np.linalg.eigvalsh(Z)[0] >= -1e-9 and z == pytest.approx(0, abs=1e-9)
    model, X, t = in_cvxpy(0.01, sense)
    model.solve(solver=SDPJordan(solver=solver))
    ray = improving_ray(model)
    assert model.status == "unbounded" and ray[t] > 0 and np.abs(ray[X]).max() < 1e-9


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_picos_tells_the_two_apart(solver, sense):
    model, _, t = in_picos(-0.01, sense)
    configure(model, solver=solver)
    assert model.solve(solver="sdpjordan", primals=None).problemStatus == "infeasible"
    cone, trace, _ = (np.array(constraint.dual) for constraint in model.constraints.values())
    assert trace < 0 and cone == pytest.approx(-trace * np.eye(3), abs=1e-6)
    model, _, t = in_picos(0.01, sense)
    configure(model, solver=solver)
    assert model.solve(solver="sdpjordan", primals=None).problemStatus == "unbounded"
    assert t.value > 0


class OnlyRays(Recorder):
    """A solver that gives up on whatever has an optimum."""

    def solve(self, problem, options):
        found = super().solve(problem, options)
        return found if "infeasible" in found.status else sj.Solution("failed")


def test_without_a_feasible_point_neither_is_claimed():
    keywords = {"solver": OnlyRays(), "subspace": "none", "facial": False}
    model = in_cvxpy(1, "max")[0]
    with pytest.warns(UserWarning, match="infeasible or unbounded"):
        model.solve(solver=SDPJordan(**keywords))
    assert model.status == "infeasible_or_unbounded"
    with pytest.raises(sj.InputError, match="found unbounded"):
        improving_ray(model)
    configure(model := in_picos(1, "max")[0], **keywords)
    assert model.solve(solver="sdpjordan", primals=None).problemStatus == "infeasible or unbounded"


@pytest.mark.parametrize("curve", ["square", "matrix", "objective"])
def test_a_model_that_improves_only_along_a_parabola_has_no_ray(curve):
    x, y = cp.Variable(), cp.Variable()
    rule = {"matrix": cp.bmat([[1, x], [x, y]]) >> 0}.get(curve, cp.square(x) <= y)
    model = cp.Problem(cp.Maximize(cp.sqrt(y)) if curve == "objective" else cp.Minimize(x), [rule])
    model.solve(solver=SDPJordan())
    assert model.status == "unbounded"
    with pytest.raises(sj.InputError, match="not by a ray"):
        improving_ray(model)


def test_picos_is_given_no_false_ray():
    X, model = picos.SymmetricVariable("X", 2), picos.Problem()
    model.minimize = X[0, 1]
    model += [X >> 0, X[0, 0] == 1]
    assert model.solve(solver="sdpjordan", primals=None).problemStatus == "unbounded"
    assert X.value is None


def test_a_model_that_misses_the_cone_by_nothing_has_no_certificate():
    x = cp.Variable()
    model = cp.Problem(cp.Minimize(0), [rule := cp.bmat([[0, 1], [1, x]]) >> 0])
    model.solve(solver=SDPJordan(), facial=True)
    assert model.status == "infeasible" and rule.dual_value is None
    with pytest.raises(sj.InputError, match="not by a ray"):
        infeasibility_certificate(model)
