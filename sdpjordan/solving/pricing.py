"""The plans for one problem, priced lazily: first from bounds, and closer only on request."""

from collections.abc import Sequence
from functools import cache

from sdpjordan.backends import discovery
from sdpjordan.backends.cost import Estimate, Outline, Shape, as_taken, estimate
from sdpjordan.backends.protocol import Backend
from sdpjordan.base import memory
from sdpjordan.base.budget import Budget
from sdpjordan.base.errors import InputError, TooLargeError
from sdpjordan.model.cones import Free, Nonnegative, RotatedSecondOrder
from sdpjordan.model.problem import layout_of
from sdpjordan.presolve.basic.decision import is_decided
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.presolver import BLIND_SHARE
from sdpjordan.solving import handoff, policy
from sdpjordan.solving.plans import IterationCost, Plan, ranked


class Prices:
    """`plans` has a lower bound for each back end. A reduction may be planned with none."""

    def __init__(self, chain: Chain, backends: Sequence[Backend], budget: Budget) -> None:
        self.chain, self._free, self._sharp = chain, cache(memory.available), set[str]()
        self._outline, layout = None, layout_of(chain.problem)
        kinds = {type(layout.cones[members[0]]) for members in layout.members}
        self._is_qp = kinds - {Free, Nonnegative} == {RotatedSecondOrder}
        if is_decided(chain) or not backends:
            idle = Plan.idle(chain)
            self.plans = [Plan(chain, backends[0], idle.cost) if backends else idle]
            return
        self._outline = Outline(chain.problem, budget)
        self.plans, refusal = list[Plan](), None
        for backend in backends:
            try:
                self.plans.append(self._plan(backend, self._outline.shape()))
            except InputError as error:
                refusal = InputError(f"The solver '{backend.name}' cannot be used. {error}")
        if refusal and not self.plans:
            raise refusal

    def most(self, plan: Plan) -> float:
        """An upper bound on a plan's estimate."""
        outline = self._outline
        return self._cost(plan.backend, outline.shape(*outline.open)).seconds if outline else 0.0

    def sharpen(self, plan: Plan, budget: Budget) -> bool:
        """Measure the fill that a plan's estimate turns on. False if there is none left."""
        if not (outline := self._outline) or plan.backend.name in self._sharp:
            return False
        for factor in outline.open:
            seconds, size = self._cost(plan.backend, outline.shape(factor))
            close = 1 + BLIND_SHARE
            if seconds > close * plan.cost.seconds or size > close * plan.cost.bytes + memory.SMALL:
                outline.measure(factor, budget)
                self.plans = [self._plan(other.backend, outline.shape()) for other in self.plans]
                return True
        self._sharp.add(plan.backend.name)
        return False

    def sharpened(self, budget: Budget) -> list[Plan]:
        """Every plan with its estimate, the best first."""
        while any(self.sharpen(plan, budget) for plan in self.plans):
            pass
        return ranked(self.plans)

    def _cost(self, backend: Backend, shape: Shape) -> Estimate:
        seconds, size = estimate(backend, shape)
        if self._is_qp and RotatedSecondOrder not in backend.cones:
            seconds *= policy.DEGENERATE
        return Estimate(seconds + handoff.seconds(self.chain, backend), size)

    def _plan(self, backend: Backend, shape: Shape) -> Plan:
        cost, pace = self._cost(backend, shape), getattr(backend, "pace", None)
        each = IterationCost(*pace(as_taken(backend, shape))) if pace else None
        fits = cost.bytes <= memory.SMALL or cost.bytes <= self._free()
        return Plan(self.chain, backend, cost, fits, each)


def price(chain: Chain, backends: Sequence[Backend]) -> list[Plan]:
    """The plans for one problem, the best first."""
    return Prices(chain, backends, Budget()).sharpened(Budget())


def too_large(plans: Sequence[Plan]) -> TooLargeError:
    """The error for when no plan fits in memory, with another solver that would if there is one."""
    plan = min(plans, key=lambda plan: plan.cost.bytes)
    others = [other for other in discovery.resolve("auto") if hasattr(other, "estimate")]
    best = price(plan.chain, [plan.backend, *others])[0]
    advice = (
        f"try the solver '{best.backend.name}'" if best.fits else "no installed solver needs less"
    )
    return TooLargeError(
        f"The solver '{plan.backend.name}' would need about {memory.in_words(plan.cost.bytes)} of "
        f"memory, and {memory.in_words(memory.available())} is available; {advice}."
    )
