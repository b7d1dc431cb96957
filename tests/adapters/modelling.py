"""What the tests of the modelling tools share."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np

import sdpjordan as sj
from sdpjordan.checking.judge import check
from sdpjordan_clarabel.backend import ClarabelBackend

HAMMING_THETA = 128 / 3
OUTCOMES = ["optimal", "primal_infeasible", "dual_infeasible"]
EVERY_CONE = [
    sj.Nonnegative(2),
    sj.PSD(3),
    sj.Free(2),
    sj.SecondOrder(4),
    sj.HermitianPSD(2),
    sj.RotatedSecondOrder(3),
    sj.PSD(1),
    sj.QuaternionPSD(2),
    sj.SecondOrder(1),
    sj.PSD(0),
]


class Recorder(ClarabelBackend):
    """Clarabel, keeping what it was given. With `ending`, its answer is spoilt and so named."""

    def __init__(self, ending=None, error=1e-4):
        self.ending, self.error = ending, error
        self.problems, self.options = [], []

    def solve(self, problem, options):
        self.problems.append(problem)
        self.options.append(options)
        solution = super().solve(problem, options)
        # In the variables of a refinement, even a spoilt answer would mend the first one.
        is_first = np.array_equal(problem.c, self.problems[0].c)
        if self.ending == "failed" or (self.ending and not is_first):
            return sj.Solution("failed")
        if self.ending:
            return replace(solution, status=self.ending, x=solution.x * (1 + self.error))
        return solution

    def assert_saw_the_hamming_program(self):
        (problem,) = self.problems
        assert len(problem.c) == 5
        assert len(problem.b) <= 5


def hamming_edges():
    """The pairs i > j of words of 7 bits that differ in 5 or 6 of them."""
    i, j = np.tril_indices(128)
    joined = np.isin(np.bitwise_count(i ^ j), [5, 6])
    return i[joined], j[joined]


def random_matrix(rng, order, is_complex=False):
    matrix = rng.normal(size=(order, order))
    if is_complex:
        matrix = matrix + 1j * rng.normal(size=(order, order))
    return (matrix + matrix.conj().T) / 2


def problem_over_every_cone(outcome, maximize, seed=0):
    """A problem built around interior points, or around a ray in the interior of the cone."""
    rng = np.random.default_rng(seed)
    x = np.concatenate([_interior(cone) for cone in EVERY_CONE])
    s = np.concatenate([_interior(cone) * (type(cone) is not sj.Free) for cone in EVERY_CONE])
    A = rng.normal(size=(6, len(x)))
    if outcome == "primal_infeasible":
        A[0] = -s
    if outcome == "dual_infeasible":
        A -= np.outer(A @ s, s) / (s @ s)
    b, c = A @ x, rng.normal(size=6) @ A + (-s if outcome == "dual_infeasible" else s)
    if outcome == "primal_infeasible":
        b[0] = 1.0
    return sj.Problem(-c if maximize else c, A, b, EVERY_CONE, maximize=maximize, offset=2.5)


def _interior(cone):
    if isinstance(cone, sj.SecondOrder | sj.RotatedSecondOrder):
        return np.array([2.0, 1.0, 0.5, 0.5][: cone.size])
    if isinstance(cone, sj.Free | sj.Nonnegative):
        return np.ones(cone.size)
    return np.array([1.0, *[0.2] * cone.degree, 1.0, 0.0, 0.1, 1.0][: cone.dimension])


def assert_solves(problem, solution, outcome):
    assert solution.status == outcome
    assert check(problem, solution, 1e-8).solution.status == outcome


def run_python(code, **environment):
    """What a fresh interpreter prints."""
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout
