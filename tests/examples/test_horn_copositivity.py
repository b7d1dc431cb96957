import numpy as np
import pytest

import sdpjordan as sj
from examples.horn_copositivity import copositivity_problem, main


def test_level_one_proves_what_level_zero_cannot():
    results = main()
    assert [result.status for result in results] == ["optimal"] * 2
    values = [result.objective for result in results]
    assert values == pytest.approx([2 / np.sqrt(5) - 1, 0], abs=1e-6)


def test_bound_of_a_diagonal_matrix_is_its_minimum_on_the_simplex():
    result = sj.solve(copositivity_problem(np.diag([1, 2, 4]), 1))
    assert result.objective == pytest.approx(1 / (1 + 1 / 2 + 1 / 4), rel=1e-6)
