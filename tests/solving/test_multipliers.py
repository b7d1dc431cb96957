"""Rows that repeat each other share their multiplier equally, so a matrix of them is Hermitian."""

import cvxpy as cp
import numpy as np
import picos
import pytest

import sdpjordan as sj
from sdpjordan.solving.multipliers import evenly_shared
from sdpjordan_cvxpy import SDPJordan, infeasibility_certificate
from sdpjordan_picos import configure

WAYS = [{}, {"solver": "qics"}, {"solver": "scs", "subspace": "none"}, {"subspace": "opt"}]


def channel(is_complex):
    """Computed data: an invertible K, and a positive Y that is Hermitian only up to rounding."""
    real, imaginary = np.random.default_rng(0).standard_normal((2, 2, 3, 3))
    K, R = real + 1j * imaginary if is_complex else real
    return K, R @ np.diag([1.0, 2, 3]) @ R.conj().T


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("sign", [1, -1], ids=["optimum", "certificate"])
@pytest.mark.parametrize("tool", ["cvxpy", "picos"])
def test_the_multiplier_of_a_hermitian_equation(tool, sign, is_complex, way):
    K, Y = channel(is_complex)
    if tool == "cvxpy":
        X = cp.Variable((3, 3), hermitian=is_complex, symmetric=not is_complex)
        trace = cp.real(cp.trace(X)) if is_complex else cp.trace(X)
        model = cp.Problem(cp.Minimize(trace), [X >> 0, rule := sign * Y == K @ X @ K.conj().T])
        model.solve(solver=SDPJordan(**way))
        W = -(rule.dual_value if sign > 0 else infeasibility_certificate(model)[rule])
    else:
        X = (picos.HermitianVariable if is_complex else picos.SymmetricVariable)("X", 3)
        configure(model := picos.Problem(), **way)
        model.minimize = picos.trace(X).real
        model += [X >> 0, rule := picos.Constant(K) * X * picos.Constant(K).H == sign * Y]
        model.solve(solver="sdpjordan", primals=None)
        W = np.array(rule.dual)
    assert pytest.approx(W.conj().T, abs=1e-12 * abs(W).max()) == W
    if sign > 0:
        assert pytest.approx(np.linalg.inv(K @ K.conj().T), abs=1e-5 * abs(W).max()) == W
    else:
        assert np.linalg.eigvalsh(W)[-1] <= 1e-9 and np.trace(W @ Y).real == pytest.approx(-1)


@pytest.mark.parametrize("solver", ["clarabel", "qics"])
def test_rows_share_with_their_signs(solver):
    A = [[1, 2], [-1, -2], [0, 0], [1, 2]]
    result = sj.solve(sj.Problem([6, 20], A, [1, -1, 0, 1], [sj.Nonnegative(2)]), solver)
    assert result.y == pytest.approx([2, -2, 0, 2], abs=1e-6)


@pytest.mark.parametrize(
    ("A", "b", "y"),
    [
        ([[1, 0], [1, 0]], [1, 2], [-1, 1]),
        ([[1, 0], [1, 1e-15]], [1, 1], [-1e15, 1e15]),
        ([[1, 0], [1, 0]], [0, 1e-15], [-1e15, 1e15]),
        ([[1, 0], [0, 0]], [1, 1], [0, 1]),
    ],
)
def test_rows_that_differ_in_what_matters_keep_their_own(A, b, y):
    assert list(evenly_shared(sj.Problem([1, 1], A, b, [sj.Nonnegative(2)]), np.array(y))) == y
