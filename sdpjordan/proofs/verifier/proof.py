"""What a proof holds."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction

from sdpjordan.base.arrays import Floats, Sparse
from sdpjordan.model.problem import html_table
from sdpjordan.proofs.verifier.certificate import Exact

STATUSES = ("unproved", "one_sided", "enclosed", "primal_infeasible", "dual_infeasible")
_DIGITS = 12


@dataclass(frozen=True, eq=False)
class Witness:
    """A point of a claim's system, and hints. A wrong hint can only make the check fail.

    `weights` say how far each coordinate may move to meet the equations, and hold it at 0 if they
    are 0. `floor` is below the squared singular values of the weighted equations. The rows of
    `kernel` are null vectors of the point's matrices, those of `relations` are combinations of the
    equations that vanish, and those of `flats` are null vectors of a quadratic objective.
    """

    claim: str
    point: Floats
    weights: Floats
    floor: float
    kernel: Sparse
    relations: Sparse
    flats: Sparse


@dataclass(frozen=True, eq=False, repr=False)
class Proof:
    """Bounds on the optimal value, or the claim that there is none, with the vectors that prove it.

    `status` is "enclosed", "one_sided", "primal_infeasible", "dual_infeasible" or "unproved".
    `lower` and `upper` are infinite where no bound is proved, and `notes` say why. `assumptions`
    are part of the claim: a sentence for each way in which what is proved differs from what was
    written. Of a proof from elsewhere, believe only what `verify` returns.
    """

    status: str
    lower: float
    upper: float
    notes: tuple[str, ...]
    digest: str
    noise: float
    witnesses: tuple[Witness, ...]
    assumptions: tuple[str, ...] = ()
    exact: Exact | None = None

    @property
    def value(self) -> Fraction | None:
        """The optimal value, where rational points of both sides have it."""
        return self.exact.lower if self.exact and self.exact.lower == self.exact.upper else None

    def _facts(self) -> dict[str, str]:
        return {"status": self.status} | shown(self)

    def __repr__(self) -> str:
        facts = ", ".join(f"{key} {value}" for key, value in self._facts().items())
        return f"<Proof: {facts}{''.join(f'; assumption: {text}' for text in self.assumptions)}>"

    def _repr_html_(self) -> str:
        return html_table("Proof", self._facts() | {"notes": " ".join(self.notes)})


def shown(proof: Proof) -> dict[str, str]:
    """The value, or else the bounds, each as a fraction if it was rounded from a short one."""
    if proof.value is not None:
        return {"value": str(proof.value)}
    texts = dict(zip(("lower", "upper"), outward(proof.lower, proof.upper), strict=True))
    for side in texts if proof.exact else ():
        fraction = getattr(proof.exact, side)
        is_short = fraction is not None and len(str(fraction)) <= 2 * _DIGITS
        if is_short and math.isclose(fraction, getattr(proof, side), rel_tol=1e-15):
            texts[side] = str(fraction)
    return texts


def outward(lower: float, upper: float) -> tuple[str, str]:
    """Two bounds as decimals that are still bounds."""
    return _decimal(lower, ROUND_FLOOR), _decimal(upper, ROUND_CEILING)


def _decimal(value: float, rounding: str) -> str:
    if not math.isfinite(value):
        return str(value)
    return f"{Context(_DIGITS, rounding).create_decimal_from_float(value):g}"
