"""The rational point of a proof, in the variables of a model."""

from fractions import Fraction as F

import cvxpy as cp
import numpy as np
import picos
import pytest

import sdpjordan as sj
from sdpjordan_cvxpy.models import exact_values as cvxpy_values
from sdpjordan_cvxpy.models import from_cvxpy
from sdpjordan_picos.models import exact_values as picos_values
from sdpjordan_picos.models import from_picos

WIDE = np.arange(6).reshape(2, 3)
# The only semidefinite completion of a diagonal (9, 4)/7 with the largest entry off it.
REAL = [[F(9, 7), F(6, 7)], [F(6, 7), F(4, 7)]]
COMPLEX = [[[F(9, 7), 0], [0, F(6, 7)]], [[0, F(-6, 7)], [F(4, 7), 0]]]


def test_every_kind_of_cvxpy_variable():
    X, H = cp.Variable((2, 2), PSD=True), cp.Variable((2, 2), hermitian=True)
    W, t, z = (
        cp.Variable((2, 3), nonpos=True),
        cp.Variable(bounds=[0, 0.1]),
        cp.Variable(2, complex=True),
    )
    D, r = cp.Variable((2, 2), diag=True), cp.Variable()
    diagonal = np.array([9, 4]) / 7
    constraints = [cp.diag(X) == diagonal, cp.real(cp.diag(H)) == diagonal, H >> 0, -WIDE / 3 >= W]
    constraints += [cp.real(z) == [1, 2], cp.diag(D) == diagonal, cp.sum_squares(W[0]) <= r]
    gain = X[0, 1] + cp.imag(H[0, 1]) + cp.sum(W) + t - r - cp.norm(cp.hstack([30 * t, 4])) / 100
    model = cp.Problem(cp.Maximize(gain), constraints)
    values = cvxpy_values(model, proof := sj.prove(from_cvxpy(model), exact=True))
    assert proof.value == F(12, 7) - 5 + F(1, 10) - F(5, 9) - F(1, 20)
    assert values[X].tolist() == REAL and values[H].tolist() == COMPLEX
    assert (values[W] * -3).tolist() == WIDE.tolist() and values[z][:, 0].tolist() == [1, 2]
    assert values[D].tolist() == [[F(9, 7), 0], [0, F(4, 7)]]
    assert (values[t].item(), values[r].item()) == (F(1, 10), F(5, 9))
    assert all(type(entry) is F for array in values.values() for entry in array.flat)


def test_every_kind_of_picos_variable():
    X, H = picos.SymmetricVariable("X", 2), picos.HermitianVariable("H", 2)
    W, r = picos.RealVariable("W", (2, 3), upper=-WIDE / 3), picos.RealVariable("r")
    model, diagonal = picos.Problem(), [9 / 7, 4 / 7]
    model.maximize = X[0, 1] + H[0, 1].imag + picos.sum(W) - r
    model += [X >> 0, H >> 0, picos.maindiag(X) == diagonal, picos.maindiag(H).real == diagonal]
    model += abs(W[0, :]) ** 2 <= r
    values = picos_values(model, proof := sj.prove(from_picos(model), exact=True))
    assert proof.value == F(12, 7) - 5 - F(5, 9)
    assert values[X].tolist() == REAL and values[H].tolist() == COMPLEX
    assert (values[W] * -3).tolist() == WIDE.tolist() and values[r].item() == F(5, 9)


def test_a_proof_without_a_point_of_the_model_is_refused():
    x = cp.Variable()
    model, other = (cp.Problem(cp.Minimize(x), [x >= least]) for least in (1, 2))
    for problem, options, words in [
        (model, {}, "not an exact one"),
        (model, {"exact": True, "side": "lower"}, "no rational feasible point"),
        (other, {"exact": True}, "another problem"),
    ]:
        with pytest.raises(sj.InputError, match=words):
            cvxpy_values(model, sj.prove(from_cvxpy(problem), **options))
