"""Give every back end problems that it cannot finish, and see when `solve` returns.

    python -m benchmarks.limits [WORD ...]

It must be back within 1.1 times the limit and one second.
"""

import argparse
import sys
import time
from functools import partial

import sdpjordan as sj
from benchmarks import families
from benchmarks.tables import markdown
from sdpjordan.backends import discovery

LIMITS = (1.0, 2.0)
FACTOR, SECONDS = 1.1, 1.0


PROBLEMS = {
    "theta, order 150": partial(families.random_theta, 150, 0.2),
    "max cut, order 900": partial(families.max_cut, 900),
    "dense, 2,000 × 5,050": partial(families.dense_sdp, 2000, 100),
    "30,000 power cones": partial(families.allocation, 30_000),
    "second-order cone of a million": partial(families.smoothing, 1_000_000),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("words", nargs="*", default=[""], help="only rows that hold one of these")
    words = parser.parse_args().words
    solvers = ["auto", *(entry.name for entry in discovery.installed() if not entry.reason)]
    rows, kept = [], True
    for name, build in PROBLEMS.items():
        problem = build()
        for solver in (s for s in solvers if any(word in f"{name} {s}" for word in words)):
            cells = []
            for limit in LIMITS:
                start = time.perf_counter()
                try:
                    result = sj.solve(problem, solver, time_limit=limit)
                    word = f"{result.status}{', with a point' * (result.x is not None)}"
                except sj.TooLargeError:
                    word = "too large"
                except sj.InputError:
                    word = "lacks these cones"
                seconds = time.perf_counter() - start
                kept &= seconds <= FACTOR * limit + SECONDS
                cells.append(f"{seconds:.2f} ({word})")
            rows.append([name, solver, *cells])
    print(markdown(["Problem", "Solver", *(f"Limit {limit:g} s" for limit in LIMITS)], rows))
    return not kept


if __name__ == "__main__":
    sys.exit(main())
