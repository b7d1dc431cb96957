"""`verify`: what a proof's vectors prove of a problem."""

import math
import sys
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from importlib.util import find_spec
from typing import Any, NamedTuple

from sdpjordan.base.errors import InputError, TooLargeError, UnavailableError
from sdpjordan.model.problem import Problem
from sdpjordan.proofs.verifier.certificate import Exact, RationalPoint, Reading
from sdpjordan.proofs.verifier.exact import has_stray_root
from sdpjordan.proofs.verifier.points import proved_value
from sdpjordan.proofs.verifier.proof import STATUSES, Proof, Witness
from sdpjordan.proofs.verifier.rounding import UnprovedError
from sdpjordan.proofs.verifier.systems import CLAIMS, Statement, statement_of, system_for

_EXACT = (
    "Some rows follow exactly from others. That was checked for the data as they stand, and the "
    "proof covers nearby data only where it stays true."
)
_ROOTS = (
    "Where rows follow from others, a datum that is the float of √2 times a short number is taken "
    "to be exactly that."
)
_OVERSTATED = "The proof states more than its vectors prove. What is shown here does hold."


def verify(problem: Problem, proof: Proof) -> Proof:
    """The proof, with its status, bounds and notes worked out afresh from its vectors and the data.

    Raises `InputError` if it was made for another problem.
    """
    if not isinstance(proof, Proof):
        raise InputError(
            f"Expected a Proof, not {type(proof).__name__}; `load_proof` opens a file."
        )
    statement = statement_of(problem, proof.noise)
    if proof.digest != statement.digest:
        raise InputError("The proof is for another problem: the digests of their data differ.")
    # A file that holds the data may have lost what their maker said of them.
    statement = statement._replace(assumptions=(*statement.assumptions, *proof.assumptions))
    values: dict[str, float] = {}
    claims = [witness.claim for witness in proof.witnesses]
    claims += [point.claim for point in proof.exact.points] if proof.exact else []
    sides = CLAIMS[:2] if set(claims) <= set(CLAIMS[:2]) else ()
    reasons = dict.fromkeys(sides, "the proof holds no point for it")
    for witness in proof.witnesses:
        try:
            system = system_for(witness.claim, statement.primal)
            values[witness.claim] = proved_value(system, witness)
        except (UnprovedError, InputError, TooLargeError) as error:
            reasons[witness.claim] = str(error)
    found = concluded(
        statement, proof.witnesses, values, reasons, _checked(statement, proof, reasons)
    )
    if proof.lower > found.lower or proof.upper < found.upper:
        return replace(found, notes=(*found.notes, _OVERSTATED))
    return found


class Checked(NamedTuple):
    """What `rational` has found: the changed data, and each point that passed with its value."""

    reading: Reading
    changed: list[tuple[float, Fraction]]
    points: dict[str, tuple[RationalPoint, Fraction]]


def _checked(statement: Statement, proof: Proof, reasons: dict[str, str]) -> Checked | None:
    if not proof.exact:
        return None
    require_flint()
    from sdpjordan.proofs.verifier.rational import Data, exact_value

    data, points = None, {}
    for point in {point.claim: point for point in proof.exact.points}.values():
        try:
            data = data or Data(statement.primal, proof.exact.reading)
            points[point.claim] = point, exact_value(data.system(point.claim), point)
        except (UnprovedError, TooLargeError) as error:
            reasons[point.claim] = str(error)
    return Checked(proof.exact.reading, data.changed if data else [], points)


def require_flint() -> None:
    if find_spec("flint") is None:
        raise UnavailableError(
            "An exact proof needs python-flint (pip install 'sdpjordan[exact]')."
        )


def concluded(
    statement: Statement,
    witnesses: tuple[Witness, ...],
    values: Mapping[str, float],
    reasons: Mapping[str, str],
    checked: Checked | None,
) -> Proof:
    """`values` has `proved_value` of each claim that holds, and `reasons` say why others fail."""
    is_exact = any(w.relations.nnz or w.flats.nnz for w in witnesses if w.claim in values)
    assumed = [*statement.assumptions, *[_ROOTS] * (is_exact and has_stray_root(statement.primal))]
    exact, rational = None, checked.points if checked else {}
    if checked:
        fractions = {claim: value for claim, (_, value) in rational.items()}
        points, cones = (
            tuple(point for point, _ in rational.values()),
            statement.primal.problem.cones,
        )
        bounds = _bounds(statement, fractions, None)
        exact = Exact(*bounds, checked.reading, points, cones, statement.maximize)
        assumed += [_as_read(checked.changed)] if checked.changed and points else []
        above = {claim: _above(value) for claim, value in fractions.items()}
        values = above | {claim: min(values[claim], above.get(claim, math.inf)) for claim in values}
    lower, upper = _bounds(statement, values, math.inf)
    status = STATUSES[("primal" in values) + ("dual" in values)]
    status = next(filter(values.__contains__, CLAIMS[2:]), status)
    assumptions = tuple(dict.fromkeys(assumed))
    notes = [*(f"Assumption: {text}" for text in assumptions), *[_EXACT] * is_exact]
    notes += [
        _failure(statement, claim, reason, claim in values)
        for claim, reason in reasons.items()
        if claim not in values or (checked and claim not in rational)
    ]
    evidence = statement.digest, statement.noise, witnesses, assumptions, exact
    return Proof(status, lower + 0.0, upper + 0.0, tuple(notes), *evidence)


def _bounds(statement: Statement, values: Mapping[str, Any], missing: Any) -> tuple[Any, Any]:
    low, high = values.get("dual", missing), values.get("primal", missing)
    low, high = (high, low) if statement.maximize else (low, high)
    return low and -low, high


def _above(value: Fraction) -> float:
    """A float that is at least the value, as is its shortest decimal."""
    if abs(value) > sys.float_info.max / 2:
        return math.inf if value > 0 else -sys.float_info.max / 4
    bound = float(value)
    while min(Fraction(bound), Fraction(repr(bound))) < value:
        bound = math.nextafter(bound, math.inf)
    return bound


def _as_read(changed: list[tuple[float, Fraction]]) -> str:
    size, fraction = max(changed, key=lambda pair: pair[1].denominator)
    return (
        f"The data are the simple fractions that they are roundings of, such as "
        f"{'√2 times ' * (size < 0)}{fraction} for {abs(size)}."
    )


def _failure(statement: Statement, claim: str, reason: str, in_floats: bool) -> str:
    side = "upper" if (claim == "primal") != statement.maximize else "lower"
    subjects = {"primal_infeasible": "Infeasibility is not", "dual_infeasible": "No ray is"}
    subject = subjects.get(claim, f"No {side} bound is")
    return (
        f"{subject} proved{' exactly' * in_floats}: {reason[:1].lower()}{reason[1:].rstrip('.')}."
    )
