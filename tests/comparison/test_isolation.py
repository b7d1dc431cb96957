import signal

import numpy as np
import pytest

from sdpjordan.comparison.isolation import run_isolated
from tests.comparison.faults import signalling_first_run


def test_a_direct_run_is_checked_and_has_no_presolve(cycle):
    found = run_isolated(cycle(5), direct=True, solver="clarabel")
    assert (found["status"], found["subspace"], found["dimension"]) == ("optimal", "none", 15)
    assert found["objective"] == pytest.approx(np.sqrt(5))
    assert len(found["errors"]) == 6
    assert list(found["timings"]) == ["solve"]


def test_a_solver_that_hangs_is_stopped_at_the_time_limit(cycle):
    with signalling_first_run(signal.SIGSTOP) as signalled:
        found = run_isolated(cycle(75), direct=True, solver="clarabel", time_limit=0.5)
    assert found["status"] == "limit_reached"
    assert found["message"] == "It was stopped at the time limit of 0.5 s."
    assert not signalled[0].is_running()
