"""`from_cvxpy` keeps a model's optimal value, with its sense and constant."""

import cvxpy as cp
import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan_cvxpy import SDPJordan, from_cvxpy
from tests.adapters.modelling import random_matrix

C = random_matrix(np.random.default_rng(0), 4, is_complex=True)
x, H = cp.Variable(3), cp.Variable((4, 4), hermitian=True)
weight = cp.Parameter(value=3.0)

# A convex objective, constraints, and its least value.
MODELS = {
    "linear": (cp.sum(x) + 7, [x >= 2], 13),
    "infinite bound": (cp.sum(x) - 1, [x >= 2, x <= np.inf], 5),
    "quadratic": (cp.sum_squares(x - 1) + 5, [cp.sum(x) == 0], 8),
    "quadratic form": (cp.quad_form(x, np.eye(3) + 1) - 2, [cp.sum(x) == 3], 10),
    "square in a constraint": (cp.sum(x) + 1, [cp.sum_squares(x) <= 12], -5),
    "rotated cone": (x[0] + 1, [cp.quad_over_lin(x[1], x[2]) <= x[0], x[1] == 4, x[2] <= 2], 9),
    "exponential": (cp.log_sum_exp(x) + 2, [cp.sum(x) == 0], 2 + np.log(3)),
    "complex": (
        cp.real(cp.trace(C @ H)) - 4,
        [H >> 0, cp.trace(H) == 1],
        np.linalg.eigvalsh(C)[0] - 4,
    ),
    "parameter": (weight * weight * cp.sum(x) + weight, [x >= 1], 30),
    "no variable": (cp.Constant(4) + weight, [], 7),
}


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_the_value_is_the_models(name, maximize):
    objective, constraints, least = MODELS[name]
    sense = cp.Maximize(-objective) if maximize else cp.Minimize(objective)
    problem = from_cvxpy(cp.Problem(sense, constraints))
    assert problem.maximize == maximize
    assert sj.solve(problem).objective == pytest.approx(-least if maximize else least, abs=1e-5)


@pytest.mark.parametrize(
    ("constraints", "status"),
    [([x >= 1, x <= 0], "primal_infeasible"), ([x >= 0], "dual_infeasible")],
)
def test_a_maximisation_keeps_its_kind_of_certificate(constraints, status):
    assert sj.solve(from_cvxpy(cp.Problem(cp.Maximize(x[0]), constraints))).status == status


def test_the_model_is_left_as_it_was():
    model = cp.Problem(cp.Minimize(weight * cp.sum(x)), [x >= 1])
    model.solve(solver=SDPJordan())
    chain, point = model.get_problem_data(SDPJordan())[1], x.value
    from_cvxpy(model)
    assert model.get_problem_data(SDPJordan())[1] is chain
    assert x.value is point


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (cp.Problem(cp.Minimize(cp.Variable(integer=True))), "integer"),
        (cp.Problem(cp.Minimize(x[0]), [cp.FiniteSet(x, [1, 2])]), "integer"),
        (cp.Problem(cp.Maximize(cp.norm(x))), "DCP"),
        (cp.Problem(cp.Minimize(cp.Parameter(name="price") * x[0])), "price has no value"),
        (x, "cvxpy.Problem, not Variable"),
    ],
)
def test_a_refusal_names_its_cause(model, cause):
    with pytest.raises(sj.InputError, match=cause):
        from_cvxpy(model)
