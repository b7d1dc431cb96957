"""Timing one file with the presolver, and with each solver on its own."""

import sys
from dataclasses import dataclass, field
from functools import partial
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
# Left to itself, Clarabel splits sparse blocks, which our adapter does not let it.
ALONE: dict[str, dict[str, Any]] = {"clarabel": {"chordal_decomposition_enable": True}}
# No estimate predicts that, or SCS. Both go before every solver that should take this long.
TURN_SECONDS = 60.0
# A solver that is expected to take this many times its limit is not run.
HOPELESS = 5.0
# A run that enters a ratio is repeated, up to this often or for this long, and the best counts.
REPEATS, REPEAT_SECONDS = 4, 11.0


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
        race = Race(short_name(self.file), structured, self._run(CUT_OFF))
        ours = race.seconds(race.auto)
        # A back end far behind the automatic choice cannot be the best.
        limit = min((1.2 if structured else 3) * ours + 0.5, CUT_OFF)
        race.named = {solver: self._run(limit, solver=solver) for solver in self.solvers}
        if structured:
            self._against_the_fastest(race)
        else:
            self._against_the_same(race)
        return race

    def _against_the_fastest(self, race: Race) -> None:
        for _ in range(_repeats(race.auto)):
            race.auto = _better(race.auto, self._run(CUT_OFF))
        for solver, expected in self._likely_fastest_first():
            loose = {"tolerance": SCS_TOLERANCE} if solver == "scs" else {}
            limit = race.fastest(race.direct)[1]
            if expected <= max(HOPELESS * limit, TURN_SECONDS):
                race.direct[solver] = self._run(limit, solver=solver, direct=True, **loose)
            if race.seconds(named := race.named[solver]) < race.seconds(race.auto):
                for _ in range(_repeats(named)):
                    named = race.named[solver] = _better(named, self._run(CUT_OFF, solver=solver))

    def _against_the_same(self, race: Race) -> None:
        """The two sides take turns, since a machine's speed drifts."""
        for solver, ours in race.named.items():
            chosen = solver == race.auto["solver"]
            if not chosen and race.seconds(ours) >= CUT_OFF:
                continue
            ours, alone = race.auto if chosen else ours, partial(self._run, direct=True)
            direct = alone(CUT_OFF, solver=solver)
            for _ in range(_repeats(ours)):
                ours = _better(ours, self._run(CUT_OFF, solver="auto" if chosen else solver))
                direct = _better(direct, alone(CUT_OFF, solver=solver))
            race.direct[solver] = direct
            if chosen:
                race.auto = ours
            else:
                race.named[solver] = ours

    def _likely_fastest_first(self) -> list[tuple[str, float]]:
        """Each solver with its estimate. The best time so far cuts off the later ones."""
        shape = shape_of(sj.read(self.file))
        seconds = {s: estimate(discovery.resolve(s)[0], shape).seconds for s in self.solvers}
        for solver in seconds.keys() & {"scs", *ALONE}:
            seconds[solver] = min(seconds[solver], TURN_SECONDS)
        return sorted(seconds.items(), key=lambda entry: entry[1])

    def _run(self, limit: float, **keywords: Any) -> Outcome:
        if keywords.get("direct"):
            keywords["solver_options"] = ALONE.get(keywords["solver"], {})
        found = run_isolated(
            self.file, time_limit=limit, memory_limit=self.memory_limit, **keywords
        )
        print(self.file.name, keywords, found["status"], found["seconds"], file=sys.stderr)
        return found


def _repeats(first: Outcome) -> int:
    return min(REPEATS, int(REPEAT_SECONDS / (first["seconds"] or CUT_OFF))) - 1


def _better(*outcomes: Outcome) -> Outcome:
    return min(outcomes, key=lambda outcome: outcome["seconds"] or CUT_OFF)
