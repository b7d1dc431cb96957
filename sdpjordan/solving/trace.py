"""The record of a solve. The notes and the log are views of it."""

import logging
from dataclasses import dataclass, field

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
    """A run of a presolver. Its estimate is the work that it was charged."""


@dataclass(frozen=True)
class SolveEvent(Event):
    """A run of a back end, whose outcome is the status after the check.

    `reason` says why a run was a short one, a reused one or a fall-back.
    """

    side: str = "primal"
    iterations: int | None = None
    reason: str = ""


class Trace(list[Event]):
    def record(self, event: Event) -> None:
        self.append(event)
        _log.info("%s", event)

    def notes(self) -> tuple[str, ...]:
        """A presolver's last run outdates what it said before."""
        last = {event.name: event for event in self if isinstance(event, PresolveEvent)}
        current = (event for event in self if last.get(event.name, event) is event)
        return tuple(dict.fromkeys(note for event in current for note in event.notes))
