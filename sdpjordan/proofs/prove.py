"""`prove`: solve, move the answer inside the cones, and have it verified."""

import math
import re
import time
from collections import deque
from contextlib import suppress
from fractions import Fraction

import numpy as np

from sdpjordan.backends.protocol import Backend, Options
from sdpjordan.base import memory, tolerances
from sdpjordan.base.budget import AbandonedError, Budget, OutOfBudgetError
from sdpjordan.base.errors import Error, InputError
from sdpjordan.model.problem import Problem, snapshot
from sdpjordan.proofs.search import Search
from sdpjordan.proofs.solves import OUT_OF_TIME, Solves
from sdpjordan.proofs.verifier.certificate import Exact
from sdpjordan.proofs.verifier.points import proved_value
from sdpjordan.proofs.verifier.proof import Proof, Witness
from sdpjordan.proofs.verifier.rounding import HUGE, UnprovedError
from sdpjordan.proofs.verifier.systems import statement_of
from sdpjordan.proofs.verifier.verify import concluded, require_flint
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
    exact: bool = False,
    bound: Fraction | int | str | None = None,
    side: str | None = None,
) -> Proof:
    """Enclose the optimal value, or prove that there is none, in spite of all rounding errors.

    `solver`, `time_limit` and `reuse` are as in `solve`. So is `noise`, but it may not be raised.
    `exact` seeks rational points, and the value as a fraction where they meet. `bound` seeks one
    with that very objective, and implies `exact`. `side` is "lower" or "upper", for only that one.
    """
    given, limit = snapshot(problem), Options(time_limit=time_limit).time_limit
    budget = Budget(deadline=math.inf if limit is None else time.monotonic() + limit)
    if side not in (None, "lower", "upper"):
        raise InputError(f'side must be "lower" or "upper", not {side!r}.')
    target = None if bound is None else as_bound(bound)
    memory.require(8 * _VECTORS * sum(given.A.shape), "A proof, with every block held whole,")
    statement, data, found = statement_of(given, noise), None, None
    if exact or target is not None:
        require_flint()
        from sdpjordan.proofs.exact.search import data_within, rational_points

        data, none = data_within(statement, budget), np.zeros(0, dtype=bool)
        found = Exact(None, None, (), given.cones, 1, none, none)
    solves = Solves(given, statement, solver, budget, reuse)
    unwanted = side and ("dual" if (side == "upper") != given.maximize else "primal")
    claims = [claim for claim in solves.claims if claim != unwanted]
    is_final, reasons = False, dict.fromkeys(claims if found and not data else (), OUT_OF_TIME)
    if data:
        found, is_final = rational_points(claims, solves, data, target, reasons)
    witnesses, values = _in_floats([] if is_final else claims, solves, reasons)
    return concluded(statement, witnesses, values, reasons, found, data.assumptions if data else ())


def as_bound(bound: object) -> Fraction:
    """A float is the decimal that it prints as."""
    with suppress(ValueError, ZeroDivisionError):
        is_vast = re.search(r"e[-+]?[\d_]{4}", text := str(bound), re.IGNORECASE)
        if not is_vast and abs(fraction := Fraction(text)) < HUGE:
            return fraction
    raise InputError("bound must be a fraction or a decimal of ordinary size, such as 24/625.")


def _in_floats(
    claims: list[str], solves: Solves, reasons: dict[str, str]
) -> tuple[tuple[Witness, ...], dict[str, float]]:
    """The sides take turns, so that a hard one cannot use up the time of an easy one."""
    queue = deque((claim, Search(claim, solves)) for claim in claims)
    witnesses, values = {}, {}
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
            reasons[claim] = OUT_OF_TIME
        except (UnprovedError, AbandonedError, Error) as error:
            reasons[claim] = str(error)
    return tuple(witnesses[claim] for claim in claims if claim in witnesses), values
