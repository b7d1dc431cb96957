"""What a look at the data, before any elimination, says of their structure."""

import math

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.budget import CALL, SWEEP
from sdpjordan.checking.units import joint_units
from sdpjordan.model.problem import Problem, magnitudes_of, per_problem
from sdpjordan.presolve.basic.equilibration import equilibrate
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.symmetry.screen import distinct_share

# The screen shows structure when it leaves at most this share of the coordinates distinct. The
# real form of a complex problem has 0.5, and a random graph with a few twins over 0.9.
STRUCTURE = 0.75
# Other units are looked at only if there is time for so many screens, each worth so many steps.
_FEWEST_SCREENS, _STEPS_PER_SCREEN = 4, 15


def screen_seconds(problem: Problem) -> float:
    return 20 * CALL + 4 * (problem.A.nnz + len(problem.c)) * SWEEP


@per_problem
def share_left(problem: Problem) -> float:
    """The share of the coordinates that can be told apart, or 1 if that shows no structure."""
    return share if (share := distinct_share(problem, STRUCTURE)) < STRUCTURE else 1.0


def has_distinct_sizes(problem: Problem) -> bool:
    """Whether so few entries of A are equal that no symmetry could permute them as they stand."""
    sizes = np.sort(magnitudes_of(problem).data)
    steps = int(np.count_nonzero(np.diff(sizes) > tolerances.EQUAL * sizes[1:]))
    return steps > STRUCTURE * len(sizes)


def in_canonical_units(chain: Chain, steps: float = math.inf) -> Chain:
    return equilibrate(chain, joint_units(chain.problem, exact=True, steps=steps))


def has_structure_in_other_units(chain: Chain, seconds: float) -> bool:
    """Whether canonical units show more than the problem's own, as far as `seconds` can tell.

    A scaling keeps the pattern of nonzeros, so that must show the structure first.
    """
    problem = chain.problem
    if (screens := seconds / screen_seconds(problem)) < _FEWEST_SCREENS:
        return False
    # Entries such as 1, √2 and 2 alone are no sign of odd units.
    if (sizes := magnitudes_of(problem).data).max(initial=0) <= 2 * sizes.min(initial=np.inf):
        return False
    enough = STRUCTURE * share_left(problem)
    return (
        distinct_share(problem, enough, values=False) < enough
        and distinct_share(in_canonical_units(chain, _STEPS_PER_SCREEN * screens).problem, enough)
        < enough
    )
