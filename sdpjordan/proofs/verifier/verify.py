"""`verify`: what a proof's vectors prove of a problem."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from importlib.util import find_spec

from sdpjordan.base.errors import InputError, TooLargeError, UnavailableError
from sdpjordan.model.problem import Problem
from sdpjordan.proofs.verifier.certificate import Exact
from sdpjordan.proofs.verifier.exact import has_stray_root
from sdpjordan.proofs.verifier.points import proved_value
from sdpjordan.proofs.verifier.proof import STATUSES, Proof, Witness
from sdpjordan.proofs.verifier.rounding import HUGE, UnprovedError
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
    assumed = proof.assumptions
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
    exact = proof.exact and replace(proof.exact, lower=None, upper=None)
    if proof.exact and proof.exact.points:
        require_flint()
        from sdpjordan.proofs.verifier.rational import Data, exact_value

        data, passed = Data(statement), {}
        for claim, point in {point.claim: point for point in proof.exact.points}.items():
            try:
                passed[claim] = point, exact_value(data.system(claim), point)
            except (UnprovedError, TooLargeError) as error:
                reasons[claim] = str(error)
        exact, assumed = data.certificate(passed), (*assumed, *data.assumptions)
    found = concluded(statement, proof.witnesses, values, reasons, exact, assumed)
    if proof.lower > found.lower or proof.upper < found.upper:
        return replace(found, notes=(*found.notes, _OVERSTATED))
    return found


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
    exact: Exact | None,
    assumed: tuple[str, ...],
) -> Proof:
    """`values` has `proved_value` of each claim that holds, and `reasons` say why others fail."""
    lower, upper = -values.get("dual", math.inf), values.get("primal", math.inf)
    lower, upper = (-upper, -lower) if statement.maximize else (lower, upper)
    rational = {point.claim for point in exact.points} if exact else set()
    if exact:
        lower = lower if exact.lower is None else max(lower, -_above(-exact.lower))
        upper = upper if exact.upper is None else min(upper, _above(exact.upper))
    status = STATUSES[math.isfinite(lower) + math.isfinite(upper)]
    status = next((claim for claim in CLAIMS[2:] if claim in {*values, *rational}), status)
    is_exact = any(w.relations.nnz or w.flats.nnz for w in witnesses if w.claim in values)
    roots = [_ROOTS] * (is_exact and has_stray_root(statement.primal))
    assumptions = tuple(dict.fromkeys([*statement.assumptions, *assumed, *roots]))
    notes = [*(f"Assumption: {text}" for text in assumptions), *[_EXACT] * is_exact]
    notes += [
        _failure(statement, claim, reason, claim in values)
        for claim, reason in reasons.items()
        if claim not in (rational if exact else values)
    ]
    evidence = statement.digest, statement.noise, witnesses, assumptions, exact
    return Proof(status, lower + 0.0, upper + 0.0, tuple(notes), *evidence)


def _above(value: Fraction) -> float:
    """A float that is at least the value, as is its shortest decimal."""
    bound = float(max(value, Fraction(-HUGE))) if value < HUGE else math.inf
    while bound < math.inf and min(Fraction(bound), Fraction(repr(bound))) < value:
        bound = math.nextafter(bound, math.inf)
    return bound


def _failure(statement: Statement, claim: str, reason: str, in_floats: bool) -> str:
    side = "upper" if (claim == "primal") != statement.maximize else "lower"
    subjects = {"primal_infeasible": "Infeasibility is not", "dual_infeasible": "No ray is"}
    subject = subjects.get(claim, f"No {side} bound is")
    return (
        f"{subject} proved{' exactly' * in_floats}: {reason[:1].lower()}{reason[1:].rstrip('.')}."
    )
