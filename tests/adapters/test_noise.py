"""A modeller hears of a tiny row that may be meant, and not of one that is known to be zero."""

import numpy as np
import pytest

cp, picos = pytest.importorskip("cvxpy"), pytest.importorskip("picos")
pytest.importorskip("sdpjordan_cvxpy"), pytest.importorskip("sdpjordan_picos")


def observable(seed):
    """A matrix with the eigenvalues 1, 2 and 3, which is Hermitian only up to rounding."""
    rng = np.random.default_rng(seed)
    U = np.linalg.qr(rng.normal(size=(3, 3)) + 1j * rng.normal(size=(3, 3)))[0]
    H = U @ np.diag([1.0, 2, 3]) @ U.conj().T + 1e-17j * np.diag(rng.normal(size=3))
    return H, U[:, :1] @ U[:, :1].conj().T


@pytest.mark.filterwarnings("error:The data in")
@pytest.mark.parametrize("seed", range(4))
def test_the_imaginary_part_of_a_real_equation_is_dropped_in_silence(seed):
    """With a mean of 2, at most half of a state lies on the lowest level."""
    H, lowest = observable(seed)
    X = cp.Variable((3, 3), hermitian=True)
    rules = [X >> 0, cp.trace(H @ X) == 2, cp.real(cp.trace(X)) == 1]
    model = cp.Problem(cp.Maximize(cp.real(cp.trace(lowest @ X))), rules)
    assert model.solve(solver="SDPJORDAN") == pytest.approx(0.5, abs=1e-6)

    Y, other = picos.HermitianVariable("Y", 3), picos.Problem()
    other.maximize = (picos.Constant(lowest) * Y).tr.real
    other += [Y >> 0, (picos.Constant(H) * Y).tr == 2, Y.tr.real == 1]
    other.solve(solver="sdpjordan")
    assert other.value == pytest.approx(0.5, abs=1e-6)


def test_a_tiny_equation_after_a_real_one_is_warned_of():
    x = cp.Variable(2, nonneg=True)
    model = cp.Problem(cp.Minimize(x[0]), [cp.sum(x) == 1, 3e-16 * x[0] == 1e-16])
    with pytest.warns(UserWarning, match="row 1 .*noise=0"):
        model.solve(solver="SDPJORDAN")

    y, other = picos.RealVariable("y", 2, lower=0), picos.Problem()
    other.minimize = y[0]
    other += [picos.sum(y) == 1, 3e-16 * y[0] == 1e-16]
    with pytest.warns(UserWarning, match="row 1 .*noise=0"):
        other.solve(solver="sdpjordan")
