import os
import subprocess
import sys
import warnings
from dataclasses import replace

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan import conformance
from sdpjordan.backends import discovery
from sdpjordan.backends.cost import BlockShape
from sdpjordan.conformance.cases import CASES
from sdpjordan_clarabel.backend import ClarabelBackend

SOLVERS = ["clarabel", "qics", "cvxopt", "scs", "sdpa"]


def available(name):
    found = discovery.load(name)
    if found.reason:
        pytest.skip(found.reason)
    return found.backend


@pytest.mark.parametrize("check", conformance.CHECKS)
@pytest.mark.parametrize("name", SOLVERS)
def test_back_end_conforms(name, check):
    conformance.check(available(name), check)


@pytest.mark.parametrize("name", SOLVERS)
def test_unknown_solver_option_is_named(name):
    options = sj.Options(solver_options={"no_such_option": 1})
    with pytest.raises(sj.InputError, match="no_such_option"):
        available(name).solve(CASES["nonnegative"]().problem, options)


@pytest.mark.parametrize(
    ("name", "key"),
    list(
        zip(SOLVERS, ["max_iter", "max_iter", "maxiters", "max_iters", "maxIteration"], strict=True)
    ),
)
def test_iteration_limit_returns_the_last_iterate(name, key):
    problem = CASES["real PSD"]().problem
    solution = available(name).solve(problem, sj.Options(solver_options={key: 3}))
    assert solution.status == "limit_reached"
    assert solution.message
    assert np.isfinite(solution.x).all() and np.isfinite(solution.y).all()


@pytest.mark.parametrize("name", SOLVERS)
def test_estimate_grows_with_the_order_and_the_rows(name):
    def estimate(order, rows):
        block = sj.PSD(order), 1, rows, rows * order
        return available(name).estimate(
            sj.Shape((BlockShape(*block),), rows, rows**3 / 3, rows**2 / 2)
        )

    small = estimate(20, 100)
    for larger in (estimate(200, 100), estimate(20, 200)):
        assert larger.seconds > small.seconds > 0
        assert larger.bytes > small.bytes > 0


def test_listing_the_back_ends_imports_no_solver():
    program = f"""
import sys
from sdpjordan.backends.discovery import load
for name in {SOLVERS}:
    found = load(name)
    assert found.reason or found.backend.version()
print(*{{"clarabel", "qics", "cvxopt", "scs", "sdpap", "numba"}} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""


class FlippedSign(ClarabelBackend):
    def solve(self, problem, options):
        solution = super().solve(problem, options)
        return replace(solution, y=-solution.y)


class WrongTriangle(ClarabelBackend):
    """Consistently reads each block by rows, so that it solves over the wrong cone."""

    def solve(self, problem, options):
        order, start = np.arange(len(problem.c)), 0
        for cone in problem.cones:
            if isinstance(cone, sj.PSD):
                by_rows = np.argsort(np.tril_indices(cone.size)[1], kind="stable")
                order[start : start + cone.dimension] = start + by_rows
            start += cone.dimension
        permuted = sj.Problem(problem.c[order], problem.A[:, order], problem.b, problem.cones)
        solution, back = super().solve(permuted, options), np.argsort(order)
        return replace(solution, x=solution.x[back], s=solution.s[back])


class NoRays(ClarabelBackend):
    def solve(self, problem, options):
        solution = super().solve(problem, options)
        return sj.Solution(solution.status) if "infeasible" in solution.status else solution


class RightOnRetry(ClarabelBackend):
    calls = 0

    def solve(self, problem, options):
        self.calls += 1
        return super().solve(problem, options) if self.calls > 1 else sj.Solution("failed")


class Ignoring(ClarabelBackend):
    def __init__(self, **fixed):
        self.fixed = fixed

    def solve(self, problem, options):
        return super().solve(problem, replace(options, **self.fixed))


class Meddling(ClarabelBackend):
    def __init__(self, action):
        self.action = action

    def solve(self, problem, options):
        self.action(problem)
        return super().solve(problem, options)


@pytest.mark.parametrize(
    ("backend", "check"),
    [
        (FlippedSign(), "nonnegative"),
        (FlippedSign(), "infeasible, linear"),
        (WrongTriangle(), "real PSD"),
        (NoRays(), "infeasible, conic"),
        (NoRays(), "unbounded, conic"),
        (RightOnRetry(), "real PSD"),
        (Ignoring(tolerance=1e-8), "tolerance"),
        (Ignoring(tolerance=1e-2), "tolerance"),
        (Ignoring(time_limit=None), "time limit"),
        (Ignoring(verbose=True), "quiet"),
        (Ignoring(verbose=False), "verbose"),
        (Meddling(lambda _: os.write(2, b"native")), "quiet"),
        (Meddling(lambda _: warnings.warn("careful", stacklevel=1)), "quiet"),
        (Meddling(lambda p: np.multiply(p.A.data, 2, out=p.A.data)), "data untouched"),
    ],
)
def test_a_faulty_back_end_fails(backend, check):
    with pytest.raises(AssertionError):
        conformance.check(backend, check)


def test_run_reports_only_what_is_wrong():
    failures = conformance.run(WrongTriangle())
    assert "fails the check" in failures["real PSD"]
    assert not {"nonnegative", "second-order", "no rows"} & failures.keys()


def test_run_reports_an_exception():
    assert "ZeroDivisionError" in conformance.run(Meddling(lambda _: 1 / 0))["nonnegative"]


def test_a_linear_solver_is_judged_on_linear_problems():
    class Linear(ClarabelBackend):
        cones = frozenset({sj.Free, sj.Nonnegative})

    assert conformance.run(Linear()) == {}


def test_bad_arguments_are_refused():
    with pytest.raises(sj.InputError, match="Unknown check"):
        conformance.check("clarabel", "speed")
    with pytest.raises(sj.InputError, match="one back end"):
        conformance.run("auto")
