"""What a solver claims."""

from dataclasses import dataclass
from enum import StrEnum

from sdpjordan.model.arrays import Floats
from sdpjordan.model.errors import InputError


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
    `message` is the solver's own word on how it ended.
    """

    status: Status
    x: Floats | None = None
    y: Floats | None = None
    s: Floats | None = None
    message: str = ""

    def __post_init__(self) -> None:
        if self.status not in tuple(Status):
            raise InputError(f"Unknown status {self.status!r}; use one of {', '.join(Status)}.")
        object.__setattr__(self, "status", Status(self.status))
