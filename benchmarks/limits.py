"""Give each call problems that it cannot finish, and see when it returns.

    python -m benchmarks.limits [WORD ...]

`solve`, with every back end, and `prove` must be back within 1.1 times the limit and one second.
`reduce` and `inspect` take no limit. They get problems that are quickly solved, and may take a
second and 3 times as long as that, or 30 times for `inspect`, which finds every subspace.
"""

import argparse
import contextlib
import io
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import combinations
from pathlib import Path

import cvxpy as cp
import numpy as np

import sdpjordan as sj
from benchmarks import families
from benchmarks.tables import markdown
from sdpjordan.backends import discovery
from sdpjordan.cli import main as command
from sdpjordan_cvxpy import from_cvxpy
from tests.sparse_problems import band

LIMITS = (1.0, 2.0)
FACTOR, SECONDS, SOLVES = 1.1, 1.0, {"reduce": 3, "inspect": 30}


def theta_prime(points: int) -> sj.Problem:
    """For the sets of four points at distance 6 or more, as a modelling tool writes it."""
    sets = np.array([np.isin(range(points), four) for four in combinations(range(points), 4)], int)
    X, shared = cp.Variable((len(sets),) * 2, PSD=True), sets @ sets.T
    constraints = [cp.trace(X) == 1, X >= 0, X[(shared == 2) | (shared == 3)] == 0]
    return from_cvxpy(cp.Problem(cp.Maximize(cp.sum(X)), constraints))


SLOW = {
    "theta, order 150": partial(families.random_theta, 150, 0.2),
    "max cut, order 900": partial(families.max_cut, 900),
    "dense, 2,000 × 5,050": partial(families.dense_sdp, 2000, 100),
    "30,000 power cones": partial(families.allocation, 30_000),
    "second-order cone of a million": partial(families.smoothing, 1_000_000),
    "chain of order 4,000": partial(band, 4000, 1),
    "band of order 100,000": partial(band, 100_000),
}
QUICK = {
    "chain of order 500": partial(band, 500, 1),
    "theta-prime, order 330": partial(theta_prime, 11),
    "Hamming graph, order 1,024": partial(families.hamming, 10),
}


def solved(problem: sj.Problem, solver: str, limit: float | None) -> str:
    result = sj.solve(problem, solver, time_limit=limit)
    return f"{result.status}{', with a point' * (result.y is not None)}"


def proved(problem: sj.Problem, exact: bool, limit: float) -> str:
    return sj.prove(problem, exact=exact, time_limit=limit).status


def reduced(problem: sj.Problem) -> str:
    return f"dimension {sj.reduce(problem, 'auto', chordal=None).dimension:,}"


def inspected(path: Path) -> str:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(SystemExit):
        command(["inspect", str(path)])
    return "done"


def timed(call: Callable[[], str]) -> tuple[float, str]:
    start = time.perf_counter()
    try:
        word = call()
    except sj.TooLargeError:
        word = "too large"
    except sj.InputError:
        word = "refused"
    return time.perf_counter() - start, word


def rows_of(name: str, words: list[str], folder: Path) -> Iterator[tuple[str, float, float, str]]:
    """For each call that the words choose: its name, the seconds allowed and taken, and its end."""
    problem = cache((SLOW | QUICK)[name])
    solvers = ["auto", *(entry.name for entry in discovery.installed() if not entry.reason)]
    limited = {f"solve {s}": partial(solved, solver=s) for s in solvers if name in SLOW}
    limited |= {"prove" + " exact" * e: partial(proved, exact=e) for e in (False, True)}
    calls = [*limited, *["reduce", "inspect"] * (name in QUICK)]
    for call in (call for call in calls if any(word in f"{name} {call}" for word in words)):
        for limit in LIMITS if call in limited else ():
            run = partial(limited[call], problem(), limit=limit)
            yield f"{call}, limit {limit:g} s", FACTOR * limit + SECONDS, *timed(run)
        if call not in limited:
            sj.write(problem(), path := folder / "problem.cbf")
            allowed = SOLVES[call] * timed(partial(solved, problem(), "auto", None))[0] + SECONDS
            run = partial(inspected, path) if call == "inspect" else partial(reduced, problem())
            yield call, allowed, *timed(run)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("words", nargs="*", default=[""], help="only rows that hold one of these")
    words, rows, kept = parser.parse_args().words, [], True
    with tempfile.TemporaryDirectory() as folder:
        for name in SLOW | QUICK:
            for call, allowed, seconds, word in rows_of(name, words, Path(folder)):
                kept &= seconds <= allowed
                rows.append([name, call, f"{allowed:.1f}", f"{seconds:.2f}", word])
    print(markdown(["Problem", "Call", "Allowed", "Seconds", "End"], rows))
    return not kept


if __name__ == "__main__":
    sys.exit(main())
