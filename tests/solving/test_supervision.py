"""A solver in a child process: stopped at the limit, survived, and never left behind."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import psutil
import pytest

import sdpjordan as sj
from sdpjordan.solving import policy
from tests.problems import cycle_edges, random_problem, theta_problem

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

PENTAGON = theta_problem(5, cycle_edges(5))
# Clarabel takes minutes for this, in steps of many seconds.
SLOW = """
import numpy as np, scipy.sparse as sp, sdpjordan as sj
c, diagonal = np.random.default_rng(0).standard_normal(11325), sj.svec(np.eye(150)) > 0
problem = sj.Problem(c, sp.eye_array(11325, format="csr")[diagonal], np.ones(150), [sj.PSD(150)])
"""


@pytest.fixture
def always_apart(monkeypatch):
    monkeypatch.setattr(policy, "LONG_SECONDS", 0.0)


def solver_child(parent):
    """The process that runs a back end, once there is one."""
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        for child in psutil.Process(parent).children():
            with suppress(psutil.Error):
                if any(word.endswith(".backend") for word in child.cmdline()):
                    return child
        time.sleep(0.005)
    raise AssertionError("No solver was started.")


def solve_and_kill(problem, solver):
    killer = threading.Thread(target=lambda: solver_child(os.getpid()).send_signal(signal.SIGSEGV))
    killer.start()
    result = sj.solve(problem, solver)
    killer.join()
    return result


def test_a_named_solver_that_dies_fails_with_the_cause(always_apart):
    result = solve_and_kill(PENTAGON, "clarabel")
    assert result.status == "failed" and "Segmentation fault" in " ".join(result.notes)


def test_under_auto_another_back_end_answers(always_apart):
    result = solve_and_kill(PENTAGON, "auto")
    assert result.objective == pytest.approx(5**0.5) and result.solver != "clarabel"
    assert "Segmentation fault" in " ".join(result.notes)


def test_a_solver_that_overruns_its_limit_is_stopped():
    exec(SLOW, names := {})
    assert sj.solve(names["problem"], "clarabel", time_limit=1).status == "limit_reached"
    assert not [c for c in psutil.Process().children() if ".backend" in " ".join(c.cmdline())]


def test_a_solver_that_sees_its_limit_gives_its_last_iterate():
    problem = random_problem([sj.PSD(20)], 30, np.random.default_rng(0))
    result = sj.solve(problem, "scs", tolerance=1e-300, time_limit=2)
    assert result.status == "limit_reached" and result.largest_error < 1e-3


def test_from_threads(always_apart):
    with ThreadPoolExecutor(2) as pool:
        values = [result.objective for result in pool.map(sj.solve, [PENTAGON] * 2)]
    assert values == pytest.approx([5**0.5] * 2)


def test_from_a_dask_worker():
    distributed = pytest.importorskip("distributed")

    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        client.run(exec, "from sdpjordan.solving import policy; policy.LONG_SECONDS = 0.0", {})
        assert client.submit(sj.solve, PENTAGON).result().objective == pytest.approx(5**0.5)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_script_without_a_main_guard_leaves_nothing_behind(tmp_path, number):
    script = tmp_path / "script.py"
    script.write_text(f"{SLOW}print('started')\nsj.solve(problem, 'clarabel')\n")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-u", script], **pipes) as parent:
        child = solver_child(parent.pid)
        parent.send_signal(number)
        assert parent.communicate()[0] == b"started\n"
    deadline = time.monotonic() + 30
    with suppress(psutil.NoSuchProcess):
        while child.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_a_block_of_order_13000_under_4_gigabytes_gets_our_estimate():
    program = """
import resource, numpy as np, scipy.sparse as sp, sdpjordan as sj
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
order, size = 13_000, sj.PSD(13_000).dimension
index = np.arange(order)
A = sp.csr_array((np.ones(order), (index, index * (index + 3) // 2)), (order, size))
try:
    sj.solve(sj.Problem(A[[0]], A, np.ones(order), [sj.PSD(order)]), chordal=False)
except sj.TooLargeError as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "about" in done.stdout and "GB of memory" in done.stdout, done.stderr
