"""The record of a solve. The notes and the log are views of it."""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sdpjordan.model.problem import layout_of
from sdpjordan.presolve.chain import Chain

_log = logging.getLogger("sdpjordan")


@dataclass(frozen=True)
class Event:
    """Something that was tried, its estimate and its real seconds, and what came of it.

    Events that differ only in `seconds` are equal.
    """

    name: str
    estimate: float
    seconds: float = field(compare=False)
    outcome: str
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.name}: {self.outcome} (estimate {self.estimate:.2g} s, {self.seconds:.2g} s)"


@dataclass(frozen=True)
class PresolveEvent(Event):
    """A run of a presolver, or other work of ours. Its estimate is what it was charged."""


@dataclass(frozen=True)
class SolveEvent(Event):
    """A run of a back end, whose outcome is the status after the check.

    `reason` says why a run was a short one, a reused one or a fall-back.
    """

    side: str = "primal"
    iterations: int | None = None
    reason: str = ""


class Trace(list[Event]):
    def __init__(self) -> None:
        super().__init__()
        self._started = time.perf_counter()

    @property
    def unclaimed(self) -> float:
        """The seconds so far that no event accounts for."""
        return time.perf_counter() - self._started - sum(event.seconds for event in self)

    def lap(self, name: str, work: float, chain: Chain | None, notes: Sequence[str] = ()) -> None:
        """Record the work since the last event, and the problem that it gave."""
        outcome = layout_of(chain.problem).describe() if chain else "nothing"
        self.record(PresolveEvent(name, work, self.unclaimed, outcome, tuple(notes)))

    def closed(self) -> tuple[Event, ...]:
        """The events of a finished call. Verifying and finishing the answer belong to the last."""
        last = (replace(event, seconds=event.seconds + self.unclaimed) for event in self[-1:])
        return (*self[:-1], *last)

    def record(self, event: Event) -> None:
        self.append(event)
        _log.info("%s", event)

    def notes(self) -> tuple[str, ...]:
        """A presolver's last run outdates what it said before."""
        last = {event.name: event for event in self if isinstance(event, PresolveEvent)}
        current = (event for event in self if last.get(event.name, event) is event)
        return tuple(dict.fromkeys(note for event in current for note in event.notes))
