import clarabel
import numpy as np
import pytest

from examples.clarabel_max_cut import main


def test_bound_of_an_odd_cycle():
    solution = main()
    bound = 101 * (1 + np.cos(np.pi / 101)) / 2
    assert solution.status == clarabel.SolverStatus.Solved
    assert solution.obj_val == pytest.approx(bound, rel=1e-6)
    assert solution.x == pytest.approx([bound / 101] * 101, rel=1e-6)
