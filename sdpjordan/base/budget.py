"""How much work the presolve may do.

Work is charged in modelled seconds, not clock time, so that the same seed makes the same choices
on a busy machine. Only the caller's time limit reads the clock.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

# Rough speeds of one desktop core or two. Only their ratios to the solvers' estimates matter.
DENSE_FLOP = 1.5e-11
SPARSE_FLOP = 1e-9
SWEEP = 1e-8
CALL = 1e-4


class AbandonedError(Exception):
    """A search gave up. The message completes the sentence "The subspace was not used: …"."""


class OutOfBudgetError(AbandonedError):
    """A search would cost more than it could save, or pass the time limit."""


class OutOfTimeError(OutOfBudgetError):
    """It would pass the time limit."""


@dataclass
class Budget:
    """The modelled seconds that may be spent and have been, and a deadline on the clock.

    Where it takes work to learn how much more is justified, `extension` says so. It is asked once,
    when what is allowed does not suffice. `allowance` gives the work that is justified on the way
    to a problem of some share of the size. `was_short` says that some work has been refused.
    """

    allowed: float = math.inf
    deadline: float = math.inf
    spent: float = 0.0
    extension: Callable[[], float] | None = None
    allowance: Callable[[float], float] | None = None
    was_short: bool = False

    def expect(self, share: float) -> None:
        """Start afresh with what is justified, now that this share of the size should be left."""
        if self.allowance:
            self.allowed, self.extension = self.spent + self.allowance(share), None

    def affords(self, seconds: float) -> bool:
        if self.extension and self.spent + seconds > self.allowed:
            self.allowed += self.extension()
            self.extension = None
        self.was_short |= self.spent + seconds > self.allowed
        return self.spent + seconds <= self.allowed

    @property
    def time_left(self) -> float:
        return self.deadline - time.monotonic()

    def ends_in_time(self, seconds: float) -> bool:
        return seconds <= self.time_left

    def foresee(self, seconds: float) -> None:
        """Raise `OutOfBudgetError` now if work that takes this long could not be finished."""
        if not self.ends_in_time(seconds):
            raise OutOfTimeError("it would not end within the time limit")
        if not self.affords(seconds):
            raise OutOfBudgetError("finding it would cost more than it is likely to save")

    def charge(self, seconds: float) -> None:
        """Pay for work that is about to be done, or raise `OutOfBudgetError`."""
        self.foresee(seconds)
        self.spent += seconds
