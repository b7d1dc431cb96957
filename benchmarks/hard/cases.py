"""One case, solved by us and by each solver alone, and each answer held against the truth."""

import hashlib
import inspect
import json
import signal
import tempfile
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import cvxpy as cp

import sdpjordan_cvxpy  # noqa: F401
from benchmarks.hard import codes, control, mechanics, power, quantum, squares, statistics
from benchmarks.hard.kinds import Kind

KINDS = {
    kind.name: kind
    for field in (control, squares, quantum, power, codes, mechanics, statistics)
    for kind in vars(field).values()
    if isinstance(kind, Kind)
}
US, SOLVERS = "SDPJORDAN", ("CLARABEL", "SCS", "CVXOPT")
CACHE = Path(tempfile.gettempdir(), "hard-cache")
#: A value is right to this part of the truth, and nearly right to the second.
RIGHT, NEARLY_RIGHT = 1e-4, 0.1
SECONDS_ALONE, SECONDS = 5, 20
_LIMITS: dict[str, dict[str, Any]] = {
    US: {"time_limit": SECONDS},
    "CLARABEL": {"time_limit": SECONDS_ALONE},
    "SCS": {"time_limit_secs": SECONDS_ALONE},
}


class Answer(NamedTuple):
    """CVXPY's status and value, the seconds of `model.solve`, and our absolute uncertainty."""

    status: str
    value: float | None
    seconds: float
    uncertainty: float = 0.0

    def __str__(self) -> str:
        value = "" if self.value is None else f" {self.value:.10g}"
        margin = f" ± {self.uncertainty:.1e}" if self.uncertainty else ""
        return f"{self.status}{value}{margin} in {self.seconds:.2f} s"


@dataclass(frozen=True)
class Case:
    kind: Kind
    arguments: tuple[Any, ...]

    def __str__(self) -> str:
        return f"{self.kind.name}({', '.join(map(repr, self.arguments))})"

    @cached_property
    def truth(self) -> float | str:
        return self.kind.build(*self.arguments)[1]

    def solve(self, solver: str = US) -> Answer:
        model: Any = self.kind.build(*self.arguments)[0]
        # A bisection passes no option on to its solver.
        options = _LIMITS.get(solver, {}) if model.is_dcp() else {"qcp": True}
        started = time.perf_counter()
        try:
            with warnings.catch_warnings(action="ignore"):
                model.solve(solver=solver, **options)
        except BaseException as error:
            # Solvers alone also panic, divide by zero or run out of time. We may only refuse.
            is_excused = solver != US and not isinstance(error, KeyboardInterrupt)
            if not (is_excused or isinstance(error, cp.SolverError)):
                raise
            return Answer("error", None, time.perf_counter() - started)
        seconds = time.perf_counter() - started
        if model.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            return Answer(model.status, None, seconds)
        result = model.solver_stats and model.solver_stats.extra_stats
        uncertainty = getattr(result, "uncertainty", None) or 0.0
        return Answer(model.status, float(model.value), seconds, uncertainty)

    def alone(self, solver: str, fresh: bool = False) -> Answer:
        """A solver's own answer, which is kept until the model or a version changes."""
        source = inspect.getsource(self.kind.build)
        key = f"{self} {source} {solver} {version(solver)} {version('cvxpy')}"
        path = CACHE / f"{hashlib.sha256(key.encode()).hexdigest()[:24]}.json"
        with suppress(OSError, ValueError):
            if not fresh:
                return Answer(*json.loads(path.read_text()))
        # CVXOPT has no time limit of its own.
        before = signal.signal(signal.SIGALRM, _out_of_time)
        signal.alarm(SECONDS_ALONE + 1)
        try:
            answer = self.solve(solver)
        finally:
            signal.alarm(0)
            signal.signal(signal.SIGALRM, before)
        CACHE.mkdir(exist_ok=True)
        path.write_text(json.dumps(answer))
        return answer

    def is_right(self, answer: Answer) -> bool:
        if isinstance(self.truth, str):
            return answer.status == self.truth
        return answer.status == cp.OPTIMAL and self._is_within(answer, RIGHT)

    def is_wrong(self, answer: Answer) -> bool:
        """Whether the answer claims something false. An error or a limit claims nothing."""
        if answer.status in ("error", cp.USER_LIMIT):
            return False
        if isinstance(self.truth, str):
            return not answer.status.startswith(self.truth)
        if answer.status == cp.OPTIMAL:
            return not self._is_within(answer, self.kind.error, answer.uncertainty)
        return not self._is_within(answer, NEARLY_RIGHT)

    def _is_within(self, answer: Answer, share: float, margin: float = 0.0) -> bool:
        truth = float(self.truth)
        margin += share * (abs(truth) or 1.0)
        return answer.value is not None and abs(answer.value - truth) <= margin


def _out_of_time(*_: object) -> None:
    raise TimeoutError


def cases_of(kind: Kind) -> list[Case]:
    return [Case(kind, arguments) for arguments in kind.cases]
