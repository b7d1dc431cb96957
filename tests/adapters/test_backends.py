"""What holds for every back end of ours, beyond the conformance suite."""

import io
import subprocess
import sys

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.backends import discovery
from sdpjordan.conformance.cases import planted

SOLVERS = ["clarabel", "qics", "cvxopt", "scs", "sdpa"]


class Exhausted(sj.Options):
    """Options under which the memory runs out in the middle of a solve."""

    def monitor(self):
        def step(iteration, gap):
            if iteration:
                bytearray(2**60)
            return False

        return step


@pytest.mark.parametrize("name", SOLVERS)
def test_a_lack_of_memory_is_raised(name, capfd):
    if (found := discovery.load(name)).reason:
        pytest.skip(found.reason)
    with pytest.raises(MemoryError):
        found.backend.solve(planted(sj.PSD(4)).problem, Exhausted(tolerance=1e-30))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("is_closed", [False, True])
@pytest.mark.parametrize("name", [*SOLVERS, "picos", "mosek"])
def test_a_log_with_nowhere_to_go_is_dropped(name, is_closed, monkeypatch):
    if reason := discovery.load(name).reason:
        pytest.skip(reason)
    (closed := io.StringIO()).close()
    monkeypatch.setattr(sys, "stdout", closed if is_closed else None)
    assert sj.solve(planted(sj.PSD(4)).problem, name, "none", verbose=True).status == "optimal"


def test_no_estimate_depends_on_what_is_loaded():
    program = """
import sdpjordan as sj
from sdpjordan.backends import cost
from sdpjordan.backends import discovery
from sdpjordan.conformance.cases import planted
from sdpjordan.presolve.faces.dominance import least_seconds

def estimates():
    shape = cost.shape_of(planted(sj.PSD(8)).problem)
    return least_seconds(100), [cost.estimate(b, shape) for b in discovery.resolve("auto")]

fresh = estimates()
import clarabel, qics, scipy.optimize, scs
assert estimates() == fresh
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("others", [[], [sj.RotatedSecondOrder(3)]])
@pytest.mark.parametrize("name", ["clarabel", "scs"])
def test_a_rotated_cone_of_two_is_an_orthant(name, others):
    extra = np.tile([1, 1, 0], len(others))
    cones = [sj.RotatedSecondOrder(2), *others]
    problem = sj.Problem([3, 1, *extra], [[1, 2, *0 * extra]], [1], cones)
    solution = discovery.load(name).backend.solve(problem, sj.Options())
    assert solution.x[:2] == pytest.approx([0, 0.5], abs=1e-6)
