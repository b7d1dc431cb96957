"""The order of the steps: units, then a subspace, then faces, and a subspace again."""

import math
import time
from collections.abc import Iterator, Sequence
from functools import cache, partial

import numpy as np

from sdpjordan.backends.protocol import Backend
from sdpjordan.checking.units import joint_units
from sdpjordan.model.budget import Budget
from sdpjordan.planning import policy
from sdpjordan.planning.averaging import has_central_point
from sdpjordan.planning.facial import FacialReducer
from sdpjordan.planning.named import reformulations
from sdpjordan.planning.plans import Plan, price, ranked
from sdpjordan.planning.request import Request
from sdpjordan.planning.screening import Lead, leads
from sdpjordan.planning.search import Search
from sdpjordan.planning.sides import choose_sides
from sdpjordan.steps.chain import Chain
from sdpjordan.steps.decision import is_decided
from sdpjordan.steps.dualization import is_dual
from sdpjordan.steps.equilibration import equilibrate
from sdpjordan.steps.restriction import Restriction


class Candidates:
    """Makes the priced candidates for a request. What it decides, and why, goes to `notes`."""

    def __init__(
        self,
        request: Request,
        backends: Sequence[Backend],
        rng: np.random.Generator,
        notes: list[str],
        deadline: float,
    ) -> None:
        self.request, self.backends, self.rng, self.notes = request, backends, rng, notes
        self.deadline = self._search_deadline = deadline
        self.sides = cache(partial(choose_sides, rng=rng))
        self.priced = cache(lambda chain, handicap: price(chain, backends, handicap))
        self.is_unsettled, self._ceiling = False, math.inf
        self._leads: dict[Chain, list[Lead]] = {}

    def leads(self, start: Chain, worth: float) -> list[Lead]:
        if start not in self._leads:
            self._leads[start] = leads(start, self.request.rescale, worth)
        return self._leads[start]

    def shows_much_structure(self, start: Chain, worth: float) -> bool:
        return self.leads(start, worth)[0].share <= policy.MUCH_STRUCTURE

    def goes_before_trial(self, start: Chain, seconds: float) -> bool:
        """Whether to search before a trial that should take so long."""
        if self.shows_much_structure(start, seconds):
            return True
        is_dear = seconds > policy.DEAR_TRIAL * policy.presolve_seconds(start.problem, math.inf)
        if is_first := is_dear and self.leads(start, seconds)[0].is_promising:
            self._ceiling = policy.TRIALS_WORTH * seconds
        return is_first

    def natural(self, start: Chain) -> list[Plan]:
        """The plans for the smaller side, without a search."""
        return self.priced(self.sides(start).natural, policy.MARGIN)

    def plans(self, start: Chain, plain: Sequence[Plan] = ()) -> list[Plan]:
        """All plans, the best first. A named subspace is used whether or not it pays.

        `plain` are those without a search, if they have been priced.
        """
        if (limit := self.deadline - time.monotonic()) < math.inf:
            seconds = ranked(plain or self.natural(start))[0].cost.seconds
            self._search_deadline = time.monotonic() + policy.search_seconds(limit, seconds)
        if self.request.facial and math.prod(start.problem.A.shape) <= policy.EXACT_ENTRIES:
            # A change of basis can hide a face that the data as they were given show exactly.
            start = self._reducer(math.inf, exact=False).reduce(start, both_sides=True)
        plans = self._on_subspaces(start, plain)
        while self.request.facial is not False:
            base = _base(plans[0], start)
            if self.request.facial:
                start = self._reducer(math.inf, exact=True).reduce(base, both_sides=True)
            else:
                start = self._on_cheap_face(base, base is start, min(plans[0].worth, self._ceiling))
            if start is base:
                break
            plans = self._on_subspaces(start)
            if _base(plans[0], start) is start:
                break
        return plans

    def _on_cheap_face(self, base: Chain, is_unreduced: bool, worth: float) -> Chain:
        sides = self.sides(base).chains if is_unreduced else ()
        if any(not is_dual(side) and has_central_point(side.problem) for side in sides):
            return base
        averaging = is_unreduced * policy.AVERAGING_SHARE * worth
        return self._reducer(policy.FACE_SHARE * worth, False, averaging).reduce(base, False)

    def on_smaller_faces(self, failed: Plan, start: Chain, seconds: float) -> Iterator[list[Plan]]:
        """The plans that the strongest searches lead to: on the caller's side, then on both."""
        bases = [_base(failed, start), start] if self.request.facial else [failed.chain]
        for base, both_sides in zip((bases[-1], bases[0]), (False, True), strict=True):
            reducer = self._reducer(seconds, exact=True)
            smaller = reducer.reduce(base, both_sides)
            self.is_unsettled |= reducer.is_unsettled
            if smaller is not base:
                yield ranked(price(choose_sides(smaller, self.rng).natural, self.backends))

    def is_unsettled_on(self, chain: Chain) -> bool:
        reducer = self._reducer(policy.EXACT_SECONDS, exact=True)
        reducer.reduce(chain, both_sides=False)
        return reducer.is_unsettled

    def _reducer(self, seconds: float, exact: bool, averaging: float = 0.0) -> FacialReducer:
        budget = Budget(seconds, self._search_deadline)
        return FacialReducer(exact, self.rng, budget, seconds if exact else averaging)

    def _on_subspaces(self, start: Chain, plain: Sequence[Plan] = ()) -> list[Plan]:
        request, search = self.request, Search(self.backends, self.rng, self.notes, self._ceiling)
        search.budget.deadline = self._search_deadline
        if request.subspace == "auto":
            search.plans += plain or self.natural(start)
            if not is_decided(search.best.chain):
                for lead in self.leads(start, search.best.worth):
                    search.subspaces(self.sides(lead.chain), request.forms, lead.is_promising)
        else:
            for chain in self._named(start, search.budget):
                search.add(chain)
        if request.form == "auto" and request.subspace != "none":
            search.dual_side()
        return ranked(search.plans)

    def _named(self, start: Chain, budget: Budget) -> list[Chain]:
        """Canonical units can also spoil a symmetry, so they must give the smaller subspace."""
        starts = [start]
        if self.request.rescale and self.request.subspace != "none" and not is_decided(start):
            starts.append(equilibrate(start, joint_units(start.problem, exact=True)))
        found = [
            reformulations(self.sides(chain), self.request, self.rng, budget, self.notes)
            for chain in starts
        ]
        return min(found, key=lambda chains: _dimension(chains[0]))


def _base(plan: Plan, start: Chain) -> Chain:
    """Where to look for faces: in the subspace if there is one, since the search is tiny there."""
    later = plan.chain.steps[len(start.steps) :]
    return plan.chain if any(isinstance(step, Restriction) for step in later) else start


def _dimension(chain: Chain) -> float:
    found = (step.subspace.dimension for step in chain.steps if isinstance(step, Restriction))
    return 0 if is_decided(chain) else min(found, default=math.inf)
