"""The list of presolvers, and the loop that runs them. It knows none of them by name."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial

import numpy as np

from sdpjordan.backends.protocol import Backend
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.model.problem import layout_of
from sdpjordan.presolve.basic.decision import is_decided
from sdpjordan.presolve.basic.sides import NaturalSide, OtherSide, as_given, both_sides
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.chordal.presolver import Chordal
from sdpjordan.presolve.faces.presolver import Faces, FacesAsWritten
from sdpjordan.presolve.presolver import START_SHARE, Presolver, allowance
from sdpjordan.presolve.recentre.presolver import HiddenSymmetry, Recentre
from sdpjordan.presolve.settings import Settings
from sdpjordan.presolve.symmetry.named import NamedSubspace
from sdpjordan.presolve.symmetry.presolver import Symmetry
from sdpjordan.solving.plans import Plan, price, ranked
from sdpjordan.solving.trace import PresolveEvent, Trace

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
        self.start = self.base = start
        self.settings, self.backends, self.trace = settings, backends, trace
        self.rng, self.notes = np.random.default_rng(settings.seed), list[str]()
        self.sides = cache(partial(both_sides, rng=self.rng, deadline=deadline))
        self.priced = cache(partial(price, backends=backends))
        self.deadline = deadline
        self._candidates, self._ceiling = [as_given(start)], math.inf
        self._tried: dict[tuple[Presolver, Chain], float] = {}

    @property
    def plans(self) -> list[Plan]:
        return ranked([plan for chain in self._candidates for plan in self.priced(chain)])

    @property
    def best(self) -> Chain:
        return self.plans[0].chain if len(self._candidates) > 1 else self._candidates[0]

    @property
    def seconds(self) -> float:
        plan = self.plans[0]
        return min(plan.cost.seconds if plan.fits else _DAY, self._ceiling)

    @property
    def fits(self) -> bool:
        return self.plans[0].fits

    def run(self, ceiling: float = math.inf) -> list[Plan]:
        """Go through the pipeline until the problem stays as it is, and rank the plans.

        No estimate above `ceiling` counts as something to save. A presolver sees a problem again
        only if there is much more to save than the last time.
        """
        self._ceiling, before = ceiling, None
        while self.base is not before:
            before = self.base
            for presolver in PIPELINE:
                asked = presolver.asked(self.settings)
                if asked is not False and not is_decided(self._candidates[-1]):
                    self._consider(presolver, asked)
        return self.plans

    def _consider(self, presolver: Presolver, asked: bool | None) -> None:
        seconds = math.inf if asked else self.seconds
        if (
            seconds > 2 * self._tried.get((presolver, self.base), -1.0)
            and presolver.applies(self)
            and presolver.cost(self) <= START_SHARE * seconds
        ):
            self._tried[presolver, self.base] = seconds
            self._run(presolver, asked)
            # A presolver has nothing to add to its own outcome.
            self._tried[presolver, self.base] = seconds

    def _run(self, presolver: Presolver, asked: bool | None) -> None:
        budget = Budget(
            deadline=self.deadline, allowance=None if asked else partial(allowance, self)
        )
        budget.expect(1.0)
        started, self.notes, found = time.perf_counter(), [], list[Chain]()
        earlier = self._candidates
        with suppress(AbandonedError, TooLargeError):
            Budget(deadline=self.deadline).foresee(presolver.cost(self))
            for chain in presolver.run(self, budget):
                found.append(chain)
                is_binding = asked or presolver.binds(self.base, chain)
                self._candidates = ([] if is_binding else earlier) + found
        outcome = "nothing"
        if found:
            outcome = layout_of(found[-1].problem).describe()
            self.base = self.best if presolver.advances and self.best in found else self.base
        seconds = time.perf_counter() - started
        self.trace.record(
            PresolveEvent(presolver.name, budget.spent, seconds, outcome, tuple(self.notes))
        )
