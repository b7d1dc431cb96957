"""What each mechanism of the automatic choice saves: the time without it over the time with it."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple
from unittest.mock import patch

import sdpjordan as sj
from benchmarks.regret.children import call
from sdpjordan.model.solution import ANSWERS
from sdpjordan.presolve import presolver
from sdpjordan.solving import pipeline, policy

#: The module of each constant, and a value that switches its mechanism off.
WITHOUT = {
    "START_SHARE": (pipeline, math.inf),
    "AS_WRITTEN": (policy, 1.0),
    "DEGENERATE": (policy, 1.0),
    "SHORT_RUN_SHARE": (policy, 0.0),
    "FEWEST_ITERATIONS": (policy, 25),
    "SHORT_RUN_TOLERANCE": (policy, 1.0),
    "OVERRUN": (policy, math.inf),
    "VERIFYING_SHARE": (policy, 1.0),
    "UNTHREADED_SIZES": (policy, (0, 0)),
    "BLIND_SHARE": (presolver, 1.0),
    "STRUCTURE_SHARE": (presolver, 0.0),
}
# These change the time without changing the trace.
_UNTRACED = ("VERIFYING_SHARE", "UNTHREADED_SIZES")
# A run is killed at this many times the usual one, plus these seconds. A short one is made twice.
_CAP_FACTOR, _CAP_SECONDS, _SHORT_SECONDS = 5.0, 1.0, 0.3


class _Timed(NamedTuple):
    seconds: float
    trace: tuple[object, ...] = ()


def report(files: Sequence[Path], names: Iterable[str]) -> Iterator[str]:
    """Problems whose trace stays the same count as 1, which keeps their noise out of the mean."""
    usual = {file: _timed(file, 600.0) for file in files}
    for name in names:
        ratios, (module, value) = {}, WITHOUT[name]
        for file, before in usual.items():
            with patch.object(module, name, value):
                after = _timed(file, _CAP_FACTOR * before.seconds + _CAP_SECONDS)
            if after.trace != before.trace or name in _UNTRACED:
                ratios[file.stem] = after.seconds / _timed(file, 600.0).seconds
        worst = max(ratios, key=ratios.__getitem__, default="none")
        mean = geometric_mean([ratios.get(file.stem, 1.0) for file in files])
        yield (
            f"{name:20} changes {len(ratios):2} of {len(files)}: geometric mean {mean:.3f}, "
            f"worst {ratios.get(worst, 1.0):.1f} ({worst})"
        )


def _timed(file: Path, cap: float) -> _Timed:
    """To give no answer counts as running until the cap."""
    runs = call(_solve, file, cap, again=lambda run: run.seconds < _SHORT_SECONDS)
    best = min(runs, key=lambda run: run.seconds, default=_Timed(cap))
    return best._replace(seconds=min(best.seconds, cap))


def _solve(problem: sj.Problem) -> _Timed:
    start = time.perf_counter()
    result = sj.solve(problem)
    return _Timed(
        time.perf_counter() - start if result.status in ANSWERS else math.inf, result.trace
    )
