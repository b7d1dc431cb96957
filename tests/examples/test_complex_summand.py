import numpy as np
import pytest
from scipy.linalg import solve_continuous_lyapunov

from examples.complex_summand import main, ring


def test_energy_and_ideals():
    result = main()
    energy = np.trace(solve_continuous_lyapunov(ring(5).T, -np.eye(15)))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(energy, rel=1e-6)
    # Each of P and S has the constant mode and two conjugate pairs.
    ideals = [(ideal.kind, ideal.rank) for ideal in result.reduction.ideals]
    assert ideals == [("complex", 3)] * 4 + [("real", 3)] * 2
