"""The problems that could be solved, ranked with no more pricing than the choice takes."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from sdpjordan.backends.protocol import Backend
from sdpjordan.base.budget import Budget
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.presolver import BLIND_SHARE
from sdpjordan.solving.plans import Plan, ranked
from sdpjordan.solving.pricing import Prices
from sdpjordan.solving.trace import PresolveEvent, Trace


class Candidates:
    def __init__(self, first: Chain, backends: Sequence[Backend], trace: Trace) -> None:
        self.chains, self.backends, self.trace = [first], backends, trace
        self._prices: dict[Chain, Prices] = {}

    @property
    def bounds(self) -> list[Plan]:
        """Every plan at the least that its estimate is known to be, the best first."""
        return ranked([plan for chain in self.chains for plan in self._of(chain).plans])

    def leading(self, wanted: Callable[[Plan], object] = bool) -> Plan | None:
        """The best of some plans. Only one that leads by its bound is looked at more closely."""
        while plan := next(filter(wanted, self.bounds), None):
            with self._thinking("a closer estimate") as budget:
                budget.extension = lambda: BLIND_SHARE * min(map(self.most, self.bounds))
                budget.allowed = 0.0
                if not self._of(plan.chain).sharpen(plan, budget):
                    break
        return plan

    def most(self, plan: Plan) -> float:
        return self._of(plan.chain).most(plan)

    def priced(self, chain: Chain) -> list[Plan]:
        """All the plans for any problem, with their estimates, the best first."""
        prices = self._of(chain)
        with self._thinking("closer estimates") as budget:
            return prices.sharpened(budget)

    def _of(self, chain: Chain) -> Prices:
        if chain not in self._prices:
            with self._thinking("bounds") as budget:
                self._prices[chain] = Prices(chain, self.backends, budget)
        return self._prices[chain]

    @contextmanager
    def _thinking(self, outcome: str) -> Iterator[Budget]:
        before = self.trace.unclaimed
        yield (budget := Budget(math.inf))
        if budget.spent:
            seconds = self.trace.unclaimed - before
            self.trace.record(PresolveEvent("pricing", budget.spent, seconds, outcome))
