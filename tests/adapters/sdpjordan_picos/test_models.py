"""`from_picos` keeps a model's optimal value, with its sense and constant."""

import numpy as np
import picos
import pytest

import sdpjordan as sj
from sdpjordan_picos import from_picos
from tests.adapters.modelling import random_matrix

C = random_matrix(np.random.default_rng(0), 4, is_complex=True)
x, H = picos.RealVariable("x", 3), picos.HermitianVariable("H", 4)

# A convex objective, constraints, and its least value.
MODELS = {
    "linear": (picos.sum(x) + 7, [x >= 2], 13),
    "quadratic": (abs(x - 1) ** 2 + 5, [picos.sum(x) == 0], 8),
    "squared norm": (abs(x - 1) ** 2, [picos.sum(x) == 0], 3),
    "norm": (abs(x - 1) + 2, [picos.sum(x) == 0], 2 + 3**0.5),
    "exponential": (picos.lse(x) + 2, [picos.sum(x) == 0], 2 + np.log(3)),
    "complex": ((H | C).real - 4, [H >> 0, picos.trace(H) == 1], np.linalg.eigvalsh(C)[0] - 4),
}


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_the_value_is_the_models(name, maximize):
    objective, constraints, least = MODELS[name]
    model = picos.Problem(dualize=name == "linear")
    model.set_objective(*(("max", -objective) if maximize else ("min", objective)))
    model += constraints
    problem = from_picos(model)
    assert problem.maximize == maximize
    assert sj.solve(problem).objective == pytest.approx(-least if maximize else least, abs=1e-5)
