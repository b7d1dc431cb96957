"""The list of presolvers, and the loop that runs them. It knows none of them by name."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial

import numpy as np

from sdpjordan.backends.protocol import Backend
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.presolve.basic.decision import is_decided
from sdpjordan.presolve.basic.pruning import drop_empty, drop_repeated
from sdpjordan.presolve.basic.sides import NaturalSide, OtherSide, as_given, both_sides
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.chordal.presolver import Chordal
from sdpjordan.presolve.faces.presolver import Faces, FacesAsWritten
from sdpjordan.presolve.presolver import BLIND_SHARE, START_SHARE, Presolver, allowance
from sdpjordan.presolve.recentre.presolver import HiddenSymmetry, Recentre
from sdpjordan.presolve.settings import Settings
from sdpjordan.presolve.symmetry.named import NamedSubspace
from sdpjordan.presolve.symmetry.presolver import Symmetry
from sdpjordan.solving import policy
from sdpjordan.solving.candidates import Candidates
from sdpjordan.solving.plans import Plan
from sdpjordan.solving.trace import Trace

PIPELINE: tuple[Presolver, ...] = (
    FacesAsWritten(),
    NaturalSide(),
    Recentre(),
    NamedSubspace(),
    Chordal(),
    Symmetry(),
    Faces(),
    HiddenSymmetry(),
    OtherSide(),
)

# What a solve that fits no back end is taken to cost.
_DAY = 86_400.0


class Presolve:
    """The candidates for one problem: itself as it was given, and what presolvers make of it."""

    def __init__(
        self,
        start: Chain,
        settings: Settings,
        backends: Sequence[Backend],
        trace: Trace,
        deadline: float = math.inf,
    ) -> None:
        self.start = self.base = drop_empty(drop_repeated(start))
        self.settings, self.backends, self.trace = settings, backends, trace
        self.rng, self.notes = np.random.default_rng(settings.seed), list[str]()
        self.sides = cache(partial(both_sides, rng=self.rng, deadline=deadline))
        self.deadline, self._ceiling = deadline, math.inf
        self.candidates = Candidates(given := as_given(self.start), backends, trace)
        self.priced = self.candidates.priced
        self._tried: dict[tuple[Presolver, Chain], float] = {}
        if given is not start:
            trace.lap("reading", 0.0, given)

    @property
    def plans(self) -> list[Plan]:
        """All of them. One that no fall-back could afford may have only a lower bound."""
        best = self._ranked()[0]
        most = policy.GROWTH * (policy.GROWTH * best.cost.seconds + policy.FALLBACK_SECONDS)
        for plan in self.candidates.bounds:
            if plan.cost.seconds < most and hasattr(plan.backend, "estimate"):
                self.priced(plan.chain)
        return self.candidates.bounds

    @property
    def best(self) -> Chain:
        chains = self.candidates.chains
        return self._ranked()[0].chain if len(chains) > 1 else chains[0]

    @property
    def seconds(self) -> float:
        plan = self.candidates.bounds[0]
        return min(plan.cost.seconds if plan.fits else _DAY, self._ceiling)

    @property
    def fits(self) -> bool:
        return self._ranked()[0].fits

    def run(self, ceiling: float = math.inf) -> list[Plan]:
        """Go through the pipeline until the problem stays as it is, and rank the plans.

        No estimate above `ceiling` counts as something to save. Only the best plan is sure to have
        its estimate, and the others may have lower bounds.
        """
        self._ceiling = ceiling
        while True:
            base = self.base
            for presolver in PIPELINE:
                asked = presolver.asked(self.settings)
                if asked is not False and not is_decided(self.candidates.chains[-1]):
                    self._consider(presolver, asked)
            bound, plans = self.seconds, self._ranked()
            if self.base is base and self.seconds <= bound:
                return plans

    def _ranked(self) -> list[Plan]:
        self.candidates.leading()
        return self.candidates.bounds

    def _consider(self, presolver: Presolver, asked: bool | None) -> None:
        """It sees a problem again only if it ran short, and there is now much more to save."""
        tried = self._tried.get((presolver, base := self.base), -1.0)
        if not (tried < math.inf and presolver.applies(self)):
            return
        seconds, cost = math.inf, presolver.cost(self)
        if not asked:
            # A search that is cheap beside the lower bound needs no closer estimate.
            if self.seconds < min(cost / START_SHARE / BLIND_SHARE**2, self._ceiling):
                self.candidates.leading()
            seconds = self.seconds
        if seconds > 2 * tried and cost <= START_SHARE * seconds:
            tried = seconds if self._run(presolver, asked).was_short else math.inf
            # A presolver has nothing to add to its own outcome.
            self._tried[presolver, base] = self._tried[presolver, self.base] = tried

    def _run(self, presolver: Presolver, asked: bool | None) -> Budget:
        budget = Budget(
            deadline=self.deadline, allowance=None if asked else partial(allowance, self)
        )
        budget.expect(1.0)
        self.notes, found, earlier = [], list[Chain](), self.candidates.chains
        with suppress(AbandonedError, TooLargeError):
            Budget(deadline=self.deadline).foresee(presolver.cost(self))
            for chain in presolver.run(self, budget):
                found.append(chain)
                is_binding = asked or presolver.binds(self.base, chain)
                self.candidates.chains = ([] if is_binding else earlier) + found
        if found and presolver.advances and self.best in found:
            self.base = self.best
        self.trace.lap(presolver.name, budget.spent, found[-1] if found else None, self.notes)
        return budget
