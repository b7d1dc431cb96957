"""Time CVXPY models with the defaults, beside the faster of Clarabel and SCS at 1e-7.

    python -m benchmarks.everyday [NAME ...]

Each run has a process of its own, in which a tiny model has been solved. The time is that of
`model.solve`, compilation included, and of a short run the best of five counts. A rival that has
not finished in 20 s is given that time.
"""

import argparse
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple, cast

import cvxpy as cp
import numpy as np

from benchmarks import models
from benchmarks.instances import agree
from benchmarks.tables import markdown
from sdpjordan.base.calls import NoReturnError, call
from sdpjordan.base.supervisor import workplace
from sdpjordan_cvxpy import SDPJordan

CUT_OFF, START_SECONDS = 20.0, 5.0
REPEATS, REPEAT_SECONDS, LOOP_LENGTH = 5, 2.0, 50
AGREEMENT = 5e-5


class Run(NamedTuple):
    seconds: float
    how: str
    value: float | None = None


def _keywords(solver: str) -> dict[str, Any]:
    if solver == "SCS":
        return {"solver": solver, "eps_abs": 1e-7, "eps_rel": 1e-7}
    return {"solver": SDPJordan() if solver == "sdpjordan" else solver}


def _timed(model: cp.Problem, keywords: dict[str, Any]) -> float:
    start = time.perf_counter()
    model.solve(**keywords)
    return time.perf_counter() - start


def run_here(build: Callable[[], cp.Problem], solver: str) -> tuple[float, str, float | None]:
    warnings.simplefilter("ignore")
    keywords, times = _keywords(solver), list[float]()
    models.smallest_eigenvalue().solve(**keywords)
    while len(times) < REPEATS and sum(times) < REPEAT_SECONDS:
        times.append(_timed(model := build(), keywords))
    if model.status != cp.OPTIMAL:
        return CUT_OFF, "none", None
    if solver == "sdpjordan":
        result: Any = model.solver_stats.extra_stats
        solver = f"{result.solver}, {result.reduction.subspace}"
    return min(times), solver.lower(), float(cast(float, model.value))


def run_apart(build: Callable[[], cp.Problem], solver: str, limit: float) -> Run:
    deadline = time.monotonic() + limit + START_SECONDS + REPEAT_SECONDS
    # Run as a program, this module has a name that the child cannot import.
    task = partial(import_module("benchmarks.everyday").run_here, build, solver)
    with suppress(NoReturnError), workplace() as folder:
        return Run(*call(task, __name__, folder, lambda: time.monotonic() > deadline)[0])
    return Run(CUT_OFF, "none")


def race(builders: dict[str, Callable[[], cp.Problem]]) -> bool:
    """Print a table, and say whether every value agrees."""
    rows, ratios, agreed = [], [], True
    for name, build in builders.items():
        ours, rival = run_apart(build, "sdpjordan", 5 * CUT_OFF), run_apart(build, "SCS", CUT_OFF)
        rival = min(rival, run_apart(build, "CLARABEL", rival.seconds), key=lambda r: r.seconds)
        right = rival.value is None or agree(ours.value, rival.value, AGREEMENT)
        agreed &= right and ours.value is not None
        ratios.append(rival.seconds / ours.seconds)
        times = f"{rival.how} {rival.seconds:.3f}", f"{ours.seconds:.3f}", ours.how
        rows.append([name, *times, f"{ratios[-1]:.2f}" if right else "another value"])
        print(*rows[-1], file=sys.stderr)
    if rows:
        print(markdown(["Model", "Rival", "sdpjordan", "Back end, subspace", "Speed-up"], rows))
        mean = statistics.geometric_mean(ratios)
        print(f"\nSpeed-up: geometric mean {mean:.2f}, least {min(ratios):.2f}.\n")
    return agreed


def loop(
    build: Callable[[], tuple[cp.Problem, cp.Parameter]], solver: str, count: int
) -> list[float]:
    """The seconds of each solve, as a parameter changes."""
    (model, parameter), keywords, times = build(), _keywords(solver), []
    for step in range(count):
        parameter.value = np.exp(np.sin(step) / 10) * np.asarray(parameter.value)
        times.append(_timed(model, keywords))
    return times


def loops() -> None:
    """The two solvers take turns, since a machine's speed drifts."""
    medians = [
        [np.median(loop(models.tiny_loop, s, LOOP_LENGTH)) for s in ("sdpjordan", "CLARABEL")]
        for _ in range(2 * REPEATS)
    ]
    ours, theirs = np.min(medians, axis=0)
    print(f"A tiny model in a loop: {ours * 1e3:.2f} ms, {ours / theirs:.2f} times Clarabel's.")
    first, later = np.min([loop(models.structured_loop, "sdpjordan", 2) for _ in range(3)], axis=0)
    print(f"A structured model in a loop: {later:.3f} s, {later / first:.2f} of the first solve.")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("names", nargs="*", help="only models whose names hold one of these")
    words = parser.parse_args().names or [""]
    agreed = [
        race({name: build for name, build in group.items() if any(w in name for w in words)})
        for group in (models.EVERYDAY, models.LARGE)
    ]
    loops()
    return not all(agreed)


if __name__ == "__main__":
    sys.exit(main())
