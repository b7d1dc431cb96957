"""A proof is of what its user wrote, or says how it differs wherever it is shown."""

import math
from dataclasses import replace

import cvxpy as cp
import numpy as np
import picos
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan_cvxpy import from_cvxpy
from sdpjordan_picos.models import from_picos

STIFF, FULL = np.diag([1e10, 1.0]), np.array([[2.0, 1.0], [1.0, 3.0]])
x, t, X = cp.Variable(2), cp.Variable(nonneg=True), cp.Variable((2, 2), symmetric=True)


def least(objective, *constraints):
    return from_cvxpy(cp.Problem(cp.Minimize(objective), list(constraints)))


def inner_problem():
    model = cp.Problem(cp.Minimize(cp.quad_form(x, STIFF)), [x >= t])
    return least(cp.transforms.partial_optimize.partial_optimize(model, [x]))


CHANGED = [
    ("factor", lambda: least(x[1], cp.quad_form(x, STIFF) <= 1)),
    ("factor", lambda: least(x[1], cp.quad_form(x, sp.csc_array(FULL)) <= 1)),
    ("factor", lambda: least(cp.maximum(cp.quad_form(x, FULL), 1))),
    ("factor", lambda: least(x[1], cp.matrix_frac(x, FULL) <= 1)),
    ("factor", lambda: least(x[1], cp.quad_form(x, np.diag([1, -1e-11])) <= 1)),
    ("factor", lambda: least(cp.perspective(cp.quad_form(x, STIFF), t))),
    ("factor", lambda: least(cp.suppfunc(x, [cp.quad_form(x, STIFF) <= 1])(X[0]))),
    ("factor", lambda: least(x[1] + cp.transforms.indicator([cp.quad_form(x, STIFF) <= 1]))),
    ("factor", inner_problem),
    ("exponent", lambda: least(cp.power(t, 1.0004))),
    ("exponent", lambda: least(cp.pnorm(x, math.e))),
    ("exponent", lambda: least(-cp.geo_mean(x, [1, math.pi]))),
    ("quadrature", lambda: least(cp.quantum_rel_entr(X, FULL))),
    ("quadrature", lambda: least(-cp.von_neumann_entr(X, (2, 2)))),
    ("quadrature", lambda: least(t, cp.constraints.RelEntrConeQuad(x[0], x[1], t, 2, 2))),
    ("log_normcdf", lambda: least(-cp.log_normcdf(t))),
    ("real part", lambda: least(cp.real((1e-6 + 1j) * cp.Variable(complex=True)))),
]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("word", "make"), CHANGED)
def test_what_cvxpy_changes_is_stated(word, make):
    (sentence,) = make().assumptions
    assert word in sentence


@pytest.mark.filterwarnings("ignore")
def test_what_cvxpy_keeps_is_not():
    terms = cp.power(t, 1.1) + cp.pnorm(x, 3) - cp.geo_mean(x, [1, 2]) + cp.lambda_max(X)
    limits = cp.quad_form(x, np.diag([3.0, 0.0])) <= 1, cp.sum_squares(FULL @ x) <= 9
    assert least(terms + 2 * cp.quad_form(x, STIFF), *limits).assumptions == ()


def test_cvxpy_hands_over_both_triangles_of_an_objective():
    P = np.array([[1.0, 1.0], [1.000001, 2.0]])
    assert np.array_equal(least(cp.quad_form(x, P)).P.toarray(), P + P.T)


y, u = picos.RealVariable("y", 2), picos.RealVariable("u")


def in_picos(constraint, objective=u):
    model = picos.Problem()
    model.minimize = objective
    model += constraint
    return from_picos(model)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("word", "make"),
    [
        ("Cholesky", lambda: in_picos(y.T * picos.Constant(FULL) * y <= 1)),
        ("Cholesky", lambda: in_picos(1e16 * y[0] * y[0] + y[1] * y[1] <= u)),
        ("nonnegative", lambda: in_picos(y[0] * y[1] >= 1)),
        ("exponent is 3,", lambda: in_picos(u >= 100, u**3.0004)),
        ("exponent is 355/113", lambda: in_picos(picos.Norm(y, math.pi) <= u)),
        ("inverse", lambda: in_picos(y << picos.Ellipsoid(2, FULL))),
    ],
)
def test_what_picos_changes_is_stated(word, make):
    (sentence,) = make().assumptions
    assert word in sentence


def test_what_picos_keeps_is_not():
    for constraint in (
        abs(y) <= u,
        abs(y) ** 2 <= u,
        picos.Norm(y, 1) <= u,
        picos.Norm(y, math.inf) <= u,
        2 * y[0] * y[0] + y[1] * y[1] <= u,
    ):
        assert in_picos(constraint, u + y.T * picos.Constant(FULL) * y).assumptions == ()


def test_assumptions_are_shown_and_kept(tmp_path):
    problem = least(-x[1], cp.quad_form(x, STIFF) <= 1)
    sj.save_proof(proof := sj.prove(problem), tmp_path / "p")
    (sentence,) = problem.assumptions
    assert sentence in repr(proof) and sentence in proof._repr_html_()
    assert sj.verify(problem, replace(proof, assumptions=())).assumptions == (sentence,)
    problem.assumptions = ()
    assert sj.verify(problem, sj.load_proof(tmp_path / "p")).assumptions == (sentence,)
    problem.assumptions = sentence
    with pytest.raises(sj.InputError, match="tuple of sentences"):
        sj.prove(problem)


@pytest.mark.parametrize("scale", [1, 2.0**-20])
def test_a_number_is_not_silently_taken_for_a_multiple_of_the_root_of_two(scale):
    k, n = 9823551488 * scale, 13892599745 * scale
    proof = sj.prove(
        sj.Problem([0, 1], [[k, n], [n, 2 * k]], [k, n], [sj.Nonnegative(2)], maximize=True)
    )
    assert proof.lower <= 0 or (scale < 1 and "√2" in proof.assumptions[0])


def test_a_proof_says_when_the_rows_of_p_were_changed():
    problem = sj.Problem.from_inequalities([1, 1], [[1, 0]], [1], [sj.Nonnegative(1)], P=FULL)
    problem.c = 2 * problem.c
    assert "factor of P" in sj.prove(problem).assumptions[0]
