"""What a look at the data, before any elimination, says of their structure."""

from sdpjordan.checking.units import joint_units
from sdpjordan.model.budget import CALL, SWEEP
from sdpjordan.model.problem import Problem
from sdpjordan.steps.chain import Chain
from sdpjordan.steps.equilibration import equilibrate
from sdpjordan.subspaces.screen import distinct_share

# The screen shows structure when it leaves at most this share of the coordinates distinct. The
# real form of a complex problem has 0.5, and a random graph with a few twins over 0.9.
STRUCTURE = 0.75


def screen_seconds(problem: Problem) -> float:
    return 20 * CALL + 4 * (problem.A.nnz + len(problem.c)) * SWEEP


def screened(chain: Chain, rescale: bool | None, seconds: float) -> list[tuple[Chain, float]]:
    """The problems to search, each with the share of its coordinates that can be told apart.

    Canonical units come first, if they are asked for, or show more within `seconds`. A scaling
    keeps the pattern of nonzeros, so that must show the structure first.
    """
    problem = chain.problem
    own = chain, distinct_share(problem, STRUCTURE)
    enough = STRUCTURE * min(own[1], 1.0)
    if rescale is False:
        return [own]
    if rescale is None:
        if (screens := own[1] * seconds / screen_seconds(problem)) < 10:
            return [own]
        if distinct_share(problem, enough, values=False) >= enough:
            return [own]
        rough = equilibrate(chain, joint_units(problem, exact=True, steps=2 * screens))
        if distinct_share(rough.problem, enough) >= enough:
            return [own]
    scaled = equilibrate(chain, joint_units(problem, exact=True))
    share = distinct_share(scaled.problem, enough)
    return [(scaled, share if share < enough else 1.0), own]
