"""A named subspace, or the next larger one that can be certified."""

import math
from collections.abc import Iterator
from typing import cast

from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.checking.units import joint_units
from sdpjordan.linalg.partition import Family
from sdpjordan.presolve.basic.decision import decide, is_decided
from sdpjordan.presolve.basic.equilibration import equilibrate, in_even_units
from sdpjordan.presolve.basic.sides import without_free_variables
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.presolver import Context, Presolver
from sdpjordan.presolve.settings import Settings
from sdpjordan.presolve.symmetry.finder import ContradictionError, Finder, Found
from sdpjordan.presolve.symmetry.step import decomposed, projected

BUILDERS = {"decomposed": decomposed, "projected": projected}
_NEXT_LARGER = {"opt": "signed", "signed": "01", "01": "coordinate"}


class NamedSubspace(Presolver):
    name = "subspace"

    def asked(self, settings: Settings) -> bool:
        return settings.subspace not in ("auto", "none")

    def cost(self, context: Context) -> float:
        return 0.0

    def run(self, context: Context, budget: Budget) -> Iterator[Chain]:
        """Canonical units can also spoil a symmetry, so they must give the smaller subspace."""
        starts = [in_even_units(base := context.base)]
        if context.settings.rescale:
            starts.append(equilibrate(base, joint_units(base.problem, exact=True)))
        found = (_on_subspace(start, context, budget) for start in starts)
        yield from min(found, key=lambda pair: pair[0])[1]


def _on_subspace(start: Chain, context: Context, budget: Budget) -> tuple[float, list[Chain]]:
    """The subspace's dimension, and the problem in the forms that can be built."""
    finder, name = None, context.settings.subspace
    while name != "none":
        try:
            if finder is None:
                chain = without_free_variables(start, context, budget)
                if is_decided(chain):
                    return 0, [chain]
                finder = Finder(chain.problem, context.rng, budget, smallest=name != "opt")
            found = _find(finder, name)
            return found.subspace.dimension, _built(chain, finder, found, context.settings.forms)
        except ContradictionError as error:
            return 0, [decide(chain, error.certificate)]
        except (AbandonedError, TooLargeError) as error:
            context.notes.append(why_not(name, error))
            name = _NEXT_LARGER.get(name, "none") if finder else "none"
    return math.inf, []


def _find(finder: Finder, name: str) -> Found:
    if name == "opt":
        return finder.optimal()
    return finder.data() if name == "data" else finder.combinatorial(cast(Family, name))


def _built(chain: Chain, finder: Finder, found: Found, forms: tuple[str, ...]) -> list[Chain]:
    chains = []
    for form in forms:
        try:
            chains.append(BUILDERS[form](chain, finder, found))
        except (AbandonedError, TooLargeError):
            if not chains and form == forms[-1]:
                raise
    return chains


def why_not(subspace: str, error: Exception) -> str:
    reason = str(error).rstrip(".")
    return f"The {subspace} subspace was not used: {reason[0].lower()}{reason[1:]}."
