"""The process of one isolated run: read, warm up, and time the solve."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sdpjordan.backends import discovery
from sdpjordan.base import memory, tolerances
from sdpjordan.base.errors import Error
from sdpjordan.checking.judge import Errors, check
from sdpjordan.comparison import outcome
from sdpjordan.comparison.direct import solve_directly
from sdpjordan.comparison.outcome import Outcome, unanswered
from sdpjordan.comparison.remainder import remaining_dimension
from sdpjordan.comparison.warming import warm_up
from sdpjordan.formats.files import read
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.solving.solve import solve


class _Meter:
    """Measures the timed part, and tells the parent when it starts and stops."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.seconds, self.peak_bytes = folder, 0.0, 0

    @contextmanager
    def running(self) -> Iterator[None]:
        (self.folder / outcome.STARTED).touch()
        start = time.perf_counter()
        yield
        self.seconds, self.peak_bytes = time.perf_counter() - start, memory.peak()
        (self.folder / outcome.STOPPED).touch()


def run(folder: Path, file: str, direct: bool, relax: bool, **keywords: Any) -> Outcome:
    try:
        problem = read(file, relax=relax)
    except Error as error:
        return unanswered(outcome.REFUSED, str(error))
    try:
        warm_up(discovery.resolve(keywords.get("solver", "auto")))
        return (_direct if direct else _presolved)(_Meter(folder), problem, **keywords)
    except MemoryError as error:
        return unanswered(outcome.OUT_OF_MEMORY, str(error) or "An allocation failed.")
    except Error as error:
        return unanswered(outcome.REFUSED, str(error))


def _presolved(meter: _Meter, problem: Problem, **keywords: Any) -> Outcome:
    with meter.running():
        result = solve(problem, **keywords)
    return Outcome(
        status=str(result.status),
        objective=result.objective,
        errors=_by_name(result.errors),
        seconds=meter.seconds,
        timings=dict(result.timings),
        peak_bytes=meter.peak_bytes,
        solver=result.solver,
        subspace=result.reduction.subspace,
        dimension=remaining_dimension(result.reduction),
        message=" ".join(result.notes),
    )


def _direct(
    meter: _Meter,
    problem: Problem,
    solver: str,
    tolerance: float = tolerances.DEFAULT,
    **options: Any,
) -> Outcome:
    backend = discovery.resolve(solver)[0]
    with meter.running():
        solution = solve_directly(problem, backend, tolerance=tolerance, **options)
    solution, errors, objective, *_ = check(problem, solution, tolerance)
    return Outcome(
        status=str(solution.status),
        objective=objective,
        errors=_by_name(errors),
        seconds=meter.seconds,
        timings={"solve": meter.seconds},
        peak_bytes=meter.peak_bytes,
        solver=backend.name,
        subspace="none",
        dimension=len(layout_of(problem).conic),
        message=solution.message,
    )


def _by_name(errors: Errors) -> dict[str, float]:
    return errors._asdict() if errors else {}
