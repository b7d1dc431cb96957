"""A checked answer, in words and as JSON."""

from collections.abc import Mapping
from typing import Any

from rich.text import Text

from sdpjordan.cli import terminal
from sdpjordan.cli.exits import Exit
from sdpjordan.cli.summary import findings, problem_fields, reduction_fields, sizes
from sdpjordan.cli.text import complain, in_seconds, print_json
from sdpjordan.formats.solution_json import precise_fields
from sdpjordan.model.cones import PSD, HermitianPSD, Nonnegative
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.solution import ANSWERS, CERTIFICATES, Status
from sdpjordan.solving.result import Result

_MEANINGS = {
    Status.PRIMAL_INFEASIBLE: "The primal side has no solution: no point meets the constraints.",
    Status.DUAL_INFEASIBLE: (
        "The dual side has no solution: the objective is unbounded if any point meets the "
        "constraints."
    ),
    Status.INACCURATE: "The errors are too large to vouch for this answer.",
    Status.LIMIT_REACHED: "A limit stopped the work before there was a reliable answer.",
    Status.FAILED: "There is no answer.",
}
# We read an SDPA file as CSDP does. SDPA itself names the two sides the other way round.
_SDPA_MEANINGS = {
    Status.PRIMAL_INFEASIBLE: (
        "The matrix side has no solution: no Y ⪰ 0 has tr(Fi Y) = ci for all i. "
        "SDPA and SDPLIB call that side the dual."
    ),
    Status.DUAL_INFEASIBLE: (
        "The vector side has no solution: no x has x1 F1 + … + xm Fm - F0 ⪰ 0. "
        "SDPA and SDPLIB call that side the primal."
    ),
}


def report_result(
    result: Result,
    timings: Mapping[str, float],
    as_json: bool,
    *,
    asked: str,
    verbose: bool = False,
) -> Exit:
    """Print an answer, and return the exit code that it deserves. `asked` is a subspace."""
    if as_json:
        print_json(_result_fields(result, timings))
    else:
        # The reduction's notes tell what was chosen. The others bear on the answer itself.
        notes = [note for note in result.notes if verbose or note not in result.reduction.notes]
        terminal.show(
            terminal.facts(_result_facts(result, timings, asked)),
            sizes(result.reduction),
            terminal.lines(notes),
        )
    return Exit.OK if result.status in ANSWERS else Exit.NO_ANSWER


def report_shortage(problem: Problem, sentence: str, as_json: bool) -> Exit:
    """A sound problem that is too large to solve here is not bad input."""
    complain(f"Error: {sentence}")
    if as_json:
        unknown = ["objective", "uncertainty", "largest_error", "iterations", "solver"]
        unknown += ["subspace", "form", "dimension", "reduced"]
        unknown += ["facial", "rescale", "recentre", "chordal"]
        print_json(
            {"status": str(Status.FAILED), "message": sentence, **dict.fromkeys(unknown)}
            | {"errors": {}, "original": problem_fields(problem), "timings": {}, "notes": []}
        )
    return Exit.NO_ANSWER


def _result_fields(result: Result, timings: Mapping[str, float]) -> dict[str, Any]:
    return {
        "status": str(result.status),
        "objective": result.objective,
        "uncertainty": result.uncertainty,
        "largest_error": result.largest_error,
        "iterations": result.iterations,
        "message": _meaning(result),
        "solver": result.solver,
        "errors": result.errors._asdict() if result.errors else {},
        **reduction_fields(result.reduction),
        "timings": dict(timings),
        "notes": list(result.notes),
        **precise_fields(result),
    }


def _result_facts(
    result: Result, timings: Mapping[str, float], asked: str
) -> dict[str, str | Text]:
    colour = "green" if result.status in ANSWERS else "red"
    rows: dict[str, str | Text] = {"Status": Text.assemble((str(result.status), colour))}
    if meaning := _meaning(result):
        rows[""] = meaning
    if result.objective is not None:
        sense = "maximising" if result.reduction.original.maximize else "minimising"
        rows["Objective"] = f"{result.objective:.9g} ({sense})"
    if result.uncertainty is not None:
        rows["Uncertainty"] = f"± {result.uncertainty:.1e}"
    if result.precise:
        rows[f"To {result.precise.digits} digits"] = str(result.precise)
    if result.errors:
        rows["Errors"] = _errors(result.errors._asdict())
    rows |= findings(result.reduction, asked)
    if result.solver:
        rows["Solver"] = result.solver
    if result.iterations:
        rows["Iterations"] = f"{result.iterations:,}"
    stages = ", ".join(f"{stage} {seconds:.2f}" for stage, seconds in timings.items())
    return rows | {"Time": f"{in_seconds(sum(timings.values()))} ({stages})"}


def _errors(errors: Mapping[str, float]) -> Text:
    """Two to a line, which pairs the primal errors, the dual ones, and those between the two."""
    items = [
        f"{name.replace('_', ' ')} {f'{error:.0e}' if error else 0}"
        for name, error in errors.items()
    ]
    return Text("\n".join(map(", ".join, zip(items[::2], items[1::2], strict=True))))


def _meaning(result: Result) -> str:
    problem = result.reduction.original
    in_sdpa_form = problem.maximize and all(
        isinstance(cone, Nonnegative | PSD | HermitianPSD) for cone in layout_of(problem).census()
    )
    if in_sdpa_form and result.status in CERTIFICATES:
        return _SDPA_MEANINGS[result.status]
    return _MEANINGS.get(result.status, "")
