"""A panic inside Clarabel is an ordinary failure, and prints nothing."""

import os

import clarabel
import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan_clarabel.backend import ClarabelBackend
from sdpjordan_clarabel.panics import PanicError, panics_caught


def test_a_panic_is_silent_and_other_output_gets_through(capfd):
    settings = clarabel.DefaultSettings()
    # Clarabel asserts that the exponents add up to 1.
    cones = [clarabel.GenPowerConeT([0.5, 0.9], 1)]
    data = sp.csc_array((3, 3)), np.ones(3), sp.eye_array(3, format="csc"), np.ones(3)
    with pytest.raises(PanicError), panics_caught(quietly=True):
        os.write(2, b"the user's\n")
        clarabel.DefaultSolver(*data, cones, settings)
    os.write(2, b"afterwards\n")
    assert capfd.readouterr().err == "the user's\nafterwards\n"


def test_iterates_that_overflow_end_without_a_word(capfd):
    """With no test to stop it, Clarabel follows a ray until LAPACK fails on one of these."""
    tests = "infeas_abs", "infeas_rel", "gap_abs", "gap_rel", "feas", "ktratio"
    settings = {f"tol_{test}": 0.0 for test in tests} | {"min_terminate_step_length": 0.0}
    for seed in range(10):
        c = np.random.default_rng(seed).standard_normal(10)
        problem = sj.Problem(c, [sj.svec(np.eye(4))], [-1], [sj.PSD(4)])
        options = sj.Options(solver_options=settings, max_iterations=2000)
        assert ClarabelBackend().solve(problem, options).status != "optimal"
    assert capfd.readouterr() == ("", "")
