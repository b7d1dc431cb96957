"""A named subspace, or the next larger one that can be certified."""

from typing import cast

import numpy as np

from sdpjordan.model.budget import AbandonedError, Budget
from sdpjordan.model.errors import TooLargeError
from sdpjordan.presolve.decision import decide, is_decided
from sdpjordan.presolve.reformulation import ContradictionError, Found, Reformulator
from sdpjordan.presolve.sides import Sides
from sdpjordan.presolve.step import Chain
from sdpjordan.subspaces.partition import Family

_NEXT_LARGER = {"opt": "signed", "signed": "01", "01": "coordinate"}


def reformulations(
    sides: Sides,
    subspace: str,
    forms: tuple[str, ...],
    rng: np.random.Generator,
    budget: Budget,
    notes: list[str],
) -> list[Chain]:
    """The problem on a named subspace, in those of `forms` that can be built: at least one."""
    reformulator = None
    while subspace != "none":
        try:
            if reformulator is None:
                chain = sides.without_free_variables(rng, budget)
                if is_decided(chain):
                    return [chain]
                reformulator = Reformulator(chain, rng, budget)
            return build(reformulator, find(reformulator, subspace), forms)
        except ContradictionError as error:
            assert reformulator is not None
            return [decide(reformulator.chain, error.certificate)]
        except (AbandonedError, TooLargeError) as error:
            notes.append(why_not(subspace, error))
            subspace = _NEXT_LARGER.get(subspace, "none") if reformulator else "none"
    return [sides.natural]


def find(reformulator: Reformulator, subspace: str) -> Found:
    if subspace == "opt":
        return reformulator.optimal()
    if subspace == "data":
        return reformulator.data()
    return reformulator.combinatorial(cast(Family, subspace))


def build(reformulator: Reformulator, found: Found, forms: tuple[str, ...]) -> list[Chain]:
    chains = []
    for form in forms:
        try:
            chains.append(
                (reformulator.projected if form == "projected" else reformulator.decomposed)(found)
            )
        except (AbandonedError, TooLargeError):
            if not chains and form == forms[-1]:
                raise
    return chains


def why_not(subspace: str, error: Exception) -> str:
    reason = str(error).rstrip(".")
    return f"The {subspace} subspace was not used: {reason[0].lower()}{reason[1:]}."
