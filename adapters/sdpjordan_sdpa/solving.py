"""SDPA's settings, and what to make of its endings."""

import os
import subprocess
import time
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan_sdpa.certificates import farkas_ray, improving_ray
from sdpjordan_sdpa.process import CrashError, Run, run

# SDPA starts from lambdaStar times the identity, and suspects infeasibility when no solution lies
# within a few times that. These give its first value from the size of the data, and its second.
_START = 100.0
_RESTART = 1e4

# An iterate with a relative gap and residual below this was on its way to an optimum.
_CLOSE = 1e-3

# The extension reads all of these, though they only shape output that is not asked for.
_FIXED = {
    **dict.fromkeys(("xPrint", "yPrint", "sPrint", "infPrint"), "%+.8e"),
    "sdpaResult": "",
    "isSymmetric": False,
    "isDimacs": False,
}


def solve(problem: sj.Problem, options: sj.Options) -> sj.Solution:
    deadline = None if options.time_limit is None else time.monotonic() + options.time_limit
    try:
        return _solve(problem, options, deadline)
    except subprocess.TimeoutExpired:
        return sj.Solution(sj.Status.LIMIT_REACHED, message="stopped at the time limit")
    except (CrashError, OSError) as error:
        return sj.Solution(sj.Status.FAILED, message=str(error))


def _solve(problem: sj.Problem, options: sj.Options, deadline: float | None) -> sj.Solution:
    def attempt(given: sj.Problem, growth: float = 1.0) -> Run:
        settings = _settings(given, options)
        return run(given, settings | {"lambdaStar": growth * settings["lambdaStar"]}, deadline)

    found = attempt(problem)
    capped = found.iterations >= options.solver_options.get("maxIteration", np.inf)
    if not capped and not _is_close(problem, found):
        searches = [farkas_ray, improving_ray]
        if found.phase in ("pINF_dFEAS", "dUNBD", "dFEAS"):
            # SDPA's primal is our dual.
            searches.reverse()
        for search in searches:
            if ray := search(problem, attempt, options.tolerance):
                return replace(ray, message=f"{found.phase}, with a ray from a second solve")
        found = attempt(problem, _RESTART)
    unfinished = sj.Status.LIMIT_REACHED if capped else sj.Status.INACCURATE
    status = sj.Status.OPTIMAL if found.phase == "pdOPT" else unfinished
    return sj.Solution(status, found.x, found.y, message=found.phase)


def _is_close(problem: sj.Problem, found: Run) -> bool:
    if found.phase in ("pdOPT", "pdFEAS"):
        return bool(np.isfinite(found.x).all())
    with np.errstate(all="ignore"):
        primal, dual = problem.c @ found.x, problem.b @ found.y
        residual = np.abs(problem.A @ found.x - problem.b).max() / (1 + np.abs(problem.b).max())
        gap = abs(primal - dual) / (1 + abs(primal) + abs(dual))
    return "INF" not in found.phase.removesuffix("INFO") and gap < _CLOSE and residual < _CLOSE


def _settings(problem: sj.Problem, options: sj.Options) -> dict[str, Any]:
    size = max(
        1.0, np.abs(problem.c).max(), np.abs(problem.b / sp.linalg.norm(problem.A, axis=1)).max()
    )
    threads = os.environ.get("OMP_NUM_THREADS", "")
    settings: dict[str, Any] = {
        "maxIteration": 100,
        "epsilonStar": float(options.tolerance),
        "epsilonDash": float(options.tolerance),
        "lambdaStar": _START * float(size),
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
    return settings | _FIXED | {"print": "display" if options.verbose else "no"}
