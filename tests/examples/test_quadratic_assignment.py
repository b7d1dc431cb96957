from itertools import combinations

import numpy as np
import pytest

import sdpjordan as sj
from examples.quadratic_assignment import assignment_problem, main, petersen_bisection
from tests.instances import FOLDER, needs_instances


def test_bound_meets_the_best_bisection():
    # The bound is at least the eigenvalue bound, n λ₂ / 2, and at most the cost of any cut.
    flow, _ = petersen_bisection()
    laplacian = 3 * np.eye(10) - flow
    best = min(2 * laplacian[np.ix_(half, half)].sum() for half in combinations(range(10), 5))
    assert best == pytest.approx(10 * np.linalg.eigvalsh(laplacian)[1] / 2)
    result = main()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best, rel=1e-6)


@needs_instances
@pytest.mark.parametrize(("name", "bound"), [("esc16a", 63.2856), ("esc16j", 7.79421)])
def test_qaplib(name, bound):
    numbers = np.array((FOLDER / "qaplib" / f"{name}.dat").read_text().split(), dtype=float)
    n = int(numbers[0])
    result = sj.solve(assignment_problem(*numbers[-2 * n * n :].reshape(2, n, n)))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(bound, rel=2e-5)
