"""The tail of the queue: what is tried after an answer that fails, or passes and is suspect."""

import math
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.budget import Budget
from sdpjordan.checking.degeneracy import degenerate_sides, is_boundary_ray, rests_on_errors
from sdpjordan.checking.judge import Flaw
from sdpjordan.checking.original import Original
from sdpjordan.checking.units import joint_units
from sdpjordan.model.problem import derive, same_data
from sdpjordan.model.solution import Status
from sdpjordan.presolve.basic.balancing import balance
from sdpjordan.presolve.basic.dualization import is_dual
from sdpjordan.presolve.basic.equilibration import equilibrate
from sdpjordan.presolve.basic.negation import minimizing
from sdpjordan.presolve.basic.outliers import Outliers, set_aside
from sdpjordan.presolve.basic.sides import as_given
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.faces.reducer import FacialReducer
from sdpjordan.presolve.recentre.presolver import conditioned
from sdpjordan.solving import policy
from sdpjordan.solving.pipeline import Presolve
from sdpjordan.solving.plans import Attempt, Crash, Plan, ranked


class Failure(Enum):
    STOPPED = auto()
    OUTLIER = auto()
    LIFT = auto()
    NEAR_MISS = auto()
    STALL = auto()
    UNCERTAIN = auto()
    RAY = auto()
    OTHER = auto()
    SUSPECT = auto()


class Remedy(Enum):
    """Each value completes the sentence "The next attempt …"."""

    PUT_BACK = "put back the large bounds or costs that were set aside"
    SET_ASIDE = "set aside bounds or costs far above the other data"
    RAY = "searched for the proof of infeasibility alone"
    FACES = "searched harder for a face that holds every feasible point"
    VERIFY = "verified the value on a face, since it might rest on rounding errors"
    ACCURACY = "asked for more accuracy"
    WHOLE = "left the sparse blocks whole"
    UNITS = "changed the units"
    BASIS = "changed the basis so that a central point is the identity"
    UNREDUCED = "left the problem unreduced"
    SOLVER = "used another solver"
    FORM = "used another form of the problem"
    RESUME = "gave the first solver all the time that it needs"


_FAR = (
    Remedy.WHOLE,
    Remedy.FACES,
    Remedy.SOLVER,
    Remedy.UNITS,
    Remedy.BASIS,
    Remedy.UNREDUCED,
    Remedy.FORM,
)

#: What each kind of failure moves to the front of the queue.
REMEDIES = {
    Failure.STOPPED: (Remedy.SOLVER, Remedy.RESUME),
    Failure.OUTLIER: (Remedy.PUT_BACK, Remedy.RAY),
    Failure.LIFT: (Remedy.UNREDUCED, Remedy.ACCURACY, Remedy.SET_ASIDE, Remedy.RAY, *_FAR),
    Failure.NEAR_MISS: (Remedy.WHOLE, Remedy.ACCURACY, Remedy.SET_ASIDE, Remedy.SOLVER, *_FAR),
    # A solver that fell short of its own goal seldom reaches a harder one.
    Failure.STALL: (Remedy.WHOLE, Remedy.SET_ASIDE, Remedy.SOLVER, Remedy.ACCURACY, *_FAR),
    # Among enough answers to an ill-posed problem, some wrong one would look certain. One that
    # can be recentred has interior points on both sides.
    Failure.UNCERTAIN: (Remedy.WHOLE, Remedy.FACES, Remedy.ACCURACY, Remedy.BASIS),
    Failure.RAY: (Remedy.SET_ASIDE, Remedy.RAY, *_FAR),
    Failure.OTHER: (Remedy.SET_ASIDE, *_FAR),
    Failure.SUSPECT: (Remedy.VERIFY,),
}


def failure_of(attempt: Attempt) -> Failure:
    verdict = attempt.verdict
    if verdict.passed:
        return Failure.SUSPECT
    if isinstance(attempt.raw, Crash) or attempt.raw.status is Status.LIMIT_REACHED:
        return Failure.STOPPED
    if attempt.violated:
        return Failure.OUTLIER
    if verdict.flaw is Flaw.UNCERTAIN:
        return Failure.UNCERTAIN
    if attempt.lost_in_lifting:
        return Failure.LIFT
    if verdict.flaw in (Flaw.RAY, Flaw.INEXACT_RAY):
        return Failure.RAY
    if verdict.miss >= tolerances.NEAR_MISS:
        return Failure.OTHER
    if verdict.doubt > tolerances.UNCERTAIN:
        return Failure.UNCERTAIN
    return Failure.STALL if attempt.raw.status is Status.INACCURATE else Failure.NEAR_MISS


