"""The defaults beside the best fixed choice, and whether they meet the target."""

from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.instances import AGREEMENT, HARD_AGREEMENT, agree
from benchmarks.regret.records import STOPPED, Run
from benchmarks.regret.timing import timed

# The target: this geometric mean, and nowhere more than this factor plus these seconds.
MEAN, WORST_FACTOR, WORST_SECONDS = 1.25, 3.0, 0.1
# The trace must account for this share of any run that takes these seconds.
TRACED, TRACED_SECONDS = 0.9, 0.2
# A run is killed at this many times the best, plus these seconds.
_CAP_FACTOR, _CAP_SECONDS = 6.0, 3.0
# A first call of the best choice may need this long to load its solver.
_LOADING_SECONDS = 30.0

HEADER = f"{'problem':34} {'ours':>7} {'best':>7} {'regret':>6}  {'our choice':19} best choice"


class Comparison(NamedTuple):
    """`best` has the stored answer. It has the stored time too if `is_stale`."""

    name: str
    ours: Run
    best: Run
    hard: bool
    is_stale: bool

    @property
    def regret(self) -> float:
        """To give no answer counts as running until the cap."""
        seconds = self.ours.seconds
        return (seconds if self.ours.is_answer else _cap(self.best)) / self.best.seconds

    @property
    def fault(self) -> str | None:
        ours, best = self.ours, self.best
        if not ours.is_answer:
            return "NO ANSWER in time" if ours.status == STOPPED else f"NO ANSWER: {ours.status}"
        if ours.status != best.status:
            return f"WRONG: {ours.status}, not {best.status}"
        within = HARD_AGREEMENT if self.hard else AGREEMENT
        if best.objective is not None and not agree(ours.objective, best.objective, within):
            return f"WRONG: {ours.objective:.9g}, not {best.objective:.9g}"
        if ours.seconds > TRACED_SECONDS and ours.traced < TRACED:
            return f"UNTRACED: {1 - ours.traced:.0%}"
        return "SLOW" if ours.seconds > WORST_FACTOR * best.seconds + WORST_SECONDS else None

    def __str__(self) -> str:
        times = f"{self.ours.seconds:7.3f} {self.best.seconds:7.3f} {self.regret:6.2f}"
        choices = f"{self.ours.choice:19} {self.best.choice:16}"
        remark = " (stored time: the best choice now gave no answer)" * self.is_stale
        return f"{self.name:34} {times}  {choices} {self.fault or ''}{remark}".rstrip()


def compare(
    file: Path, best: Run, hard: bool, *, only: tuple[str, ...] | None, fresh: bool, stored: bool
) -> Comparison:
    """Time the defaults, just after the best choice unless its `stored` time is to count."""
    is_stale = False
    if not stored:
        cap = _cap(best) + fresh * _LOADING_SECONDS
        now = timed(file, cap, best.solver, best.subspace, only=only, fresh=fresh)
        is_stale = not now.is_answer
        best = best if is_stale else best._replace(seconds=now.seconds)
    ours = timed(file, _cap(best), only=only, fresh=fresh)
    return Comparison(file.stem, ours, best, hard, is_stale)


def summary(comparisons: Sequence[Comparison]) -> str:
    worst = max(comparisons, key=lambda one: one.regret)
    traced = [one.ours.traced for one in comparisons if one.ours.seconds > TRACED_SECONDS]
    return (
        f"{len(comparisons)} problems, geometric mean {_mean(comparisons):.2f}, "
        f"worst {worst.regret:.2f} ({worst.name}), "
        f"least share in the trace {min(traced, default=1):.0%}, "
        f"{sum(bool(one.fault) for one in comparisons)} slow, wrong or without an answer"
    )


def meet_target(comparisons: Sequence[Comparison]) -> bool:
    return _mean(comparisons) <= MEAN and not any(one.fault for one in comparisons)


def _mean(comparisons: Sequence[Comparison]) -> float:
    return geometric_mean(one.regret for one in comparisons)


def _cap(best: Run) -> float:
    return _CAP_FACTOR * best.seconds + _CAP_SECONDS
