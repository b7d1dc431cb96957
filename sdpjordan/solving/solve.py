"""`solve`: presolve, back end, lift and check."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.base import tolerances
from sdpjordan.base.errors import InputError
from sdpjordan.checking.judge import Flaw
from sdpjordan.checking.original import Original
from sdpjordan.model.noise import has_ordinary_units
from sdpjordan.model.problem import Problem, snapshot
from sdpjordan.presolve.basic.negation import with_original_objective
from sdpjordan.presolve.chordal.split_original import from_given
from sdpjordan.presolve.settings import Settings
from sdpjordan.solving.attempts import Runner
from sdpjordan.solving.pipeline import split_early
from sdpjordan.solving.plans import Attempt
from sdpjordan.solving.precedent import Precedent, Run
from sdpjordan.solving.queue import Queue, explanation
from sdpjordan.solving.result import Reduction, Result, precedent_of, result_of
from sdpjordan.solving.trace import Trace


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
) -> Result:
    """Reduce a problem, solve it, and return the answer, checked on the original problem.

    `solver` is "auto", the name of a back end, or a `Backend`. `subspace` and `form` are as in
    `reduce`, and "auto" takes whatever should make the whole solve fastest, which may be nothing.
    `time_limit`, in seconds, covers the presolve too. `solver_options` go to a named solver.
    `chordal` splits sparse blocks into cliques: always, never, or with None where it should pay.
    From `reuse`, whatever still holds for this problem is kept. Data below `noise` times their
    neighbours are taken for the rounding errors of zeros.
    """
    precedent = None if reuse is None else precedent_of(reuse)
    original = Original(snapshot(problem, precedent and precedent.original.given), noise)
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
    runner = Runner(original, options, portable=isinstance(solver, str))
    with runner.stage("presolve"):
        earlier = precedent and precedent.original
        original, settings = split_early(original, settings, solver, trace := Trace(), earlier)
        runner.original = original
    best = _best_attempt(runner, settings, solver, precedent, trace)
    is_doubtful = original.rests_on_noise(best.verdict.solution, 1)
    if is_doubtful and has_ordinary_units(original.problem, noise):
        original = runner.original = replace(original, sides=True)
        best = _best_attempt(runner, settings, solver, None, trace)
    if original.rests_on_noise(best.verdict.solution):
        best = replace(best, verdict=best.verdict.withdrawn(Flaw.NOISE))

    chain = with_original_objective(from_given(original, best.plan.chain))
    notes = *trace.notes(), explanation(best)
    reduction = Reduction(
        problem, chain, notes, _meant=original, _settings=settings, _run=Run.of(best)
    )
    return result_of(best.verdict, best.solver, runner.timings, reduction, tuple(trace))


def _best_attempt(
    runner: Runner,
    settings: Settings,
    solver: str | Backend,
    precedent: Precedent | None,
    trace: Trace,
) -> Attempt:
    """Take the next plan, hand it over, lift and judge, until the queue has no more."""
    with runner.stage("presolve"):
        queue = Queue(runner.original, settings, solver, runner.options, runner.deadline, trace)
        plan = next(plans := queue.plans(precedent), None)
    while plan:
        started = time.perf_counter()
        attempt = runner.run(plan, settings.seed, queue.attempts)
        queue.record(attempt, time.perf_counter() - started)
        with runner.stage("presolve"):
            plan = next(plans, None)
    return queue.best()
