"""What sdpjordan asks of a solver."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Protocol, runtime_checkable

from sdpjordan.model import tolerances
from sdpjordan.model.cones import Cone
from sdpjordan.model.errors import InputError
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution


@dataclass(frozen=True)
class Options:
    """The settings that mean the same for every solver.

    `tolerance` is the relative accuracy to aim for and `time_limit` is in seconds. Nothing is
    printed unless `verbose`. `solver_options` are the solver's own, and override the others.
    """

    tolerance: float = tolerances.DEFAULT
    time_limit: float | None = None
    verbose: bool = False
    solver_options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not (isinstance(self.tolerance, Real) and 0 < self.tolerance < 1):
            raise InputError(f"tolerance must lie between 0 and 1, not {self.tolerance!r}.")
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and limit >= 0):
            raise InputError(f"time_limit must be a number of seconds or None, not {limit!r}.")
        if limit == math.inf:
            object.__setattr__(self, "time_limit", None)
        if not isinstance(self.solver_options, Mapping):
            raise InputError(f"solver_options must be a dict, not {self.solver_options!r}.")


@runtime_checkable
class Backend(Protocol):
    """A solver. `solve` is only ever given a minimisation over `cones`, with at least one row and
    one variable, and with no empty cone, zero row or unused free variable.

    A back end may also have any of these:

    - `estimate(shape: Shape) -> Estimate`, without which `solver="auto"` tries it last;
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
