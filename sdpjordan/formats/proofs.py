"""The proof file. It holds vectors and a digest of the problem, but not the problem."""

import math
from fractions import Fraction

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.errors import InputError
from sdpjordan.formats.archive import form
from sdpjordan.formats.container import Container
from sdpjordan.formats.streams import FilePath
from sdpjordan.proofs.verifier.certificate import Exact, RationalPoint, require_short
from sdpjordan.proofs.verifier.proof import STATUSES, Proof, Witness
from sdpjordan.proofs.verifier.systems import CLAIMS


def _fraction(numerator: int, denominator: int) -> Fraction:
    require_short(numerator, denominator)
    return Fraction(numerator, denominator)


# The tags and keys are the format. A new one needs a new version.
_FORMS = {
    "proof": form(
        Proof,
        "status",
        "lower",
        "upper",
        "notes",
        "digest",
        "noise",
        "witnesses",
        "assumptions",
        "exact",
    ),
    "witness": form(Witness, "claim", "point", "weights", "floor", "kernel", "relations", "flats"),
    "exact": form(Exact, "lower", "upper", "points", "cones", "sense", "row_roots", "column_roots"),
    "point": form(RationalPoint, "claim", "values", "labels", "kernels"),
    "fraction": form(Fraction, "numerator", "denominator")._replace(build=_fraction),
}
_FILE = Container("proof", 2, "proof", _FORMS, "sdpjordan prove -o")


def save_proof(proof: Proof, path: FilePath) -> None:
    """Save all that `verify` needs besides the problem."""
    if not isinstance(proof, Proof):
        raise InputError(f"save_proof needs a Proof, not {type(proof).__name__}.")
    _FILE.save(proof, path)


def load_proof(path: FilePath) -> Proof:
    """What `save_proof` saved. Its status and bounds are only claims until `verify` has run."""
    proof: Proof = _FILE.load(path, _rehearse)
    return proof


def _rehearse(proof: Proof) -> None:
    if proof.status not in STATUSES or math.isnan(proof.lower) or math.isnan(proof.upper):
        raise ValueError("the status or a bound is not one")
    if not all(isinstance(text, str) for text in (proof.digest, *proof.notes, *proof.assumptions)):
        raise TypeError("the digest or a note is not text")
    for witness in proof.witnesses:
        if not (
            witness.claim in CLAIMS
            and all(isinstance(part, np.ndarray) for part in (witness.point, witness.weights))
            and all(map(sp.issparse, (witness.kernel, witness.relations, witness.flats)))
        ):
            raise TypeError("a witness has a part of the wrong kind")
    for point in proof.exact.points if proof.exact else ():
        if not (
            point.claim in CLAIMS
            and all(isinstance(array, np.ndarray) for array in (point.labels, *point.kernels))
            and all(isinstance(value, Fraction) for value in point.values)
        ):
            raise TypeError("a rational point has a part of the wrong kind")
        if not np.isin(point.labels, np.arange(len(point.values))).all():
            raise IndexError("a label of a rational point is out of range")
    repr(proof)
