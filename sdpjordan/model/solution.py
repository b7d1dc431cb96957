"""What a solver claims, and the four shapes that a claim can take."""

from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from sdpjordan.base.arrays import Floats
from sdpjordan.base.errors import InputError
from sdpjordan.model.problem import Problem


class Status(StrEnum):
    """The outcome of a solve. In a `Result`, the first three have passed the check."""

    OPTIMAL = "optimal"
    PRIMAL_INFEASIBLE = "primal_infeasible"
    DUAL_INFEASIBLE = "dual_infeasible"
    INACCURATE = "inaccurate"
    LIMIT_REACHED = "limit_reached"
    FAILED = "failed"


CERTIFICATES = frozenset({Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE})
ANSWERS = CERTIFICATES | {Status.OPTIMAL}


@dataclass(frozen=True, eq=False)
class Solution:
    """An unchecked answer to a `Problem`.

    `primal_infeasible` needs only y, and `dual_infeasible` only x; a ray may have any length.
    Every other status takes the last iterate, if there is one. A missing s is computed from y.
    `message` is the solver's own word on how it ended, and `iterations` its count of steps.
    """

    status: Status
    x: Floats | None = None
    y: Floats | None = None
    s: Floats | None = None
    message: str = ""
    iterations: int | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.status not in tuple(Status):
            raise InputError(f"Unknown status {self.status!r}; use one of {', '.join(Status)}.")
        object.__setattr__(self, "status", Status(self.status))


def complete(problem: Problem, solution: Solution) -> Solution:
    """The solution in one of four shapes: (x, y, s), a scaled ray x or (y, s), or no vectors."""
    status, bare = solution.status, replace(solution, x=None, y=None, s=None)
    x = _usable(solution.x, "x", len(problem.c))
    y = _usable(solution.y, "y", len(problem.b))
    s = _usable(solution.s, "s", len(problem.c))
    sense = -1.0 if problem.maximize else 1.0
    if status is Status.DUAL_INFEASIBLE:
        if x is not None and (gain := -sense * (problem.c @ x)) > 0:
            return replace(bare, x=x / gain)
    elif status is Status.PRIMAL_INFEASIBLE:
        if y is not None and (gain := sense * (problem.b @ y)) > 0:
            return replace(bare, y=y / gain, s=-sense * (y @ problem.A) / gain)
    elif x is not None and y is not None:
        return replace(bare, x=x, y=y, s=sense * (problem.c - y @ problem.A) if s is None else s)
    if status in (Status.LIMIT_REACHED, Status.FAILED):
        return bare
    message = f"The claim '{status}' came without vectors to prove it."
    return replace(bare, status=Status.FAILED, message=message)


def _usable(vector: Floats | None, name: str, length: int) -> Floats | None:
    if vector is None:
        return np.zeros(0) if length == 0 else None
    array = np.array(vector, dtype=float).ravel()
    if len(array) != length:
        raise InputError(
            f"The solution's {name} has {len(array)} entries; the problem needs {length}."
        )
    return array if np.isfinite(array).all() else None
