import numpy as np
import pytest

pytest.importorskip("cvxpy")

from examples.werner_witness import main, swap, werner_state


@pytest.mark.parametrize(("d", "swap_mean"), [(2, -0.1), (3, -0.2)])
def test_certificate_is_a_witness(d, swap_mean):
    state, witness = werner_state(d, swap_mean), main(d, swap_mean)
    assert [np.trace(state), np.trace(state @ swap(d))] == pytest.approx([1, swap_mean])
    assert np.trace(witness @ state).real < -1e-3
    # A positive partial transpose makes it nonnegative on every product state.
    transposed = witness.reshape(d, d, d, d).swapaxes(1, 3).reshape(d * d, d * d)
    assert np.linalg.eigvalsh(transposed).min() > -1e-7
    alpha, beta = witness[1, 1], witness[1, d]
    assert np.abs(witness - alpha * np.eye(d * d) - beta * swap(d)).max() < 1e-7


def test_separable_state_has_no_witness():
    assert main(3, 0.1) is None
