"""Each of CVXPY's compilers gives the same answers, however it is chosen."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan_cvxpy import SDPJordan, from_cvxpy, improving_ray, infeasibility_certificate

pytestmark = pytest.mark.filterwarnings("ignore:You are solving a parameterized problem")

HAS_ENGINE = hasattr(cp.settings, "DIFFENGINE_CANON_BACKEND")
WAYS = [{}, {"canon_backend": "SCIPY"}, {"canon_backend": "COO"}, {"ignore_dpp": True}]
WAYS += [{"canon_backend": "DIFFENGINE", "ignore_dpp": flag} for flag in (False, True)] * HAS_ENGINE
needs_engine = pytest.mark.skipif(not HAS_ENGINE, reason="CVXPY has no DIFFENGINE")


def lopsided_model(storage, triangle, n=4):
    """A form given by one triangle, its linear term, and its least value in closed form."""
    root = np.random.default_rng(0).standard_normal((n, n))
    S, q, x = (
        root @ root.T + np.eye(n),
        cp.Parameter(n, value=np.arange(1.0, n + 1)),
        cp.Variable(n),
    )
    form = cp.quad_form(x, storage(2 * triangle(S) - np.diag(np.diag(S))), assume_PSD=True)
    model = cp.Problem(cp.Minimize(form + q @ x), [x <= 100])
    return model, q, lambda: -q.value @ np.linalg.solve(S, q.value) / 4


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("triangle", [np.triu, np.tril])
@pytest.mark.parametrize("storage", [np.asarray, sp.csr_array])
def test_a_triangular_form_counts_by_its_symmetric_part(way, triangle, storage):
    model, q, least = lopsided_model(storage, triangle)
    for q.value in ([1.0, 2, 3, 4], [-8.0, 6, 0, 2]):
        assert model.solve(solver=SDPJordan(), **way) == pytest.approx(least())
    assert sj.solve(from_cvxpy(model)).objective == pytest.approx(least())


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_rays_follow_parameters_that_are_not_affine(way):
    x, p = cp.Variable(2), cp.Parameter(value=2.0)
    empty = cp.Problem(cp.Minimize(cp.square(x[1])), [p * p * x[0] >= 1, x[0] <= -cp.abs(p)])
    endless = cp.Problem(cp.Minimize(x[1]), [x[1] == p * p * x[0]])
    for p.value in (2.0, -3.0):
        assert empty.solve(solver=SDPJordan(), **way) == np.inf
        low, high = infeasibility_certificate(empty).values()
        assert low > 0 and high == pytest.approx(p.value**2 * low)
        assert endless.solve(solver=SDPJordan(), **way) == -np.inf
        assert improving_ray(endless)[x] == pytest.approx([-1 / p.value**2, -1])


@needs_engine
@pytest.mark.parametrize("n", [4, 3000])
def test_the_environment_may_name_the_compiler(monkeypatch, n):
    monkeypatch.setenv("CVXPY_DEFAULT_CANON_BACKEND", "DIFFENGINE")
    small, _, least = lopsided_model(np.asarray, np.triu)
    model = cp.Problem(small.objective, [cp.Variable(n) == 0])
    assert model.solve(solver=SDPJordan(), ignore_dpp=True) == pytest.approx(least())


@needs_engine
@pytest.mark.parametrize("others", [1, 10**4])
def test_a_diagonal_is_broadcast_along_the_rows(others):
    X, Y, V = cp.Variable((3, 3)), cp.Variable((3, 3)), np.diag([1.0, 2, 5])
    rules = [X == V, X + cp.diag(X) == Y, cp.Variable(others) == 0]
    cp.Problem(cp.Minimize(0), rules).solve(solver=SDPJordan())
    assert Y.value == pytest.approx(V + np.diag(V))


@needs_engine
def test_only_a_small_model_is_differentiated_unasked():
    def compiler(n, **keywords):
        model = cp.Problem(cp.Minimize(cp.sum(x := cp.Variable(n))), [x >= 0])
        return type(model.get_problem_data(SDPJordan(), **keywords)[0]["param_prob"]).__name__

    assert compiler(10) == compiler(10**5, canon_backend="DIFFENGINE") == "DiffengineConeProg"
    assert compiler(10**5) == compiler(10, canon_backend="SCIPY") == "ParamConeProg"


@needs_engine
def test_large_data_are_differentiated_but_a_large_diagonal_matrix_is_not():
    def compiler(cost):
        data = cp.Problem(cp.Minimize(cost), [w >= 0]).get_problem_data(SDPJordan())[0]
        return type(data["param_prob"]).__name__

    w, F = cp.Variable(1000), np.ones((1000, 1000))
    assert compiler(cp.sum(F @ w)) == "DiffengineConeProg"
    assert compiler(cp.sum(F[:2] @ cp.diag(w) @ F[:, :2])) == "ParamConeProg"
