"""Running SCS in slices, each of which goes on from the last, since it has no callback."""

import math
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from sdpjordan_scs.silence import silence

# Values of `status_val`. Stopped while it is far from an optimum, SCS guesses at a ray or gives up.
NO_ITERATE = -3, -6, -7
_INTERRUPTED, _UNFINISHED = -5, (2, *NO_ITERATE)
# SCS's own default.
_MOST_ITERATIONS = 1_000_000
# SCS looks at its residuals and at the clock only once in this many steps.
_UNWATCHED_STEPS = 25
# Each stop costs SCS its momentum, so slices are long. They end on a step that is looked at.
_FIRST_SLICE = 40 * _UNWATCHED_STEPS
# SCS is left to keep the time itself if it would overrun by at most this share of what is left.
_OVERRUN = 0.05


def run(
    solver: Any,
    data: dict[str, Any],
    point: dict[str, Any],
    settings: dict[str, Any],
    deadline: float,
    monitor: Callable[[int, float | None], bool],
) -> tuple[dict[str, Any], int]:
    """The last answer of a solver that starts at `point`, and the steps that it took in all."""
    steps, most, pace = 0, settings.get("max_iters", _MOST_ITERATIONS), 0.0
    if deadline < math.inf:
        # One step is timed and thrown away, so that a generous limit does not change the iterates.
        answer, pace = _slice(solver, point, 1, math.inf, verbose=False)
        if time.monotonic() + pace > deadline:
            return answer, 1
    while True:
        length = min(max(steps // _FIRST_SLICE, 1) * _FIRST_SLICE + 1, most - steps)
        left = max(deadline - time.monotonic(), sys.float_info.epsilon)
        if _UNWATCHED_STEPS * pace > _OVERRUN * left:
            length = min(length, math.ceil(left / pace))
        answer, pace = _slice(solver, point, length, left, settings["verbose"])
        info, point = answer["info"], {}
        steps += info["iter"]
        if info["status_val"] not in _UNFINISHED or steps >= most or info["iter"] < length:
            return answer, steps
        if monitor(steps, _error(answer, data)) or time.monotonic() + pace > deadline:
            return answer, steps


def _slice(
    solver: Any, point: dict[str, Any], length: int, seconds: float, verbose: bool
) -> tuple[dict[str, Any], float]:
    """The answer after at most so many steps and seconds, and the seconds of one step."""
    # To SCS, 0 means no limit.
    solver.update(max_iters=length, time_limit_secs=seconds if seconds < math.inf else 0)
    started = time.monotonic()
    with silence(not verbose):
        answer = solver.solve(**point)
    if answer["info"]["status_val"] == _INTERRUPTED:
        raise KeyboardInterrupt
    return answer, (time.monotonic() - started) / max(answer["info"]["iter"], 1)


def _error(answer: dict[str, Any], data: dict[str, Any]) -> float | None:
    """The largest of the residuals and the gap, each beside its data."""
    info = answer["info"]
    errors = [
        info["res_pri"] / (1 + max(np.abs(data["b"]).max(), np.abs(answer["s"]).max())),
        info["res_dual"] / (1 + np.abs(data["c"]).max()),
        info["gap"] / (1 + abs(info["pobj"])),
    ]
    return float(max(errors)) if np.isfinite(errors).all() else None
