"""The rows of a comparison, and what is computed across them."""

import math
from typing import TypedDict, cast

from sdpjordan.comparison.outcome import Outcome
from sdpjordan.model.solution import ANSWERS, Status


class Record(TypedDict):
    """One run. `error` is the largest of `errors`, and `speedup` is over the unreduced run.

    Where that ran out of time, the speed-up is more than `least_speedup`.
    """

    file: str
    solver: str
    reduced: bool
    status: str
    objective: float | None
    error: float | None
    seconds: float | None
    speedup: float | None
    peak_bytes: int
    subspace: str | None
    dimension: int | None
    errors: dict[str, float]
    timings: dict[str, float]
    message: str
    claim: str | None
    solver_status: str | None
    iterations: int | None
    least_speedup: float | None
    original_dimension: int | None
    times: list[float]
    time_limit: float | None
    solver_version: str | None
    version: str | None


def record_of(
    file: str, solver: str, reduced: bool, outcome: Outcome, time_limit: float | None = None
) -> Record:
    run = {"file": file, "solver": solver, "reduced": reduced, "time_limit": time_limit}
    fields = {**outcome, **run, "error": max(outcome["errors"].values(), default=None)}
    return cast(Record, {name: fields.get(name) for name in Record.__annotations__})


def ran_out_of_time(record: Record) -> bool:
    """A solver stops before a step that would pass the limit, or else at a limit of its own."""
    limit = math.inf if record["time_limit"] is None else record["time_limit"]
    return record["status"] == Status.LIMIT_REACHED and (record["seconds"] or 0.0) >= limit / 2


def is_answered(record: Record) -> bool:
    return record["status"] in ANSWERS


def with_speedups(records: list[Record]) -> list[Record]:
    """Fill in the speed-up of each reduced run that has an answer."""
    partners = {(r["file"], r["solver"]): r for r in records if not r["reduced"]}
    for record in records:
        plain, after = partners.get((record["file"], record["solver"])), _seconds_to_answer(record)
        if record["reduced"] and plain and plain["seconds"] and math.isfinite(after):
            if is_answered(plain):
                record["speedup"] = plain["seconds"] / after
            elif ran_out_of_time(plain):
                record["least_speedup"] = plain["seconds"] / after
    return records


def performance_ratios(records: list[Record]) -> dict[tuple[str, bool], list[float]]:
    """For each solver, unreduced and reduced, its time on each file over the best on that file.

    These are the ratios of Dolan and Moré's performance profile. No answer counts as infinity.
    """
    best: dict[str, float] = {}
    for record in records:
        best[record["file"]] = min(best.get(record["file"], math.inf), _seconds_to_answer(record))
    ratios: dict[tuple[str, bool], list[float]] = {}
    for record in records:
        seconds = _seconds_to_answer(record)
        ratio = seconds / best[record["file"]] if math.isfinite(seconds) else math.inf
        ratios.setdefault((record["solver"], record["reduced"]), []).append(ratio)
    return ratios


def _seconds_to_answer(record: Record) -> float:
    return record["seconds"] if is_answered(record) and record["seconds"] else math.inf
