"""`reduce`: the presolve alone."""

from collections.abc import Iterable

from sdpjordan.backends import discovery
from sdpjordan.base import tolerances
from sdpjordan.base.budget import Budget
from sdpjordan.checking.original import Original
from sdpjordan.model.cones import Cone
from sdpjordan.model.problem import Problem, snapshot
from sdpjordan.presolve.basic.cone_change import change_cones, cone_types
from sdpjordan.presolve.basic.negation import with_original_objective
from sdpjordan.presolve.settings import Settings
from sdpjordan.solving.pipeline import Presolve
from sdpjordan.solving.reading import first_reading
from sdpjordan.solving.result import Reduction
from sdpjordan.solving.trace import Trace


def reduce(
    problem: Problem,
    subspace: str = "opt",
    form: str = "decomposed",
    cones: Iterable[type[Cone]] | None = None,
    seed: int = 0,
    *,
    facial: bool | None = False,
    rescale: bool | None = False,
    noise: float = tolerances.ROUNDING,
    chordal: bool | None = False,
    recentre: bool | None = False,
) -> Reduction:
    """Restrict a problem to an admissible subspace, without solving it.

    The reduced problem uses the cone types in `cones`, or with None each ideal's own. "auto"
    picks the subspace or form that the installed solvers are expected to finish soonest.
    `facial` also restricts it to a face, and `rescale` also searches in canonical units.
    `chordal` then splits sparse blocks into cliques. Data below `noise` times their neighbours are
    taken for the rounding errors of zeros.
    """
    original = Original(snapshot(problem), noise)
    settings = Settings(subspace, form, seed, facial, rescale, chordal, recentre)
    accepted = None if cones is None else cone_types(cones)
    solver = "auto" if "auto" in (subspace, form) else None
    reading = first_reading(original, settings, solver, Budget(), trace := Trace())
    backends = discovery.resolve(solver) if solver else []
    chain = Presolve(reading.whole, reading.settings(settings), backends, trace).run()[0].chain
    if accepted is not None:
        chain = change_cones(chain, accepted, smallest=True)
    return Reduction(
        problem, with_original_objective(chain), trace.notes(), _meant=reading, _settings=settings
    )