class Fallbacks:
    """Plans after those in `attempts`, within a budget that follows the last one's estimate."""

    def __init__(
        self,
        original: Original,
        whole: Chain,
        start: Chain,
        presolve: Callable[[Chain], Presolve],
        attempts: Sequence[Attempt],
    ) -> None:
        self._original, self._whole, self._start = original, whole, start
        self._presolve, self._attempts, self._first = presolve, attempts, len(attempts) - 1
        self._aside, self._least = Outliers.BOTH, tolerances.OUTLYING
        seconds = attempts[-1].plan.cost.seconds
        self._budget = Budget(policy.GROWTH * seconds + policy.FALLBACK_SECONDS)
        self.is_ill_posed, self._may_recentre, self._without_faces = False, True, list[Chain]()

    def __iter__(self) -> Iterator[Plan]:
        queue, used = deque[tuple[Remedy, Attempt]](), Counter[Remedy]()
        while not used[Remedy.VERIFY]:
            if self._attempts[-1].verdict.flaw is Flaw.UNATTAINED:
                return
            failure = failure_of(last := self._attempts[-1])
            if failure is Failure.SUSPECT:
                queue.clear()
            elif used.total() >= policy.MOST_FALLBACKS:
                return
            remedies = sorted(REMEDIES[failure], key=used.__getitem__)
            queue.extendleft((remedy, last) for remedy in reversed(remedies))
            # Until a solver has had its say on the true problem, the remedy may take any time.
            is_ours = failure in (Failure.OUTLIER, Failure.SUSPECT) or all(
                failure_of(attempt) in (Failure.STOPPED, Failure.OUTLIER, Failure.LIFT)
                for attempt in self._attempts[self._first :]
            )
            plan = None
            while queue and not plan:
                remedy, failed = queue.popleft()
                is_free = remedy is Remedy.RESUME or (is_ours and remedy is REMEDIES[failure][0])
                plans = self._plans(remedy, failed)
                plan = next((plan for plan in plans if self._admits(plan, is_free)), None)
            if not plan:
                return
            used[remedy] += 1
            self._budget.spent += plan.cost.seconds * (not is_free)
            self._budget.allowed += plan.cost.seconds * is_free
            plan = plan if is_free else _capped(plan, self._budget.allowed)
            yield replace(plan, reason=f"The next attempt {remedy.value}.")

    def _admits(self, plan: Plan, is_free: bool) -> bool:
        """Whether it is affordable, and no attempt has run the same to its end."""
        settings = plan.backend.name, plan.tolerance, plan.normalized
        return (plan.fits and (is_free or self._budget.affords(plan.cost.seconds))) and not any(
            (old.backend.name, old.tolerance, old.normalized) == settings
            and same_data(old.chain.problem, plan.chain.problem)
            for old in (attempt.plan for attempt in self._attempts if not attempt.was_cut)
        )

    def _plans(self, remedy: Remedy, failed: Attempt) -> Iterator[Plan]:
        """The plans that apply a remedy to an attempt, the best first."""
        plan = replace(failed.plan, iterations=None, seconds=math.inf)
        presolve = self._presolve(self._start)
        match remedy:
            case Remedy.PUT_BACK if failed.violated & self._aside:
                self._aside &= ~failed.violated
                yield from self._afresh()
            case Remedy.SET_ASIDE if self._least:
                self._least = 0.0
                yield from self._afresh()
            case Remedy.RAY if failed.verdict.objective is None:
                # A ray of x does not depend on b, nor one of y on c, and those data only distract.
                chain = as_given(self._whole)
                name = "b" if (failed.verdict.solution.y is None) != is_dual(chain) else "c"
                zero = {name: np.zeros_like(getattr(chain.problem, name))}
                yield presolve.priced(replace(chain, problem=derive(chain.problem, **zero)))[0]
            case Remedy.FACES if presolve.settings.facial is not False:
                yield from self._on_faces(plan.chain, presolve, 1.0)
            case Remedy.VERIFY:
                yield from self._verifying(failed, presolve)
            case Remedy.ACCURACY if failed.solver:
                # Two more digits never take a converging method twice as many iterations.
                plan = replace(plan, iterations=2 * (failed.raw.iterations or 0) or None)
                yield replace(plan, tolerance=policy.ACCURACY, start=None, normalized=True)
            case Remedy.WHOLE if plan.chain.adds_degeneracy:
                yield from [other for other in presolve.plans if not other.chain.adds_degeneracy][
                    :1
                ]
            case Remedy.UNITS if failed.solver:
                chain = balance(plan.chain, failed.reduced) if failed.reduced else plan.chain
                chain = equilibrate(chain, joint_units(chain.problem))
                yield replace(plan, chain=chain, start=None, normalized=True)
            case Remedy.BASIS if presolve.settings.recentre is not False and self._may_recentre:
                self._may_recentre = False
                for chain in conditioned(self._start, presolve, self._part(presolve, 1.0)):
                    yield replace(presolve.priced(chain)[0], tolerance=policy.ACCURACY)
            case Remedy.UNREDUCED if plan.chain.changes_problem:
                self._whole = minimizing(Chain(self._original.problem))
                self._start = set_aside(self._whole, self._aside, self._least)
                yield self._presolve(self._start).plans[0]
            case Remedy.SOLVER:
                used = {attempt.solver for attempt in self._attempts[self._first :]}
                others = ranked([*presolve.priced(plan.chain), *presolve.plans])
                yield from (
                    other
                    for other in others
                    if other.backend.name not in used and other.rank[1] <= plan.rank[1]
                )
            case Remedy.FORM:
                sides = self._start, *presolve.sides(self._start)
                others = ranked(
                    [*presolve.plans, *(p for side in sides for p in presolve.priced(side))]
                )
                yield from (other for other in others if other.rank[1] <= plan.rank[1])
            case Remedy.RESUME if failed.was_cut and failed is self._attempts[self._first]:
                yield plan

    def _afresh(self) -> list[Plan]:
        start = set_aside(self._whole, self._aside, self._least)
        if len(start.problem.c) == len(self._start.problem.c):
            return []
        self._start = start
        return self._presolve(start).run()[:1]

    def _on_faces(self, chain: Chain, presolve: Presolve, share: float) -> Iterator[Plan]:
        """After the strongest searches: on the caller's side, and then on both."""
        if chain in self._without_faces:
            return
        start = chain
        for dual in (False, True):
            budget = self._part(presolve, share)
            reducer = FacialReducer(True, presolve.rng, budget, policy.FALLBACK_SECONDS)
            smaller = reducer.reduce(chain, (dual,))
            if smaller is not chain:
                chain = reducer.reduce(smaller) if dual else smaller
            self.is_ill_posed |= reducer.is_unsettled
            if chain is not start:
                yield presolve.priced(presolve.sides(chain)[0])[0]
        self._without_faces += [chain] * (chain is start and share == 1)

    def _verifying(self, passed: Attempt, presolve: Presolve) -> Iterator[Plan]:
        """Errors that pass the check can be worth any value, where a side has no interior point."""
        verdict, problem = passed.verdict, self._original.problem
        if verdict.on_face:
            return
        if is_boundary_ray(problem, verdict):
            yield from self._on_faces(self._start, presolve, 1.0)
        if verdict.doubt > tolerances.SUSPECT:
            yield from self._on_faces(passed.plan.chain, presolve, policy.VERIFYING_SHARE)
        for dual in degenerate_sides(problem, verdict):
            budget = self._part(presolve, policy.VERIFYING_SHARE)
            chain = FacialReducer(False, presolve.rng, budget).reduce(self._start, (dual,))
            if chain is not self._start and rests_on_errors(
                problem, verdict, chain.exposing(), dual
            ):
                yield presolve.priced(chain)[0]

    def _part(self, presolve: Presolve, share: float) -> Budget:
        return Budget(share * (self._budget.allowed - self._budget.spent), presolve.deadline)


def _capped(plan: Plan, seconds: float) -> Plan:
    """A first-order method that does not converge would go on to the end of any limit."""
    if each := plan.per_iteration:
        most = policy.GROWTH * plan.cost.seconds / each.each
        plan = replace(plan, iterations=int(most))
    return replace(plan, seconds=policy.OVERRUN * seconds)
