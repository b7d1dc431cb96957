import numpy as np
import pytest

import sdpjordan as sj
from examples.hamming_theta import hamming_edges, main, theta_problem


def test_ten_bits_at_distance_two(capsys):
    result = main()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(102.4, rel=1e-6)
    assert result.reduction.dimension <= 11
    assert capsys.readouterr().out.endswith("has at most 102 words\n")


def test_edges_are_the_pairs_at_the_given_distances():
    pairs = [[u, v] for v in range(32) for u in range(v) if (u ^ v).bit_count() in (1, 4)]
    assert sorted(hamming_edges(5, [1, 4]).tolist()) == sorted(pairs)


@pytest.mark.parametrize(
    ("edges", "theta"), [([(i, (i + 1) % 5) for i in range(5)], np.sqrt(5)), ([], 5)]
)
def test_five_cycle_and_empty_graph(edges, theta):
    assert sj.solve(theta_problem(5, edges)).objective == pytest.approx(theta, rel=1e-6)
