"""`verify`: what a proof's vectors prove of a problem."""

import math
from collections.abc import Mapping
from dataclasses import replace

from sdpjordan.base.errors import InputError, TooLargeError
from sdpjordan.model.problem import Problem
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
    sides = CLAIMS[:2] if all(w.claim in CLAIMS[:2] for w in proof.witnesses) else ()
    reasons = dict.fromkeys(sides, "the proof holds no point for it")
    for witness in proof.witnesses:
        try:
            system = system_for(witness.claim, statement.primal)
            values[witness.claim] = proved_value(system, witness)
        except (UnprovedError, InputError, TooLargeError) as error:
            reasons[witness.claim] = str(error)
    found = concluded(statement, proof.witnesses, values, reasons)
    if proof.lower > found.lower or proof.upper < found.upper:
        return replace(found, notes=(*found.notes, _OVERSTATED))
    return found


def concluded(
    statement: Statement,
    witnesses: tuple[Witness, ...],
    values: Mapping[str, float],
    reasons: Mapping[str, str],
) -> Proof:
    """`values` has `proved_value` of each claim that holds, and `reasons` say why others fail."""
    lower, upper = -values.get("dual", math.inf), values.get("primal", math.inf)
    lower, upper = (-upper, -lower) if statement.maximize else (lower, upper)
    status = STATUSES[("primal" in values) + ("dual" in values)]
    status = next(filter(values.__contains__, CLAIMS[2:]), status)
    is_exact = any(w.relations.nnz or w.flats.nnz for w in witnesses if w.claim in values)
    roots = [_ROOTS] * (is_exact and has_stray_root(statement.primal))
    assumptions = tuple(dict.fromkeys([*statement.assumptions, *roots]))
    notes = [*(f"Assumption: {text}" for text in assumptions), *[_EXACT] * is_exact]
    notes += [
        _failure(statement, claim, reasons[claim]) for claim in reasons if claim not in values
    ]
    evidence = statement.digest, statement.noise, witnesses, assumptions
    return Proof(status, lower + 0.0, upper + 0.0, tuple(notes), *evidence)


def _failure(statement: Statement, claim: str, reason: str) -> str:
    side = "upper" if (claim == "primal") != statement.maximize else "lower"
    subjects = {"primal_infeasible": "Infeasibility is not", "dual_infeasible": "No ray is"}
    subject = subjects.get(claim, f"No {side} bound is")
    return f"{subject} proved: {reason[:1].lower()}{reason[1:].rstrip('.')}."
