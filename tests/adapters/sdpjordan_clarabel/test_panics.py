"""Clarabel is stopped before it can panic, and the process's standard error is left alone."""

import os

import clarabel
import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.conformance.cases import planted
from sdpjordan_clarabel.backend import ClarabelBackend

TESTS = "infeas_abs", "infeas_rel", "gap_abs", "gap_rel", "feas", "ktratio"
ENDLESS = {f"tol_{test}": 0.0 for test in TESTS} | {"min_terminate_step_length": 0.0}


@pytest.mark.parametrize("status", ["primal_infeasible", "dual_infeasible"])
def test_iterates_that_would_overflow_end_as_a_ray_and_without_a_word(status, capfd):
    """With no test to stop it, Clarabel follows a ray until LAPACK fails on one of these."""
    for seed in range(10):
        c = np.random.default_rng(seed).standard_normal(10) / 9 - sj.svec(np.eye(4))
        row = np.eye(4) if status == "primal_infeasible" else np.diag([1.0, -1, 1, -1])
        problem = sj.Problem(c, [sj.svec(row)], [-1], [sj.PSD(4)])
        options = sj.Options(solver_options=ENDLESS, max_iterations=2000)
        assert ClarabelBackend().solve(problem, options).status == status
    assert capfd.readouterr() == ("", "")


def test_a_panic_is_an_ordinary_failure():
    class Panicking(ClarabelBackend):
        def _run(self, solver, must_stop):
            # Clarabel asserts that the exponents add up to 1.
            data = sp.csc_array((3, 3)), np.ones(3), sp.eye_array(3, format="csc"), np.ones(3)
            cones = [clarabel.GenPowerConeT([0.5, 0.9], 1)]
            clarabel.DefaultSolver(*data, cones, clarabel.DefaultSettings())

    solution = Panicking().solve(planted(sj.PSD(3)).problem, sj.Options())
    assert solution.status == "failed" and "panicked" in solution.message


def test_standard_error_is_the_same_file_at_every_step():
    seen = []

    class Watching(sj.Options):
        def monitor(self):
            return lambda *_: seen.append(os.fstat(2).st_ino)

    ClarabelBackend().solve(planted(sj.PSD(3)).problem, Watching())
    assert set(seen) == {os.fstat(2).st_ino}
