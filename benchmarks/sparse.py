"""Time and memory against the order of one sparse block, beside Clarabel and SDPA alone.

    python -m benchmarks.sparse [ORDER ...] [--limit SECONDS]
    python -m benchmarks.sparse --agreement COUNT [--solver NAME ...]

Each run has a process of its own, and its memory is the peak of that process with its children.
Our times include the check. A solver alone gets the whole block, which Clarabel may split itself.
`--agreement` instead solves small random patterns with and without the split.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import sdpjordan as sj
from benchmarks.racing import ALONE
from benchmarks.tables import markdown
from examples.power_flow import random_network, relaxation
from sdpjordan.backends import discovery
from sdpjordan.base.calls import NoReturnError, call
from sdpjordan.base.supervisor import workplace
from sdpjordan.comparison.direct import solve_directly
from tests.sparse_problems import OUTCOMES, band, random_problem

ORDERS = (1000, 2000, 5000, 10_000, 100_000)
BUSES = 2000
MEMORY = 8e9
RIVALS = ("clarabel", "sdpa")


def power_flow(buses: int) -> sj.Problem:
    return relaxation(random_network(buses))


def ours(source: Callable[[], sj.Problem], solver: str = "auto") -> float | None:
    start = time.perf_counter()
    is_solved = sj.solve(source(), solver).status == "optimal"
    return time.perf_counter() - start if is_solved else None


def alone(source: Callable[[], sj.Problem], solver: str) -> float | None:
    (backend,), start = discovery.resolve(solver), time.perf_counter()
    found = solve_directly(source(), backend, solver_options=ALONE.get(solver, {}))
    return time.perf_counter() - start if found.x is not None else None


def measured(task: Callable[[], float | None], limit: float) -> str | None:
    deadline = time.monotonic() + limit
    try:
        with workplace() as folder:
            seconds, ending = call(
                task, __name__, folder, lambda: time.monotonic() > deadline, MEMORY
            )
    except (NoReturnError, MemoryError):
        return None
    return None if seconds is None else f"{seconds:.1f} s, {ending.peak_bytes / 1e9:.2f} GB"


def table(orders: list[int], limit: float) -> str:
    """A solver that fails alone at one order is not run at the next."""
    rows, rivals = [], set(RIVALS)
    problems = {f"Band, {order:,}": partial(band, order) for order in orders}
    for name, source in (problems | {f"Power flow, {BUSES:,}": partial(power_flow, BUSES)}).items():
        rivals = rivals if name in problems else set(RIVALS)
        with workplace() as folder, warnings.catch_warnings(action="ignore"):
            sj.write(source(), file := Path(folder) / "problem.dat-s")
            ways = [partial(ours, source), partial(ours, partial(sj.read, file))]
            ways.append(partial(ours, source, "clarabel"))
            cells = [measured(way, 10 * limit) for way in ways]
        for solver in RIVALS:
            cells.append(
                measured(partial(alone, source, solver), limit) if solver in rivals else None
            )
            rivals -= {solver} if cells[-1] is None else set()
        rows.append([name, *(cell or "none" for cell in cells)])
        print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    header = ["Problem", "Defaults", "From a file", "With Clarabel", "Clarabel alone", "SDPA alone"]
    return markdown(header, rows)


def disagreements(solver: str, count: int) -> list[int]:
    """The seeds at which either way misses the planted outcome, or the values differ."""
    seeds = []
    for seed in range(count):
        problem = random_problem(seed, outcome := OUTCOMES[seed % len(OUTCOMES)])
        split, whole = (sj.solve(problem, solver, "none", chordal=way) for way in (True, False))
        value, other = split.objective or 0.0, whole.objective or 0.0
        if {split.status, whole.status} != {outcome} or abs(value - other) > 1e-5 * (
            1 + abs(other)
        ):
            seeds.append(seed)
    return seeds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("orders", nargs="*", type=int, default=ORDERS)
    parser.add_argument("--limit", type=float, default=60.0, help="seconds for a solver alone")
    parser.add_argument("--agreement", type=int, metavar="COUNT")
    parser.add_argument(
        "--solver", nargs="+", default=["clarabel", "scs", "cvxopt", "qics", "sdpa"]
    )
    arguments = parser.parse_args()
    if not arguments.agreement:
        print(table(arguments.orders, arguments.limit))
        return 0
    failed = False
    for solver in arguments.solver:
        seeds = disagreements(solver, arguments.agreement)
        print(f"{solver}: {len(seeds)} of {arguments.agreement} disagree", *seeds, flush=True)
        failed |= bool(seeds)
    return int(failed)


if __name__ == "__main__":
    # A child process finds its task by the module's own name.
    from benchmarks import sparse

    sys.exit(sparse.main())
