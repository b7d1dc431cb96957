"""Timed runs, and the table that stores those of the fixed choices."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

TABLE = Path(__file__).with_name("times.csv")
DEFAULT_INSTALL = ("clarabel", "scs", "qics")
ALL_EXTRAS = (*DEFAULT_INSTALL, "sdpa", "cvxopt")

# The status of a run that was killed at its cap, and of one that raised an error or died.
STOPPED, CRASHED = "stopped", "crashed"
_ANSWERS = ("optimal", "primal_infeasible", "dual_infeasible")


class Run(NamedTuple):
    """One call of `sj.solve`. If it was stopped, `seconds` is the cap.

    `traced` is the share of them that the trace accounts for, which the table does not store.
    """

    solver: str
    subspace: str
    status: str
    seconds: float
    solver_seconds: float | None = None
    iterations: int | None = None
    objective: float | None = None
    traced: float = 1.0

    @property
    def is_answer(self) -> bool:
        return self.status in _ANSWERS

    @property
    def choice(self) -> str:
        return f"{self.solver} {self.subspace}"


def fastest(runs: Iterable[Run], solvers: tuple[str, ...]) -> Run | None:
    """The fastest checked answer from one of these solvers."""
    answers = (run for run in runs if run.is_answer and run.solver in solvers)
    return min(answers, key=lambda run: run.seconds, default=None)


def read(path: Path) -> dict[str, list[Run]]:
    """The runs of each problem, or none if there is no table yet."""
    table: dict[str, list[Run]] = {}
    if path.exists():
        with open(path, newline="", encoding="utf-8") as file:
            for row in csv.DictReader(file):
                table.setdefault(row["problem"], []).append(_parsed(row))
    return table


def write(table: dict[str, list[Run]], path: Path) -> None:
    draft = path.with_suffix(".draft")
    with open(draft, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["problem", *Run._fields[:-1]])
        writer.writerows([key, *_rounded(run)[:-1]] for key in sorted(table) for run in table[key])
    draft.replace(path)


def _parsed(row: dict[str, str]) -> Run:
    return Run(
        row["solver"],
        row["subspace"],
        row["status"],
        float(row["seconds"]),
        float(row["solver_seconds"]) if row["solver_seconds"] else None,
        int(row["iterations"]) if row["iterations"] else None,
        float(row["objective"]) if row["objective"] else None,
    )


def _rounded(run: Run) -> Run:
    return run._replace(
        seconds=round(run.seconds, 4),
        solver_seconds=run.solver_seconds and round(run.solver_seconds, 4),
        objective=run.objective and float(f"{run.objective:.10g}"),
    )
