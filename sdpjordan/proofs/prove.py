"""`prove`: solve, move the answer inside the cones, and have it verified."""

import math
import time
from collections import deque

import numpy as np

from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.base import tolerances
from sdpjordan.base.budget import AbandonedError, Budget, OutOfBudgetError
from sdpjordan.base.errors import Error
from sdpjordan.model.problem import Problem, snapshot
from sdpjordan.proofs.search import Search
from sdpjordan.proofs.solves import Solves
from sdpjordan.proofs.verifier.points import proved_value
from sdpjordan.proofs.verifier.proof import Proof
from sdpjordan.proofs.verifier.rounding import UnprovedError
from sdpjordan.proofs.verifier.systems import statement_of, system_for
from sdpjordan.proofs.verifier.verify import concluded
from sdpjordan.solving.result import Reduction, Result


def prove(
    problem: Problem,
    *,
    solver: str | Backend = "auto",
    time_limit: float | None = None,
    reuse: Result | Reduction | None = None,
    noise: float = tolerances.ROUNDING,
) -> Proof:
    """Enclose the optimal value, or prove that there is none, in spite of all rounding errors.

    `solver` and `reuse` are as in `solve`. `time_limit`, in seconds, covers the search but not the
    final check. `noise` is as in `solve`, but may not be raised.
    """
    given, limit = snapshot(problem), Options(time_limit=time_limit).time_limit
    statement = statement_of(given, noise)
    budget = Budget(deadline=math.inf if limit is None else time.monotonic() + limit)
    solves = Solves(given, statement, solver, budget, reuse)
    systems = [system_for(claim, statement.primal) for claim in solves.claims]
    # The sides take turns, so that a hard one cannot use up the time of an easy one.
    queue = deque((system, Search(system, solves).attempts()) for system in systems)
    witnesses, values, reasons = {}, {}, {}
    while queue:
        system, attempts = queue.popleft()
        try:
            with np.errstate(all="ignore"):
                witness = next(attempts)
            if witness:
                values[system.claim] = proved_value(system, witness)
                witnesses[system.claim] = witness
            else:
                queue.append((system, attempts))
        except OutOfBudgetError:
            reasons[system.claim] = "the time limit was reached"
        except (UnprovedError, AbandonedError, Error) as error:
            reasons[system.claim] = str(error)
    found = tuple(witnesses[claim] for claim in solves.claims if claim in witnesses)
    return concluded(statement, found, values, reasons)
