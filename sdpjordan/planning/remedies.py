"""What to change after an attempt fails, given how it failed."""

from collections.abc import Sequence
from enum import Enum

from sdpjordan.checking.judge import Flaw
from sdpjordan.model import tolerances
from sdpjordan.model.solution import Status
from sdpjordan.planning import policy
from sdpjordan.planning.plans import Attempt, Crash


class Remedy(Enum):
    """Each value completes the sentence "The next attempt …"."""

    PUT_BACK = "put back the large bounds or costs that were set aside"
    SET_ASIDE = "set aside bounds or costs far above the other data"
    RAY_ALONE = "searched for the proof of infeasibility alone"
    FACES = "searched harder for a face that holds every feasible point"
    SHARPEN = "asked for more accuracy"
    CHANGE_UNITS = "changed the units"
    UNREDUCED = "left the problem unreduced"
    OTHER_SOLVER = "used another solver"
    OTHER_FORM = "used another form of the problem"


#: The remedies that bring something new each time. The others are tried once.
REPEATABLE = frozenset({Remedy.PUT_BACK, Remedy.FACES, Remedy.SHARPEN, Remedy.OTHER_SOLVER})


def diagnose(attempt: Attempt) -> tuple[Remedy, ...]:
    """The changes that address an attempt's failure, the most promising first."""
    verdict = attempt.verdict
    if verdict.solution.status is Status.LIMIT_REACHED:
        return ()
    if isinstance(attempt.raw, Crash):
        return (Remedy.OTHER_SOLVER,)
    if verdict.passed:
        is_suspect = verdict.doubt > policy.SUSPECT and not verdict.on_face
        return (Remedy.FACES,) * (verdict.is_inexact_ray or is_suspect)
    ray = (Remedy.RAY_ALONE,) * (verdict.flaw in (Flaw.RAY, Flaw.INEXACT_RAY))
    if attempt.violated:
        return Remedy.PUT_BACK, *ray
    if verdict.flaw is Flaw.UNCERTAIN:
        # Among enough answers to an ill-posed problem, some wrong one would look certain.
        return Remedy.FACES, Remedy.SHARPEN
    near = (Remedy.SHARPEN,) * (verdict.miss < policy.NEAR_MISS)
    scaling = Remedy.SET_ASIDE, *ray, Remedy.FACES, Remedy.CHANGE_UNITS
    if attempt.lost_in_lifting:
        return *near, Remedy.UNREDUCED, *scaling, Remedy.OTHER_SOLVER
    if near and verdict.doubt > tolerances.UNCERTAIN:
        return Remedy.FACES, Remedy.SHARPEN, Remedy.OTHER_SOLVER
    return *near, *scaling, Remedy.OTHER_SOLVER, Remedy.UNREDUCED, Remedy.OTHER_FORM


def is_owed(remedy: Remedy, attempts: Sequence[Attempt]) -> bool:
    """Whether the failure is of our own making, and so ours to make good however long it takes."""
    if all(isinstance(attempt.raw, Crash) for attempt in attempts):
        return True
    ours = all(attempt.lost_in_lifting or attempt.violated for attempt in attempts)
    return remedy is Remedy.PUT_BACK or (remedy is Remedy.UNREDUCED and ours)
