"""`summarize`: what each solver achieves over all the files, alone and with the presolve."""

import math
from collections import defaultdict
from collections.abc import Iterable
from numbers import Real
from statistics import fmean, median
from typing import TypedDict

from sdpjordan.base.errors import InputError
from sdpjordan.comparison.outcome import REFUSED
from sdpjordan.comparison.records import Record, is_answered
from sdpjordan.model.solution import ANSWERS, Status

SHIFT = 1.0
# A claimed optimum is wrong if it has not even three digits right.
_WRONG = 1e-3


class Summary(TypedDict):
    """`seconds` is the shifted geometric mean, with the limit for a file not solved."""

    solver: str
    reduced: bool
    files: int
    solved: int
    inaccurate: int
    wrong: int
    seconds: float


def summarize(records: Iterable[Record], *, shift: float = SHIFT) -> list[Summary]:
    """One dict for each solver without and with the reduction, from the records of `compare`.

    Files that no run could read do not count. `shift`, in seconds, damps the shortest times.
    """
    if not (isinstance(shift, Real) and 0 < shift < math.inf):
        raise InputError(f"shift must be a positive number of seconds, not {shift!r}.")
    records = list(records)
    tried = {record["file"] for record in records if record["status"] != REFUSED}
    longest = max((record["seconds"] or 0.0 for record in records), default=0.0)
    groups: dict[tuple[str, bool], list[tuple[str, float]]] = defaultdict(list)
    for record, grade in zip(records, grades(records), strict=True):
        if record["file"] in tried:
            limit = record["time_limit"] or longest
            seconds = min(record["seconds"] or 0.0, limit) if grade == "solved" else limit
            groups[record["solver"], record["reduced"]].append((grade, seconds))
    return [
        Summary(
            solver=solver,
            reduced=reduced,
            files=len(runs),
            solved=sum(grade == "solved" for grade, _ in runs),
            inaccurate=sum(grade == "inaccurate" for grade, _ in runs),
            wrong=sum(grade == "wrong" for grade, _ in runs),
            seconds=math.exp(fmean(math.log(seconds + shift) for _, seconds in runs)) - shift,
        )
        for (solver, reduced), runs in groups.items()
    ]


def grades(records: list[Record]) -> list[str]:
    """For each run "solved", "inaccurate", "wrong" or "unsolved".

    A claim is wrong if the checked answers to the same file contradict it, whatever its errors.
    """
    checked: dict[str, list[Record]] = defaultdict(list)
    for record in filter(is_answered, records):
        checked[record["file"]].append(record)

    def grade(record: Record) -> str:
        if _is_contradicted(record, checked[record["file"]]):
            return "wrong"
        if is_answered(record):
            return "solved"
        return "inaccurate" if record["status"] == Status.INACCURATE else "unsolved"

    return list(map(grade, records))


def _is_contradicted(record: Record, checked: list[Record]) -> bool:
    if record["claim"] not in ANSWERS or not checked:
        return False
    values = [other["objective"] for other in checked if other["objective"] is not None]
    if record["claim"] != Status.OPTIMAL:
        # Both sides can be infeasible, so only an optimum speaks against a ray.
        return bool(values)
    if not values or record["objective"] is None:
        return not values
    truth = median(values)
    return abs(record["objective"] - truth) > _WRONG * (1 + abs(truth))
