"""The search for the fastest fixed choice, which runs no other for longer than it must."""

import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil

import sdpjordan as sj
from benchmarks.regret.children import CrashError, call
from benchmarks.regret.records import ALL_EXTRAS, DEFAULT_INSTALL, STOPPED, Run, fastest
from benchmarks.regret.timing import keywords_of, timed
from sdpjordan.backends import cost, discovery
from sdpjordan.comparison.remainder import remaining_dimension

SUBSPACES = ("none", "signed", "opt", "cliques")

# Until an install has an answer, the cap is this many times the entry's rough time. If all its
# choices are stopped there, they run again under the next.
_FIRST_CAPS, _LONGEST_CAP = (4, 16), 60.0
# After that it is a multiple of the best time, which is smaller for long runs.
_SHORT_FACTOR, _LONG_FACTOR, _LONG_SECONDS = 2.0, 1.3, 2.0
# A choice is not run if its estimate is this many times the cap.
_HOPELESS = 30
# A subspace is tried if it leaves at most this share of the dimensions, or of the equations.
_SMALLER = 0.99


class Outline(NamedTuple):
    """What is left of a problem in a subspace, the seconds to find that, and the estimates."""

    dimension: int
    equations: int
    seconds: float
    estimates: dict[str, sj.Estimate]

    def is_smaller_than(self, other: "Outline") -> bool:
        return (
            self.dimension < _SMALLER * other.dimension
            or self.equations < _SMALLER * other.equations
        )


def measure(file: Path, rough_seconds: float) -> list[Run]:
    """The runs of every fixed choice that could be the fastest in either install."""
    runs: dict[tuple[str, str], Run] = {}
    limits = [min(factor * rough_seconds, _LONGEST_CAP) for factor in _FIRST_CAPS]

    def cap(solver: str, limit: float) -> float:
        install = DEFAULT_INSTALL if solver in DEFAULT_INSTALL else ALL_EXTRAS
        if not (best := fastest(runs.values(), install)):
            return limit
        factor = _LONG_FACTOR if best.seconds > _LONG_SECONDS else _SHORT_FACTOR
        return min(factor * best.seconds, limit)

    defaults = timed(file, limits[0])
    if defaults.is_answer and defaults.solver in ALL_EXTRAS:
        # The defaults may also end in one of the other combinatorial subspaces.
        first = defaults.solver, defaults.subspace if defaults.subspace in SUBSPACES else "signed"
        runs[first] = timed(file, limits[0], *first)
    for limit in limits:
        outlines = _outlines(file, cap("scs", limit))
        for seconds, solver, subspace in _ranked(outlines):
            allowed, earlier = cap(solver, limit), runs.get((solver, subspace))
            if earlier and (earlier.status != STOPPED or earlier.seconds >= allowed):
                continue
            is_hopeless = solver != "scs" and seconds > _HOPELESS * allowed
            if not is_hopeless and outlines[subspace].seconds < allowed:
                runs[solver, subspace] = timed(file, allowed, solver, subspace)
        if fastest(runs.values(), DEFAULT_INSTALL):
            break
    return list(runs.values())


def _ranked(outlines: dict[str, Outline]) -> list[tuple[float, str, str]]:
    """The choices that fit in memory, with their estimates, the lowest first."""
    free = psutil.virtual_memory().available
    return sorted(
        (outline.seconds + estimate.seconds, solver, subspace)
        for subspace, outline in outlines.items()
        for solver, estimate in outline.estimates.items()
        if estimate.bytes <= free or solver == "scs"
    )


def _outlines(file: Path, cap: float) -> dict[str, Outline]:
    """The subspaces that are found within the cap, and are smaller than the one before.

    The cliques are held against the whole problem.
    """
    outlines: dict[str, Outline] = {}
    previous = None
    for subspace in SUBSPACES:
        try:
            found = call(partial(_outline, subspace), file, cap if previous else _LONGEST_CAP)
        except CrashError as error:
            print(f"{file.stem}, reducing to {subspace}: {error}", file=sys.stderr)
            continue
        previous = outlines.get("none") if subspace == "cliques" else previous
        if found and (not previous or found[0].is_smaller_than(previous)):
            outlines[subspace] = previous = found[0]
    return outlines


def _outline(subspace: str, problem: sj.Problem) -> Outline:
    start = time.perf_counter()
    reduction = sj.reduce(problem, **keywords_of(subspace), form="auto", facial=None, rescale=None)
    seconds = time.perf_counter() - start
    shape, estimates = cost.shape_of(reduction.problem), {}
    for solver in ALL_EXTRAS:
        # A back end that lacks one of the cones has no estimate.
        with suppress(sj.InputError):
            estimates[solver] = cost.estimate(discovery.resolve(solver)[0], shape)
    return Outline(remaining_dimension(reduction), len(reduction.problem.b), seconds, estimates)
