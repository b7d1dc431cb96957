"""Solvers side by side, with and without the reduction.

    python examples/compare_solvers.py [FILE ...]

With no file, it writes the theta number of an odd cycle to one. Each run has a process of its own,
so a solver that crashes or runs out of memory costs only its row.
"""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import sdpjordan as sj


def cycle_problem(order: int) -> sj.Problem:
    """The theta number of a cycle."""
    identity = np.eye(order)
    steps = map(np.outer, identity, np.roll(identity, 1, axis=0))
    A = [sj.svec(identity), *(sj.svec(step + step.T) for step in steps)]
    c, b = sj.svec(np.ones((order, order))), np.eye(1, order + 1)
    return sj.Problem(c, A, b, [sj.PSD(order)], maximize=True)


def describe(run: Mapping[str, Any]) -> str:
    """One line for a run. A run without an answer may lack any of the figures."""
    way = "reduced" if run["reduced"] else "original"
    formats = {"objective": ".7g", "dimension": "d", "seconds": ".2f", "speedup": ".1f"}
    figures = [f"{key} {run[key]:{spec}}" for key, spec in formats.items() if run[key] is not None]
    outcome = ", ".join([run["status"], *figures])
    return f"{Path(run['file']).name}  {run['solver']:<9} {way:<9} {outcome}"


def main(
    files: Sequence[str] = (), solvers: Sequence[str] = ("clarabel", "qics")
) -> Sequence[Mapping[str, Any]]:
    with TemporaryDirectory() as folder:
        if not files:
            files = [str(Path(folder, "cycle.dat-s"))]
            sj.write(cycle_problem(51), files[0])
        runs = sj.compare(files, solvers, time_limit=60)
    print(*map(describe, runs), sep="\n")
    return runs


if __name__ == "__main__":
    main(sys.argv[1:])
