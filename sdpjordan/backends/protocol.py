"""What sdpjordan asks of a solver."""

import logging
import math
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral, Real
from typing import Any, Protocol, runtime_checkable

from sdpjordan.base import tolerances
from sdpjordan.base.errors import InputError
from sdpjordan.model.cones import Cone
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution

_log = logging.getLogger("sdpjordan")

# A solver's call with its arguments ready, and the reading of what it returns.
Call = tuple[Callable[[], Any], Callable[[Any], Solution]]


@dataclass(frozen=True)
class Options:
    """The settings that mean the same for every solver.

    `tolerance` is the relative accuracy to aim for, and `gap_tolerance` that of the duality gap
    where it differs. `time_limit` is in seconds. Nothing is printed unless `verbose`.
    `solver_options` are the solver's own, and override the others. `start` is a point near the
    answer, for a solver that can use one.
    """

    tolerance: float = tolerances.DEFAULT
    time_limit: float | None = None
    verbose: bool = False
    solver_options: Mapping[str, Any] = field(default_factory=dict)
    _: KW_ONLY
    gap_tolerance: float | None = None
    max_iterations: int | None = None
    start: Solution | None = None

    def __post_init__(self) -> None:
        gap = self.tolerance if self.gap_tolerance is None else self.gap_tolerance
        for name, value in (("tolerance", self.tolerance), ("gap_tolerance", gap)):
            if not (isinstance(value, Real) and 0 < value < 1):
                raise InputError(f"{name} must lie between 0 and 1, not {value!r}.")
        limit, steps = self.time_limit, self.max_iterations
        if limit is not None and not (isinstance(limit, Real) and limit >= 0):
            raise InputError(f"time_limit must be a number of seconds or None, not {limit!r}.")
        if limit == math.inf:
            object.__setattr__(self, "time_limit", None)
        if sys.stdout is None or getattr(sys.stdout, "closed", False):
            # Some solvers crash when their log has nowhere to go.
            object.__setattr__(self, "verbose", False)
        if steps is not None and not (isinstance(steps, Integral) and steps >= 0):
            raise InputError(f"max_iterations must be a whole number ≥ 0 or None, not {steps!r}.")
        if not isinstance(self.solver_options, Mapping):
            raise InputError(f"solver_options must be a dict, not {self.solver_options!r}.")

    def monitor(self) -> Callable[[int, float | None], bool]:
        """A function for a back end to call after each step, with its number and the relative gap.

        It logs the progress, and is true when another such step would pass the time limit.
        """
        started = last = time.monotonic()
        count = 0

        def step(iteration: int, gap: float | None) -> bool:
            nonlocal last, count
            # What comes before step 0 is the solver's set-up, which is not repeated.
            pace = (time.monotonic() - last) / (iteration - count) if iteration > count else 0.0
            last, count = time.monotonic(), iteration
            if _log.isEnabledFor(logging.INFO):
                words = "" if gap is None else f", gap {gap:.1e}"
                _log.info("Iteration %d%s, %.1f s", iteration, words, last - started)
            return self.time_limit is not None and last + pace - started >= self.time_limit

        return step


@runtime_checkable
class Backend(Protocol):
    """A solver. `solve` is only ever given a minimisation over `cones`, with at least one row and
    one variable, and with no empty cone, zero row or unused free variable.

    A back end may also have any of these:

    - `estimate(shape: Shape) -> Estimate`, without which `solver="auto"` tries it last;
    - `pace(shape: Shape) -> tuple[float, float]`, the seconds to set up and for each step, if the
      number of steps cannot be predicted. `solver="auto"` then gives it a short trial;
    - `as_installed(problem, options) -> Call`, the solver with its own defaults but for the time
      limit and `solver_options`, which `compare` times in place of `solve`;
    - `version() -> str`, for `sdpjordan solvers`;
    - `needs_full_rank = True`, to be spared dependent rows and dependent free variables.
    """

    @property
    def name(self) -> str: ...

    @property
    def cones(self) -> frozenset[type[Cone]]: ...

    def unavailable(self) -> str | None:
        """Why the solver cannot run, or None if it can. It should not import the solver."""

    def solve(self, problem: Problem, options: Options) -> Solution: ...
