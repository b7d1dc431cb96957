"""A trial beside its rival: the same answer as one after the other, and nothing left running."""

import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import sdpjordan as sj
from benchmarks.models import huber_regression, riccati_inequality
from sdpjordan.checking.judge import Flaw, Verdict
from sdpjordan.planning.plans import Attempt
from sdpjordan.running import attempts
from sdpjordan.running.racing import race
from sdpjordan_cvxpy import SDPJordan


def ending(name, passed):
    flaw = Flaw.NONE if passed else Flaw.GAP
    return [Attempt(None, Verdict(sj.Solution("failed"), flaw=flaw), name)]


def solvers(found):
    return [attempt.solver for attempt in found]


@pytest.mark.parametrize(("passes", "counted"), [(True, ["trial"]), (False, ["trial", "rival"])])
def test_the_trial_decides_even_if_its_rival_is_first(passes, counted):
    is_done = threading.Event()

    def trial(is_over):
        assert is_done.wait(60)
        return ending("trial", passes)

    def rival(is_over):
        is_done.set()
        return ending("rival", True)

    assert solvers(race(trial, rival, 0.0)) == counted


def test_a_trial_that_passes_stops_its_rival_or_spares_it():
    has_begun, stopped = threading.Event(), []

    def rival(is_over):
        has_begun.set()
        stopped.append(is_over.wait(60))
        return ending("rival", False)

    assert solvers(race(lambda _: ending("trial", True), rival, 60.0)) == ["trial"]
    assert not has_begun.is_set()
    race(lambda _: has_begun.wait(60) and ending("trial", True), rival, 0.0)
    assert stopped == [True]


@pytest.mark.parametrize("culprit", [0, 1])
def test_an_interrupt_of_either_ends_both(culprit):
    together, stopped, before = threading.Barrier(2, timeout=60), [], threading.active_count()

    def interrupted(is_over):
        together.wait()
        raise KeyboardInterrupt

    def patient(is_over):
        together.wait()
        stopped.append(is_over.wait(60))
        return ending("patient", False)

    with pytest.raises(KeyboardInterrupt):
        race(*((patient, interrupted) if culprit else (interrupted, patient)), 0.0)
    assert stopped == [True] and threading.active_count() == before


def test_one_core_gives_the_answer_of_two(monkeypatch):
    races, stream, winners = [], sys.stdout, set()
    monkeypatch.setattr(attempts, "race", lambda *parts: races.append(0) or race(*parts))
    for build in (huber_regression, riccati_inequality):
        results = []
        # The first solve may load a solver, which changes its price.
        for cores in (2, 2, 1):
            monkeypatch.setattr(attempts, "has_second_core", lambda cores=cores: cores > 1)
            (model := build()).solve(solver=SDPJordan())
            results.append(model.solver_stats.extra_stats)
        _, raced, alone = results
        assert raced.status == "optimal" and raced.notes == alone.notes
        assert raced.x == pytest.approx(alone.x, rel=1e-6, abs=1e-6)
        winners.add(raced.solver == "scs")
    assert races and winners == {True, False} and sys.stdout is stream


def test_ctrl_c_ends_a_race():
    program = (
        "from benchmarks.models import box_constrained_quadratic\n"
        "from sdpjordan.running import attempts, racing\n"
        "from sdpjordan_cvxpy import SDPJordan\n"
        "attempts.has_second_core = lambda: True\n"
        "attempts.race = lambda *parts: print('race', flush=True) or racing.race(*parts)\n"
        "for _ in range(5): box_constrained_quadratic(45).solve(solver=SDPJordan())"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": Path(__file__).parents[2]}
    with subprocess.Popen([sys.executable, "-c", program], text=True, **pipes) as child:
        try:
            assert child.stdout.readline() == "race\n"
            # SCS would swallow the signal during its set-up.
            time.sleep(0.2)
            child.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if "numpy" in pool["filepath"]}


def test_limits_on_threads_may_overlap_in_any_order():
    first, second = sj.single_threaded(), sj.single_threaded()
    with threadpool_limits(2, "blas"):
        before = threadpool_info()
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threadpool_info() == before
        with sj.single_threaded(spare="numpy"):
            assert threads() == {2}


def test_any_thread_may_limit_the_pools_after_another_has():
    def inside():
        with sj.single_threaded():
            return threads()

    with threadpool_limits(2, "blas"), ThreadPoolExecutor(1) as other:
        before = threadpool_info()
        assert [inside(), other.submit(inside).result(), inside()] == [{1}] * 3
        assert threadpool_info() == before
