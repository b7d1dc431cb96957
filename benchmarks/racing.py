"""Timing one file with the presolver, and with each solver on its own."""

import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import sdpjordan as sj
from benchmarks.instances import agree, short_name
from sdpjordan.backends import discovery
from sdpjordan.backends.cost import estimate, shape_of
from sdpjordan.comparison.isolation import run_isolated
from sdpjordan.comparison.outcome import Outcome
from sdpjordan.model.solution import ANSWERS

SOLVERS = ("sdpa", "scs", "qics", "clarabel", "cvxopt")
CUT_OFF = 300.0
SCS_TOLERANCE = 1e-7
# No estimate predicts SCS, so it goes before every solver that is expected to take this long.
SCS_TURN_SECONDS = 60.0
# A run that enters a ratio is repeated, up to this often or for this long, and the best counts.
REPEATS, REPEAT_SECONDS = 4, 16.0


@dataclass
class Race:
    """`auto` is the product. `named` is the product with one back end, `direct` that one alone."""

    name: str
    structured: bool
    auto: Outcome
    named: dict[str, Outcome] = field(default_factory=dict)
    direct: dict[str, Outcome] = field(default_factory=dict)

    def seconds(self, outcome: Outcome) -> float:
        """The time to an answer. A direct solver need only reach the checked optimal value."""
        truth = self.auto["objective"]
        near = truth is not None and agree(outcome["objective"], truth)
        alone = any(outcome is direct for direct in self.direct.values())
        stopped = outcome["status"] == "limit_reached"
        done = outcome["status"] in ANSWERS or (alone and near and not stopped)
        return min(outcome["seconds"] or CUT_OFF, CUT_OFF) if done else CUT_OFF

    def fastest(self, outcomes: dict[str, Outcome]) -> tuple[str, float]:
        times = {solver: self.seconds(outcome) for solver, outcome in outcomes.items()}
        return min(times.items(), key=lambda entry: entry[1], default=("", CUT_OFF))


class Timer:
    """Runs the contestants on one file, each in a process of its own."""

    def __init__(self, file: Path, memory_limit: float | None) -> None:
        self.file, self.memory_limit = file, memory_limit
        usable = {entry.name for entry in discovery.installed() if not entry.reason}
        self.solvers = [solver for solver in SOLVERS if solver in usable]

    def race(self, structured: bool) -> Race:
        race = Race(short_name(self.file), structured, self._best_of(self._run(CUT_OFF)))
        ours = race.seconds(race.auto)
        for solver in self.solvers:
            # A back end far behind the automatic choice cannot be the best.
            first = self._run(min((1.2 if structured else 3) * ours + 0.5, CUT_OFF), solver=solver)
            counts = race.seconds(first) < (ours if structured else CUT_OFF)
            race.named[solver] = self._best_of(first, solver=solver) if counts else first
        for solver in self._likely_fastest_first():
            if structured:
                loose = {"tolerance": SCS_TOLERANCE} if solver == "scs" else {}
                limit = race.fastest(race.direct)[1]
                race.direct[solver] = self._run(limit, solver=solver, direct=True, **loose)
            elif solver == race.auto["solver"] or race.seconds(race.named[solver]) < CUT_OFF:
                first = self._run(CUT_OFF, solver=solver, direct=True)
                race.direct[solver] = self._best_of(first, solver=solver, direct=True)
        return race

    def _likely_fastest_first(self) -> list[str]:
        """The best time so far cuts off the later solvers, so the order only saves waiting."""
        shape = shape_of(sj.read(self.file))
        seconds = {s: estimate(discovery.resolve(s)[0], shape).seconds for s in self.solvers}
        if "scs" in seconds:
            seconds["scs"] = min(seconds["scs"], SCS_TURN_SECONDS)
        return sorted(seconds, key=seconds.__getitem__)

    def _best_of(self, first: Outcome, **keywords: Any) -> Outcome:
        repeats = min(REPEATS, int(REPEAT_SECONDS / (first["seconds"] or CUT_OFF)))
        runs = [first, *(self._run(CUT_OFF, **keywords) for _ in range(repeats - 1))]
        return min(runs, key=lambda outcome: outcome["seconds"] or CUT_OFF)

    def _run(self, limit: float, **keywords: Any) -> Outcome:
        found = run_isolated(
            self.file, time_limit=limit, memory_limit=self.memory_limit, **keywords
        )
        print(self.file.name, keywords, found["status"], found["seconds"], file=sys.stderr)
        return found
