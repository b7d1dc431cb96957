import numpy as np
import pytest

from examples.lyapunov_function import BASIS, FIELD, lyapunov_problem, main


def test_function_is_the_integral_along_trajectories():
    # Solving the system by hand gives V = x²/2 + y²/2 + z²/4 + xyz/4 + y²z²/24.
    expected = np.diag([1 / 2, 1 / 2, 1 / 4, 1 / 24, 0, 0])
    expected[0, 3] = expected[3, 0] = 1 / 8
    result = main()
    P, _ = lyapunov_problem(FIELD, BASIS).unpack(result.x)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(91 / 216, rel=1e-6)
    assert np.abs(P - expected).max() < 1e-5


def test_blocks_are_the_sign_classes():
    # Each of P and Q splits into {x, yz}, {y², z²}, {y} and {z}.
    reduction = main().reduction
    assert reduction.subspace == "coordinate"
    assert [ideal.rank for ideal in reduction.ideals] == [2] * 4 + [1] * 4
