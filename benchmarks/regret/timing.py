"""One timed call of `sj.solve`, with the defaults or a fixed choice."""

import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

import sdpjordan as sj
from benchmarks.regret.children import CrashError, call
from benchmarks.regret.records import CRASHED, STOPPED, Run
from sdpjordan.backends import discovery

# Of a warm run that answers within this time, the better of two counts.
_SHORT_SECONDS = 0.3


def timed(
    file: Path,
    cap: float,
    solver: str = "auto",
    subspace: str = "auto",
    *,
    only: tuple[str, ...] | None = None,
    fresh: bool = False,
) -> Run:
    """A run in a child process, in which `only` these back ends seem to be installed.

    It gets no `time_limit`, which would change the plan and start another process.
    """

    def again(run: Run) -> bool:
        return not fresh and run.is_answer and run.seconds < _SHORT_SECONDS

    try:
        runs = call(partial(_solve, solver, subspace, only), file, cap, fresh=fresh, again=again)
    except CrashError as error:
        print(f"{file.stem}, {solver} {subspace}: {error}", file=sys.stderr)
        return Run(solver, subspace, CRASHED, 0.0)
    return min(runs, key=lambda run: run.seconds, default=Run(solver, subspace, STOPPED, cap))


def keywords_of(subspace: str) -> dict[str, Any]:
    """Among the fixed choices, "cliques" stands for no subspace and the chordal split."""
    chordal = None if subspace == "auto" else subspace == "cliques"
    return {"subspace": "none" if chordal else subspace, "chordal": chordal}


def _solve(solver: str, subspace: str, only: tuple[str, ...] | None, problem: sj.Problem) -> Run:
    if only:
        discovery.names = lambda: sorted(only)
    solve = sj.solve  # The package imports it on first use.
    start = time.perf_counter()
    result = solve(problem, solver=solver, **keywords_of(subspace))
    seconds = time.perf_counter() - start
    if only and result.solver not in (None, *only):
        raise RuntimeError(f"{result.solver} ran, though it was hidden from discovery.")
    return Run(
        result.solver or "none" if solver == "auto" else solver,
        result.reduction.subspace if subspace == "auto" else subspace,
        str(result.status),
        seconds,
        result.timings.get("solve"),
        result.iterations,
        result.objective,
        sum(event.seconds for event in result.trace) / seconds,
    )
