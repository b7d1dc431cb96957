"""`reduce`: the presolve alone."""

from collections.abc import Iterable

from sdpjordan.backends import discovery
from sdpjordan.checking.original import Original
from sdpjordan.model import tolerances
from sdpjordan.model.cones import Cone
from sdpjordan.model.problem import Problem, snapshot
from sdpjordan.planning.planner import Planner
from sdpjordan.planning.request import Request
from sdpjordan.result import Reduction
from sdpjordan.steps.cone_change import change_cones, cone_types
from sdpjordan.steps.negation import with_original_objective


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
) -> Reduction:
    """Restrict a problem to an admissible subspace, without solving it.

    The reduced problem uses the cone types in `cones`, or with None each ideal's own. "auto"
    picks the subspace or form that the installed solvers are expected to finish soonest.
    `facial` also restricts it to a face, and `rescale` also searches in canonical units. Data
    below `noise` times their neighbours are taken for the rounding errors of zeros.
    """
    original = Original(snapshot(problem), noise)
    request = Request(original, subspace, form, seed, facial, rescale)
    accepted = None if cones is None else cone_types(cones)
    is_automatic = "auto" in (subspace, form)
    planner = Planner(request, lambda: discovery.resolve("auto") if is_automatic else [])
    chain = planner.reduced()
    if accepted is not None:
        chain = change_cones(chain, accepted, smallest=True)
    return Reduction(problem, with_original_objective(chain), tuple(planner.notes), _meant=original)
