import numpy as np
import pytest

import sdpjordan as sj
from examples.crossing_number import crossing_matrix, doubly_nonnegative_problem, main


def test_published_bound_for_seven(capsys):
    result = main()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(4.3593, abs=5e-5)
    output = capsys.readouterr().out
    assert "lower 4.35931" in output
    assert output.endswith("Proved: cr(K(7, n)) >= 2.1796 n^2 - 4.5 n\n")


@pytest.mark.parametrize("m", [3, 4, 5, 6])
def test_equal_orders_force_the_crossings_of_zarankiewicz(m):
    Q = crossing_matrix(m)
    assert np.array_equal(Q, Q.T)
    assert set(np.diag(Q)) == {(m // 2) * ((m - 1) // 2)}


def test_five_against_a_direct_solve():
    problem = doubly_nonnegative_problem(crossing_matrix(5))
    direct = sj.solve(problem, "clarabel", subspace="none").objective
    assert sj.solve(problem, subspace="opt").objective == pytest.approx(direct, rel=1e-6)
