"""`solve`: presolve, back end, lift and check."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.base import tolerances
from sdpjordan.base.budget import Budget, OutOfTimeError
from sdpjordan.base.errors import InputError
from sdpjordan.checking.original import Original
from sdpjordan.checking.verdict import Flaw
from sdpjordan.model.noise import has_ordinary_units
from sdpjordan.model.problem import Problem, snapshot
from sdpjordan.presolve.basic.negation import with_original_objective
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.settings import Settings
from sdpjordan.solving.attempts import Runner
from sdpjordan.solving.digits.asking import require_digits, with_digits
from sdpjordan.solving.fallbacks import fall_back
from sdpjordan.solving.openings import opening
from sdpjordan.solving.plans import Attempt, Plan
from sdpjordan.solving.precedent import Precedent, Run
from sdpjordan.solving.queue import Plans, Queue, explanation
from sdpjordan.solving.reading import Reading, first_reading
from sdpjordan.solving.result import Reduction, Result, precedent_of, result_of


def solve(
    problem: Problem,
    solver: str | Backend = "auto",
    subspace: str = "auto",
    form: str = "auto",
    seed: int = 0,
    *,
    tolerance: float = tolerances.DEFAULT,
    time_limit: float | None = None,
    verbose: bool = False,
    solver_options: Mapping[str, Any] | None = None,
    gap_tolerance: float | None = None,
    max_iterations: int | None = None,
    facial: bool | None = None,
    rescale: bool | None = None,
    reuse: Result | Reduction | None = None,
    noise: float = tolerances.ROUNDING,
    chordal: bool | None = None,
    recentre: bool | None = None,
    digits: int | None = None,
) -> Result:
    """Reduce a problem, solve it, and return the answer, checked on the original problem.

    `solver` is "auto", the name of a back end, or a `Backend`. `subspace` and `form` are as in
    `reduce`, and "auto" takes whatever should make the whole solve fastest, which may be nothing.
    `time_limit`, in seconds, covers the presolve too. `solver_options` go to a named solver.
    `chordal` splits sparse blocks into cliques: always, never, or with None where it should pay.
    From `reuse`, whatever still holds for this problem is kept. Data below `noise` times their
    neighbours are taken for the rounding errors of zeros. With `digits`, `precise` holds the answer
    in fractions, and its objective is right to that many.
    """
    require_digits(digits)
    precedent = None if reuse is None else precedent_of(reuse)
    original = Original(snapshot(problem, precedent and precedent.reading.original.given), noise)
    settings = Settings(subspace, form, seed, facial, rescale, chordal, recentre)
    own = {} if solver_options is None else solver_options
    options = Options(
        tolerance,
        time_limit,
        verbose,
        own,
        gap_tolerance=gap_tolerance,
        max_iterations=max_iterations,
    )
    if solver == "auto" and own:
        raise InputError("solver_options belong to one solver; name it with solver=.")
    runner = Runner(original.given, options, portable=isinstance(solver, str))
    queue = Queue(settings, solver, options, runner.deadline, runner.trace)
    best = runner.follow(_plans(queue, original, precedent), seed)
    reduction = Reduction(
        problem,
        with_original_objective(best.rounds[0].plan.chain),
        (*queue.trace.notes(), explanation(best)),
        _meant=best.reading,
        _settings=settings,
        _run=Run.of(best) if not best.plan.refines else None,
    )
    result = result_of(best.verdict, best.solver, runner.stage.timings, reduction, queue.trace)
    if digits is None:
        return result
    return with_digits(result, int(digits), solver, seed, Budget(deadline=runner.deadline))


def _plans(queue: Queue, original: Original, precedent: Precedent | None) -> Plans:
    """Every plan of a call, and then the answer that stands."""
    arguments = queue.settings, queue.solver, queue.search(), queue.trace
    try:
        reading = first_reading(original, *arguments, precedent and precedent.reading.split)
    except OutOfTimeError:
        return Attempt.out_of_time(Plan.idle(Chain(original.given), Reading(original)))
    best = yield from _until_answered(queue, reading, precedent)
    if reading.rests_on_noise(best.verdict, 1) and has_ordinary_units(
        reading.root.problem, original.noise
    ):
        without_sides = replace(reading, original=replace(original, sides=True))
        best = yield from _until_answered(replace(queue, attempts=[]), without_sides, None)
    if best.reading.rests_on_noise(best.verdict):
        return replace(best, verdict=best.verdict.withdrawn(Flaw.NOISE))
    return best


def _until_answered(queue: Queue, reading: Reading, precedent: Precedent | None) -> Plans:
    first = yield from opening(queue, reading, precedent)
    return (yield from fall_back(queue, first))
