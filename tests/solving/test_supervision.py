"""A solver in a child process: stopped at the limit, survived, and never left behind."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import numpy as np
import psutil
import pytest

import sdpjordan as sj
from sdpjordan.backends import discovery
from tests.problems import cycle_edges, random_problem, theta_problem

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

PENTAGON = theta_problem(5, cycle_edges(5))
# Clarabel takes minutes for this, in steps of many seconds.
SLOW = """
import numpy as np, scipy.sparse as sp, sdpjordan as sj
c, diagonal = np.random.default_rng(0).standard_normal(11325), sj.svec(np.eye(150)) > 0
problem = sj.Problem(c, sp.eye_array(11325, format="csr")[diagonal], np.ones(150), [sj.PSD(150)])
"""


def expect_an_hour(setattr=setattr):
    """Every solve then seems long, and Clarabel's the shortest."""
    for entry in discovery.installed():
        seconds = 3600.0 * (1 if entry.name == "clarabel" else 10)
        estimate = sj.Estimate(seconds, 1.0)
        if hasattr(kind := type(entry.backend), "estimate"):
            setattr(kind, "estimate", lambda *_, answer=estimate: answer)
        if hasattr(kind, "pace"):
            setattr(kind, "pace", None)


@pytest.fixture
def always_apart(monkeypatch):
    expect_an_hour(monkeypatch.setattr)


def eventually(condition):
    """Its first true value. The count of tries only keeps a failure from hanging."""
    for _ in range(6000):
        with suppress(psutil.Error):
            if value := condition():
                return value
        time.sleep(0.005)
    raise AssertionError("It never happened.")


def solvers_of(parent):
    children = psutil.Process(parent).children()
    return [c for c in children if any(word.endswith(".backend") for word in c.cmdline())]


def solver_child(parent):
    return eventually(lambda: solvers_of(parent))[0]


def has_ended(process):
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


def solve_and_kill(problem, solver):
    killer = threading.Thread(target=lambda: solver_child(os.getpid()).send_signal(signal.SIGSEGV))
    killer.start()
    result = sj.solve(problem, solver, "none")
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
    assert not solvers_of(os.getpid())


def test_a_solver_that_sees_its_limit_gives_its_last_iterate():
    problem = random_problem([sj.PSD(20)], 30, np.random.default_rng(0))
    result = sj.solve(problem, "scs", tolerance=1e-300, max_iterations=2000)
    assert result.status == "limit_reached" and result.largest_error < 1e-3


def test_from_threads(always_apart):
    with ThreadPoolExecutor(2) as pool:
        values = [result.objective for result in pool.map(sj.solve, [PENTAGON] * 2)]
    assert values == pytest.approx([5**0.5] * 2)


def test_from_a_dask_worker():
    distributed = pytest.importorskip("distributed")

    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        client.run(expect_an_hour)
        assert client.submit(sj.solve, PENTAGON).result().objective == pytest.approx(5**0.5)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_a_script_without_a_main_guard_leaves_nothing_behind(tmp_path, name):
    script, scratch = tmp_path / "script.py", tmp_path / "scratch"
    # Under nohup, the signal would be ignored.
    heeding = "import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL)\n"
    script.write_text(f"{heeding}{SLOW}print('started')\nsj.solve(problem, 'clarabel', 'none')\n")
    with started(scratch, script) as parent:
        child = solver_child(parent.pid)
        assert list(scratch.iterdir())
        parent.send_signal(getattr(signal, name))
        assert parent.communicate()[0] == b"started\n"
    eventually(lambda: has_ended(child) and not list(scratch.iterdir()))


def started(scratch, *arguments):
    scratch.mkdir()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    variables = os.environ | {"TMPDIR": str(scratch)}
    return subprocess.Popen([sys.executable, "-u", *arguments], env=variables, **pipes)


def test_descendants_and_drafts_end_with_a_terminated_caller(tmp_path):
    program = """
import sys, sdpjordan as sj
from sdpjordan.formats.atomic import atomic_output
with atomic_output(sys.argv[1]):
    sj.supervise(["sh", "-c", "mktemp; sleep 600 & echo $! >&2; wait"], listen=print)
"""
    scratch = tmp_path / "scratch"
    with started(scratch, "-c", program, scratch / "answer") as parent:
        grandchild = psutil.Process(int(parent.stdout.readline()))
        assert len(list(scratch.iterdir())) == 2
        parent.terminate()
    eventually(lambda: has_ended(grandchild) and not list(scratch.iterdir()))


@contextmanager
def files_of_at_most(size):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("solver", ["clarabel", "auto"])
def test_without_a_temporary_folder_the_solver_runs_here(always_apart, monkeypatch, solver):
    with files_of_at_most(100):
        full = sj.solve(PENTAGON, solver, "none")
    monkeypatch.setattr(tempfile, "tempdir", "/no/such/folder")
    missing = sj.solve(PENTAGON, solver, "none")
    assert [full.objective, missing.objective] == pytest.approx([5**0.5] * 2)


@pytest.mark.parametrize(("given", "written"), [(5000, 0), (0, 5000)])
def test_no_room_for_a_request_or_an_answer_is_our_error(given, written):
    with pytest.raises(sj.UnavailableError, match="TMPDIR"), files_of_at_most(1000):
        sj.supervise(["head", "-c", str(written), "/dev/zero"], bytes(given))


def test_a_failing_program_keeps_its_output_and_its_last_words():
    ending = sj.supervise(["sh", "-c", "cat; echo sorry >&2; exit 3"], b"echo")
    assert (ending.output, ending.cause) == (b"echo", "exit code 3: sorry")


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
