import pytest

import sdpjordan as sj
from tests.problems import cycle_edges, theta_problem


@pytest.fixture
def cycle(tmp_path):
    """Writes the theta number of a cycle to a file."""

    def write(order):
        path = tmp_path / f"cycle{order}.dat-s"
        sj.write(theta_problem(order, cycle_edges(order)), path)
        return path

    return write
