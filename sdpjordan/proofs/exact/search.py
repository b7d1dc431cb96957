"""The search for rational points on both sides, or for one at a given bound."""

import math
from fractions import Fraction
from itertools import product

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import row_indices
from sdpjordan.base.budget import Budget
from sdpjordan.base.errors import InputError
from sdpjordan.model.fractions import read
from sdpjordan.proofs.exact.sides import EXACT_CHECKS, Side
from sdpjordan.proofs.scales import check_seconds
from sdpjordan.proofs.solves import Solves
from sdpjordan.proofs.verifier.certificate import Exact
from sdpjordan.proofs.verifier.rational import NOT_SIMPLE, Data
from sdpjordan.proofs.verifier.systems import CLAIMS, Statement

_SAMPLE, _FEW_UNKNOWNS = 1000, 300


def data_within(statement: Statement, budget: Budget) -> Data | None:
    """None if there is no time to use them. A sample spares reading millions of floats in vain."""
    problem = statement.primal.problem
    sample = np.arange(0, problem.A.nnz, 1 + problem.A.nnz // _SAMPLE)
    plain, rooted = (read(problem.A.data[sample], power).is_simple for power in (0, 1))
    if len(places := sample[~(plain | rooted)]) and not statement.primal.P.nnz:
        row, column = row_indices(problem.A)[places[0]], problem.A.indices[places[0]]
        raise InputError(f"{NOT_SIMPLE} A[{row}, {column}] = {problem.A.data[places[0]]} is none.")
    return Data(statement) if budget.ends_in_time(EXACT_CHECKS * check_seconds(problem)) else None


@np.errstate(all="ignore")
def rational_points(
    claims: list[str], solves: Solves, data: Data, bound: Fraction | None, reasons: dict[str, str]
) -> tuple[Exact, bool]:
    """What is proved exactly, and whether that is all that floats could prove.

    `reasons` gains one for each side without a point.
    """
    sides = [Side(claim, data, solves) for claim in claims]
    if bound is None or claims[0] in CLAIMS[2:]:
        # A third of the time is kept for an enclosure, in case there is no rational optimum.
        deadline = solves.budget.deadline
        solves.budget.deadline -= 0.0 if math.isinf(deadline) else solves.budget.time_left / 3
        is_final, solves.budget.deadline = _to_the_optimum(sides, solves.value), deadline
    else:
        sides, is_final = _to_the_bound(sides, data.sense * bound, solves.value), True
    reasons |= {side.claim: side.reason for side in sides if not side.best}
    points = {side.claim: side.best[:2] for side in sides if side.best}
    return data.certificate(points), is_final


def _to_the_optimum(sides: list[Side], computed: float | None) -> bool:
    """Ever dearer attempts, until the sides meet. The value of one is a target for the other."""

    def optima() -> dict[Side, Fraction]:
        flat = {side: side.best.value for side in sides if side.best and side.best.is_flat}
        return {s: v for s, v in flat.items() if _are_near(s.sign * v, computed)}

    for stage, side in product(range(len(sides[0].sources)), sides):
        known, source = optima(), side.sources[stage]
        is_dear = source in side.dear and side.unknowns > _FEW_UNKNOWNS
        if is_dear and not _looks_rational(computed or 0.0):
            continue
        if side not in known or len(known) == len(sides):
            others = [-value for other, value in known.items() if other is not side]
            side.seek(source, others[0] if others and source == side.afresh else None)
        values = [side.best.value for side in sides if side.best]
        if bool(optima()) if len(sides) == 1 else len(values) == 2 and not sum(values):
            return True
    return False


def _looks_rational(value: float) -> bool:
    error = tolerances.DEFAULT * max(abs(value), 1.0)
    most = max(int((tolerances.NEAR_INTEGER / error) ** 0.5), 1)
    return abs(Fraction(value).limit_denominator(most) - value) <= error


def _are_near(value: Fraction, computed: float | None) -> bool:
    return computed is None or abs(value - computed) <= tolerances.LOOSE_BOUND * max(
        abs(computed), 1
    )


def _to_the_bound(sides: list[Side], bound: Fraction, value: float | None) -> list[Side]:
    """The sides that were tried. Which they are shows in the computed value, unless it is near."""
    targets = {side: side.sign * bound for side in sides}
    if value is not None and not _are_near(bound, value):
        likely = [side for side in sides if side.sign * (bound - value) > 0]
        if not likely:
            sides[0].reason = "the optimal value lies beyond the bound"
            return sides
        sides = likely
    for side in sides:
        # Without the target at last, as the feasible points may all be better than it.
        for target, source in product((targets[side], None), side.sources):
            if not side.best:
                side.seek(source, target)
            if side.best and side.best.value > targets[side]:
                side.best = None
    return [side for side in sides if side.best] or sides
