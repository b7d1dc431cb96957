"""What CVXPY's own solvers give on everyday models, beyond the value."""

import cvxpy as cp
import numpy as np
import pytest

from sdpjordan_cvxpy import SDPJordan


@pytest.mark.parametrize("n", [20, 80, 160])
def test_the_point_of_a_dense_quadratic_program_has_all_its_digits(n):
    rng, x = np.random.default_rng(n), cp.Variable(n)
    root, G, q = (rng.standard_normal(shape) for shape in [(2 * n, n), (n - 10, n), n])
    P = root.T @ root
    cp.Problem(cp.Minimize(cp.quad_form(x, P) + q @ x), [rule := G @ x == 1]).solve(SDPJordan())
    assert np.abs(2 * P @ x.value + q + rule.dual_value @ G).max() < 1e-5


def test_a_bisection_down_to_a_single_point_ends_optimal():
    x = cp.Variable(2)
    model = cp.Problem(cp.Minimize(cp.dist_ratio(x, [1.0, 0], [0, 4.0])), [cp.norm(x) <= 3])
    assert model.solve(solver=SDPJordan(), qcp=True) == pytest.approx(0, abs=1e-5)
    assert model.status == "optimal"
