"""SDPA's settings, and what to make of its endings."""

import os
import re
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan_sdpa.certificates import farkas_ray, improving_ray
from sdpjordan_sdpa.process import CrashError, Run, run

# SDPA starts from lambdaStar times the identity, and suspects infeasibility when no solution lies
# within a few times that. These are its first value, and the factor for a second run.
_START = 100.0
_RESTART = 1e4

# SDPA gives up at an absolute gap of about 1e-6, so b and c reach it with this size.
_SIZE = 100.0

# A cost below this part of the largest is small, and such costs matter if they are this share.
_SMALL_COST, _SMALL_SHARE = 1e-2, 0.1

# A run that takes this many steps has failed. Only a lower limit is the caller's wish to stop.
_ITERATIONS = 100

# An iterate with a relative gap and residual below this was on its way to an optimum.
_CLOSE = 1e-3
_SUSPICIONS = ("pdINF", "pINF_dFEAS", "pFEAS_dINF", "pUNBD", "dUNBD")

# A line of SDPA's log: the step, three measures, and the two objectives.
_STEP = re.compile(r" *(\d+)(?: +\S+){3}" + r" +([+-][\d.]+e[+-]\d+)" * 2)

# The extension reads all of these, though they only shape its output.
_FIXED = {
    **dict.fromkeys(("xPrint", "yPrint", "sPrint", "infPrint"), "%+.8e"),
    "print": "display",
    "sdpaResult": "",
    "isSymmetric": False,
    "isDimacs": False,
}


def solve(problem: sj.Problem, options: sj.Options) -> sj.Solution:
    deadline = None if options.time_limit is None else time.monotonic() + options.time_limit
    # SDPA's start, its test for infeasibility and its residuals all suppose data of size 1.
    x_unit = float(np.abs(problem.b / sp.linalg.norm(problem.A, axis=1)).max()) or 1.0
    y_unit = float(np.abs(problem.c).max()) or 1.0
    scaled = sj.Problem(problem.c / y_unit, problem.A, problem.b / x_unit, problem.cones)
    settings, monitor = _settings(options, _margin(scaled.c)), options.monitor()

    def listen(line: str) -> None:
        if options.verbose:
            print(line)
        if step := _STEP.match(line):
            primal, dual = float(step[2]), float(step[3])
            if monitor(int(step[1]), abs(primal - dual) / max(abs(primal), abs(dual), 1.0)):
                raise TimeoutError

    try:
        found = _solve(
            scaled, settings, options.tolerance, partial(run, deadline=deadline, listen=listen)
        )
    except TimeoutError:
        return sj.Solution(sj.Status.LIMIT_REACHED, message="stopped at the time limit")
    except (CrashError, OSError) as error:
        return sj.Solution(sj.Status.FAILED, message=str(error))
    x = None if found.x is None else x_unit * found.x
    return replace(found, x=x, y=None if found.y is None else y_unit * found.y)


def _solve(
    problem: sj.Problem, settings: dict[str, Any], tolerance: float, run_sdpa: Callable[..., Run]
) -> sj.Solution:
    def attempt(given: sj.Problem, growth: float = 1.0) -> Run:
        magnified = sj.Problem(_SIZE * given.c, given.A, _SIZE * given.b, given.cones)
        lengths = {"lambdaStar": growth * _SIZE, "epsilonDash": _SIZE}
        changes = {key: factor * settings[key] for key, factor in lengths.items()}
        found = run_sdpa(magnified, settings | changes)
        return found._replace(x=found.x / _SIZE, y=found.y / _SIZE)

    found = attempt(problem)
    capped = found.iterations >= settings["maxIteration"] and settings["maxIteration"] < _ITERATIONS
    if not capped and (found.phase in _SUSPICIONS or _distance(problem, found) > _CLOSE):
        searches = [farkas_ray, improving_ray]
        if found.phase in ("pINF_dFEAS", "dUNBD", "dFEAS"):
            # SDPA's primal is our dual.
            searches.reverse()
        for search in searches:
            if ray := search(problem, attempt, tolerance):
                return replace(ray, message=f"{found.phase}, with a ray from a second solve")
        found = min(attempt(problem, _RESTART), found, key=partial(_distance, problem))
    unfinished = sj.Status.LIMIT_REACHED if capped else sj.Status.INACCURATE
    status = sj.Status.OPTIMAL if found.phase == "pdOPT" else unfinished
    return sj.Solution(status, found.x, found.y, None, found.phase, iterations=found.iterations)


def _distance(problem: sj.Problem, found: Run) -> float:
    """The larger of an iterate's relative gap and its residual."""
    with np.errstate(all="ignore"):
        primal, dual = problem.c @ found.x, problem.b @ found.y
        gap = abs(primal - dual) / (1 + abs(primal) + abs(dual))
        distance = np.abs(problem.A @ found.x - problem.b).max(initial=gap)
    return float(distance) if np.isfinite(distance) else np.inf


def _margin(c: np.ndarray) -> float:
    """SDPA holds its residuals against the largest cost, and the judge against the small ones.

    More than a digit, or one that is not needed, makes it take feasible problems for infeasible.
    """
    costs = np.abs(c[c != 0])
    return 0.1 if len(costs) and np.quantile(costs, _SMALL_SHARE) < _SMALL_COST else 1.0


def _settings(options: sj.Options, margin: float) -> dict[str, Any]:
    threads = os.environ.get("OMP_NUM_THREADS", "")
    settings: dict[str, Any] = {
        "maxIteration": _ITERATIONS
        if options.max_iterations is None
        else min(int(options.max_iterations), 2**31 - 1),
        "epsilonStar": float(options.gap_tolerance or options.tolerance),
        "epsilonDash": margin * options.tolerance,
        "lambdaStar": _START,
        "omegaStar": 2.0,
        "lowerBound": -1e30,
        "upperBound": 1e30,
        "betaStar": 0.1,
        "betaBar": 0.2,
        "gammaStar": 0.9,
        "numThreads": int(threads) if threads.isdigit() else os.cpu_count() or 1,
    }
    for key, value in options.solver_options.items():
        if key not in settings:
            raise sj.InputError(f"SDPA has no option {key!r}; it has {', '.join(settings)}.")
        kind = type(settings[key])
        if not isinstance(value, Integral if kind is int else Real):
            raise sj.InputError(f"SDPA's {key} must be of type {kind.__name__}, not {value!r}.")
        settings[key] = kind(value)
    return settings | _FIXED
