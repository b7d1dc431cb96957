"""`prove`: solve, move the answer inside the cones, and have it verified."""

import math
import time
from collections import deque

import numpy as np

from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.base import memory, tolerances
from sdpjordan.base.budget import AbandonedError, Budget, OutOfBudgetError
from sdpjordan.base.errors import Error
from sdpjordan.model.problem import Problem, snapshot
from sdpjordan.proofs.search import Search
from sdpjordan.proofs.solves import Solves
from sdpjordan.proofs.verifier.points import proved_value
from sdpjordan.proofs.verifier.proof import Proof
from sdpjordan.proofs.verifier.rounding import UnprovedError
from sdpjordan.proofs.verifier.systems import statement_of
from sdpjordan.proofs.verifier.verify import concluded
from sdpjordan.solving.result import Reduction, Result

# What the search holds at once, in vectors with an entry for each row and each variable.
_VECTORS = 30


def prove(
    problem: Problem,
    *,
    solver: str | Backend = "auto",
    time_limit: float | None = None,
    reuse: Result | Reduction | None = None,
    noise: float = tolerances.ROUNDING,
) -> Proof:
    """Enclose the optimal value, or prove that there is none, in spite of all rounding errors.

    `solver` and `reuse` are as in `solve`. `time_limit`, in seconds, covers it all.
    `noise` is as in `solve`, but may not be raised.
    """
    given, limit = snapshot(problem), Options(time_limit=time_limit).time_limit
    budget = Budget(deadline=math.inf if limit is None else time.monotonic() + limit)
    memory.require(8 * _VECTORS * sum(given.A.shape), "A proof, with every block held whole,")
    statement = statement_of(given, noise)
    solves = Solves(given, statement, solver, budget, reuse)
    # The sides take turns, so that a hard one cannot use up the time of an easy one.
    queue = deque((claim, Search(claim, solves)) for claim in solves.claims)
    witnesses, values, reasons = {}, {}, {}
    while queue:
        claim, search = queue.popleft()
        try:
            with np.errstate(all="ignore"):
                witness = next(search.attempts)
            if witness:
                values[claim] = proved_value(search.system, witness)
                witnesses[claim] = witness
            else:
                queue.append((claim, search))
        except OutOfBudgetError:
            reasons[claim] = "the time limit was reached"
        except (UnprovedError, AbandonedError, Error) as error:
            reasons[claim] = str(error)
    found = tuple(witnesses[claim] for claim in solves.claims if claim in witnesses)
    return concluded(statement, found, values, reasons)
