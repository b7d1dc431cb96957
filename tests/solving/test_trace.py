"""The trace is the record of a solve, and follows from the call alone."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import sdpjordan as sj
from tests.degenerate import degenerate_problem
from tests.problems import hamming_edges, random_problem, theta_problem

RNG = np.random.default_rng(0)
PROBLEMS = [
    random_problem([sj.PSD(25), sj.SecondOrder(8), sj.Free(3)], 120, RNG),
    theta_problem(64, hamming_edges(6, [2])),
    degenerate_problem(RNG, 3, mixed=True)[0],
]
PROGRAM = """
import pickle, sys
import sdpjordan as sj
pickle.dump([sj.solve(p).trace for p in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)
"""


def test_a_fresh_process_and_a_warm_one_give_the_same_trace():
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        input=pickle.dumps(PROBLEMS),
        capture_output=True,
        check=True,
    )
    assert pickle.loads(done.stdout) == [sj.solve(problem).trace for problem in PROBLEMS]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_trace_ends_with_the_answer_and_holds_every_note(problem):
    result = sj.solve(problem)
    assert (result.trace[-1].name, result.trace[-1].outcome) == (result.solver, result.status)
    assert all(event.seconds >= 0 and event.estimate >= 0 for event in result.trace)
    assert set(result.trace[-1].notes) <= set(result.notes)
