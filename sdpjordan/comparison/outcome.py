"""What one isolated run reports, and the files through which it does so."""

from typing import TypedDict, cast

# Statuses of a run that gave no `Result`.
OUT_OF_MEMORY = "out_of_memory"
CRASHED = "crashed"
REFUSED = "refused"

# Empty files that appear in a run's folder as the timed part starts and stops.
STARTED, STOPPED = "started", "stopped"


class Outcome(TypedDict):
    """`seconds` is the solve alone. `peak_bytes` is the resident memory of the whole process.

    `claim` is the status before the check, and `solver_status` the same in the solver's own words.
    """

    status: str
    objective: float | None
    errors: dict[str, float]
    seconds: float | None
    timings: dict[str, float]
    peak_bytes: int
    solver: str | None
    subspace: str | None
    dimension: int | None
    message: str
    claim: str | None
    solver_status: str | None
    iterations: int | None
    original_dimension: int | None
    times: list[float]
    solver_version: str | None
    version: str | None


def unanswered(status: str, message: str, seconds: float | None = None) -> Outcome:
    known = {"status": str(status), "message": message, "seconds": seconds, "peak_bytes": 0}
    empty: dict[str, object] = {"errors": {}, "timings": {}, "times": []}
    return cast(Outcome, dict.fromkeys(Outcome.__annotations__) | known | empty)
