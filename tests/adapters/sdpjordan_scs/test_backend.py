import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import sdpjordan as sj
from benchmarks import families
from sdpjordan.conformance.cases import planted
from sdpjordan_scs.backend import ScsBackend
from sdpjordan_scs.silence import silence

pytest.importorskip("scs")


def test_a_hermitian_block_is_not_conjugated():
    H = np.array([[0, 1j, 2 + 1j], [-1j, 1, -1j], [2 - 1j, 1j, 2]])
    problem = sj.Problem(sj.svec(H), [sj.svec(np.eye(3) + 0j)], [1], [sj.HermitianPSD(3)])
    slack = problem.unpack(ScsBackend().solve(problem, sj.Options()).s)[0]
    assert slack == pytest.approx(H - np.linalg.eigvalsh(H)[0] * np.eye(3), abs=1e-6)


def test_a_run_that_is_stopped_early_has_reached_its_limit_whatever_scs_guesses():
    theta = families.random_theta(150, 0.2)
    problem = sj.Problem(-theta.c, theta.A, theta.b, theta.cones)
    runs = [ScsBackend().solve(problem, sj.Options(max_iterations=k)) for k in range(1, 9)]
    assert {run.status for run in runs} == {"limit_reached"}
    assert not all(run.message.startswith("solved") for run in runs)


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_an_interrupt_is_raised():
    program = """
import sdpjordan as sj
from sdpjordan.conformance.cases import planted
from sdpjordan_scs.backend import ScsBackend
endless = sj.Options(1e-300, None, True, {"max_iters": 10**9})
try:
    ScsBackend().solve(planted(sj.PSD(10)).problem, endless)
except KeyboardInterrupt:
    raise SystemExit(42)
"""
    with subprocess.Popen([sys.executable, "-uc", program], stdout=subprocess.PIPE) as child:
        next(line for line in child.stdout if line.lstrip().startswith(b"250|"))
        child.send_signal(signal.SIGINT)
        child.communicate()
    assert child.returncode == 42


def test_only_the_solving_thread_is_silenced(capsys):
    stream, other = sys.stdout, threading.Thread(target=print, args=["the user's"])
    with silence():
        print("a warning")
        other.start()
        other.join()
    assert capsys.readouterr().out == "the user's\n" and sys.stdout is stream


def test_no_run_of_steps_is_begun_that_cannot_end_in_time():
    solution = ScsBackend().solve(planted(sj.PSD(10)).problem, sj.Options(time_limit=0))
    assert solution.status == "limit_reached" and solution.iterations <= 1


@pytest.mark.parametrize("kind", ["cudss", "gpu_indirect", "simplex", 3, None])
def test_a_linear_solver_that_scs_lacks_is_bad_input(kind):
    options = sj.Options(solver_options={"linear_solver": kind})
    with pytest.raises(sj.InputError, match="linear_solver"):
        ScsBackend().solve(planted(sj.PSD(3)).problem, options)


def test_a_generous_time_limit_changes_nothing():
    problem = planted(sj.PSD(10), sj.Nonnegative(5)).problem
    free, limited = (ScsBackend().solve(problem, sj.Options(time_limit=t)) for t in (None, 1e6))
    assert limited.iterations == free.iterations
    assert limited.x == pytest.approx(free.x, abs=1e-12)
