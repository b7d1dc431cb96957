"""The process of one isolated run: read, warm up, and time the solve."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, cast

from sdpjordan.backends import discovery
from sdpjordan.base import memory, tolerances
from sdpjordan.base.errors import Error
from sdpjordan.checking.original import Original
from sdpjordan.checking.verdict import Errors
from sdpjordan.comparison import outcome
from sdpjordan.comparison.direct import as_installed, solve_directly
from sdpjordan.comparison.outcome import Outcome, unanswered
from sdpjordan.comparison.remainder import remaining_dimension
from sdpjordan.comparison.warming import warm_up
from sdpjordan.formats.files import read
from sdpjordan.model.problem import Problem, layout_of, snapshot
from sdpjordan.model.solution import CERTIFICATES, Solution, Status
from sdpjordan.presolve.chain import Chain
from sdpjordan.solving.reading import Reading
from sdpjordan.solving.result import Reduction
from sdpjordan.solving.solve import solve


class _Meter:
    """Measures the timed part, and tells the parent when it starts and stops."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.seconds, self.peak_bytes = folder, 0.0, 0

    @contextmanager
    def running(self) -> Iterator[None]:
        (self.folder / outcome.STARTED).touch()
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds, self.peak_bytes = time.perf_counter() - start, memory.peak()
            (self.folder / outcome.STOPPED).touch()

    def outcome(self, status: Status, message: str, errors: Errors, **fields: Any) -> Outcome:
        fields |= {"errors": errors._asdict() if errors else {}, "peak_bytes": self.peak_bytes}
        return unanswered(status, message, self.seconds) | cast(Outcome, fields)


def run(folder: Path, file: str, way: str, relax: bool, **keywords: Any) -> Outcome:
    try:
        problem = read(file, relax=relax)
    except Error as error:
        return unanswered(outcome.REFUSED, str(error))
    try:
        warm_up(discovery.resolve(keywords.get("solver", "auto")), installed=way == "installed")
        runner = _presolved if way == "presolved" else partial(_alone, tuned=way == "direct")
        found = runner(_Meter(folder), problem, **keywords)
        found["original_dimension"] = layout_of(problem).conic_dimension
        return found
    except MemoryError as error:
        return unanswered(outcome.OUT_OF_MEMORY, str(error) or "An allocation failed.")
    except Error as error:
        return unanswered(outcome.REFUSED, str(error))


def _presolved(meter: _Meter, problem: Problem, **keywords: Any) -> Outcome:
    with meter.running():
        result = solve(problem, **keywords)
    return meter.outcome(
        result.status,
        " ".join(result.notes),
        result.errors,
        objective=result.objective,
        timings=dict(result.timings),
        solver=result.solver,
        subspace=result.reduction.subspace,
        dimension=remaining_dimension(result.reduction),
        claim=str(result.status),
        iterations=result.iterations,
    )


def _alone(
    meter: _Meter,
    problem: Problem,
    solver: str,
    tuned: bool,
    tolerance: float = tolerances.DEFAULT,
    noise: float = tolerances.ROUNDING,
    **options: Any,
) -> Outcome:
    """The solver as it is installed, or else `tuned` as the presolve runs it."""
    backend = discovery.resolve(solver)[0]
    if tuned:
        with meter.running():
            found = solve_directly(problem, backend, tolerance=tolerance, **options)
    else:
        found = _timed(meter, *as_installed(problem, backend, **options))
    original = Original(snapshot(problem), noise)
    verdict = original.judge(found, tolerance)
    status, errors = verdict.solution.status, verdict.errors
    if found.status in CERTIFICATES and not verdict.passed:
        # The judge wants a ray exact, which no solver's is. An exact one nearby confirms the claim.
        whole = Reduction(problem, Chain(original.problem), _meant=Reading(original))
        status = whole.lift(found, tolerance).status
    return meter.outcome(
        status,
        found.message,
        errors,
        objective=verdict.objective,
        timings={"solve": meter.seconds},
        solver=backend.name,
        subspace="none",
        dimension=layout_of(problem).conic_dimension,
        claim=str(found.status),
        solver_status=found.message or str(found.status),
        iterations=found.iterations,
    )


def _timed(meter: _Meter, call: Callable[[], Any], read: Callable[[Any], Solution]) -> Solution:
    try:
        with meter.running():
            answer = call()
    except (Error, MemoryError):
        raise
    except Exception as error:
        # Each solver has exceptions of its own, as for dependent rows.
        return Solution(Status.FAILED, message=f"{type(error).__name__}: {error}")
    return read(answer)
