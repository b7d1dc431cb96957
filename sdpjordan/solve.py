"""`solve`: presolve, back end, lift and check."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.checking.original import Original
from sdpjordan.model import tolerances
from sdpjordan.model.errors import InputError
from sdpjordan.model.problem import Problem, snapshot
from sdpjordan.planning.planner import Planner
from sdpjordan.planning.plans import Attempt
from sdpjordan.planning.precedent import Run
from sdpjordan.planning.request import Request
from sdpjordan.result import Reduction, Result, precedent_of, result_of
from sdpjordan.running.attempts import Runner
from sdpjordan.steps.negation import with_original_objective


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
) -> Result:
    """Reduce a problem, solve it, and return the answer, checked on the original problem.

    `solver` is "auto", the name of a back end, or a `Backend`. `subspace` and `form` are as in
    `reduce`, and "auto" takes whatever should make the whole solve fastest, which may be nothing.
    `time_limit`, in seconds, covers the presolve too. `solver_options` go to a named solver.
    From `reuse`, whatever still holds for this problem is kept. Data below `noise` times their
    neighbours are taken for the rounding errors of zeros.
    """
    precedent = None if reuse is None else precedent_of(reuse)
    original = Original(snapshot(problem, precedent and precedent.original.given), noise)
    request = Request(original, subspace, form, seed, facial, rescale)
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
        planner = Planner(request, partial(discovery.resolve, solver), runner.deadline)
        earlier = precedent.plan(request, solver) if precedent else None

    attempts: list[Attempt] = []
    plans = planner.plans(attempts, earlier)
    while True:
        with runner.stage("presolve"):
            plan = next(plans, None)
        if plan is None:
            break
        attempts += runner.run(plan, seed, attempts)

    best = planner.best(attempts)
    notes = (*dict.fromkeys(planner.notes), planner.explanation(best))
    chain = with_original_objective(best.plan.chain)
    reduction = Reduction(problem, chain, notes, _meant=original, _run=Run.of(best))
    return result_of(best.verdict, best.solver, runner.timings, reduction)
