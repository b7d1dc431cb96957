"""What can be tried after an answer that fails. Each remedy yields its plans, the best first."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from sdpjordan.base import tolerances
from sdpjordan.base.budget import Budget
from sdpjordan.checking.degeneracy import degenerate_sides, is_boundary_ray, rests_on_errors
from sdpjordan.checking.verdict import Flaw, Verdict
from sdpjordan.presolve.basic.outliers import Outliers
from sdpjordan.presolve.basic.sides import as_given
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.chordal.early_split import whole_seconds
from sdpjordan.presolve.faces.reducer import FacialReducer
from sdpjordan.presolve.refine.step import refined
from sdpjordan.solving import policy
from sdpjordan.solving.pipeline import Presolve
from sdpjordan.solving.plans import Attempt, Plan, ranked
from sdpjordan.solving.queue import Queue
from sdpjordan.solving.reading import Reading


@dataclass
class Means:
    """What the remedies have to work with: the attempts from the best plan's on, and a budget.

    `searched` has each chain in which no face was found, and whether one for x was seen there.
    `made` has the attempts of each remedy.
    """

    queue: Queue
    attempts: list[Attempt]
    budget: Budget
    searched: dict[Chain, bool] = field(default_factory=dict)
    made: defaultdict["Remedy", list[Attempt]] = field(default_factory=lambda: defaultdict(list))

    def presolve(self, failed: Attempt) -> Presolve:
        return self.queue.presolve(failed.reading)

    def part(self, share: float = 1.0) -> Budget:
        left = self.budget.allowed - self.budget.spent
        return Budget(share * left, self.queue.search().deadline)


Search: TypeAlias = Callable[[Attempt, Means], Iterator[Plan]]


class Remedy(NamedTuple):
    """`words` complete the sentence "The next attempt …"."""

    words: str
    plans: Search


def remedy(words: str) -> Callable[[Search], Remedy]:
    return lambda plans: Remedy(words, plans)


@remedy("put back the large bounds or costs that were set aside")
def put_back(failed: Attempt, means: Means) -> Iterator[Plan]:
    aside = failed.reading.aside & ~failed.violated
    yield from _afresh(replace(failed.reading, aside=aside), failed, means)


@remedy("set aside bounds or costs far above the other data")
def set_aside(failed: Attempt, means: Means) -> Iterator[Plan]:
    yield from _afresh(replace(failed.reading, least=0.0), failed, means)


def _afresh(reading: Reading, failed: Attempt, means: Means) -> Iterator[Plan]:
    if len(reading.start.problem.c) != len(failed.reading.start.problem.c):
        yield replace(means.queue.presolve(reading).run()[0], reading=reading)


@remedy("searched harder for a face that holds every feasible point")
def faces(failed: Attempt, means: Means) -> Iterator[Plan]:
    if means.queue.settings.facial is not False:
        yield from _on_faces(failed.plan.chain, means.presolve(failed), means, 1.0)


@remedy("verified the value, since it might rest on rounding errors")
def verify(passed: Attempt, means: Means) -> Iterator[Plan]:
    """Errors that pass the check can be worth any value, where a side has no interior point.

    Without a face to go to, a value that is less certain than usual gets a cheap second opinion.
    """
    verdict, reading = passed.verdict, passed.reading
    if verdict.on_face:
        return
    problem, start = reading.root.problem, reading.start
    if is_boundary_ray(problem, verdict):
        yield from _on_faces(start, means.presolve(passed), means, 1.0)
    if verdict.doubt > tolerances.SUSPECT:
        share = policy.VERIFYING_SHARE
        yield from _on_faces(passed.plan.chain, means.presolve(passed), means, share)
    for dual in degenerate_sides(problem, verdict):
        presolve, budget = means.presolve(passed), means.part(policy.VERIFYING_SHARE)
        chain = FacialReducer(False, presolve.rng, budget).reduce(start, (dual,))
        rays = reading.after_root(chain).exposing()
        if chain is not start and rests_on_errors(problem, verdict, rays, dual):
            yield presolve.priced(chain)[0]
    if (verdict.uncertainty or 0.0) > tolerances.SUSPECT * verdict.scale.size:
        budget = means.part(policy.VERIFYING_SHARE)
        others = (plan for plan in other_solver.plans(passed, means) if not _is_first_order(plan))
        yield from (plan for plan in others if budget.affords(plan.cost.seconds))


def _on_faces(start: Chain, presolve: Presolve, means: Means, share: float) -> Iterator[Plan]:
    """After the strongest searches: on the caller's side, and then on both."""
    if start in means.searched:
        return
    chain, is_unsettled = start, False
    for dual in (False, True):
        reducer = FacialReducer(True, presolve.rng, means.part(share), policy.FALLBACK_SECONDS)
        if (smaller := reducer.reduce(chain, (dual,))) is not chain:
            chain = reducer.reduce(smaller) if dual else smaller
        if is_unsettled := is_unsettled or reducer.is_unsettled:
            means.searched[chain] = True
        if chain is not start:
            yield presolve.priced(presolve.sides(chain)[0])[0]
    if chain is start and share == 1:
        means.searched[start] = is_unsettled


@remedy("refined the answer, in variables in which it is the identity")
def refine(failed: Attempt, means: Means) -> Iterator[Plan]:
    """Past the data's own rounding, a round would solve the floats and not the model."""
    verdict, earlier = failed.verdict, failed.plan.refines
    if not failed.solver or verdict.objective is None:
        return
    if earlier and not _has_gained(verdict, earlier.verdict):
        # Without an interior, each digit takes the multipliers further out, where the lift loses
        # more than was gained. A near miss lacks only two.
        if earlier.verdict.miss < tolerances.NEAR_MISS:
            yield replace(_unlimited(failed), tolerance=policy.ACCURACY / tolerances.DEFAULT)
        return
    if verdict.is_at_rounding or len(failed.rounds) > policy.MOST_ROUNDS:
        return
    chain = refined(failed.plan.chain, failed.reduced, means.part())
    # A round dearer than the solve that it refines would starve the remedies after it.
    plans = means.presolve(failed).priced(chain)
    plans = [plan for plan in plans if plan.cost.seconds <= failed.plan.mending_seconds]
    yield from (replace(plan, refines=failed) for plan in sorted(plans, key=_is_first_order))


def _has_gained(verdict: Verdict, earlier: Verdict) -> bool:
    """A sound point whose value has moved needs another round to confirm it."""
    return verdict.flaw is Flaw.UNCERTAIN or verdict.miss < earlier.miss


def _is_first_order(plan: Plan) -> bool:
    return plan.per_iteration is not None


@remedy("gave another kind of solver the model as it was written")
def other_kind(failed: Attempt, means: Means) -> Iterator[Plan]:
    """First-order and interior-point methods fail on different problems, and so do our steps."""
    reading = replace(_unsplit(failed.reading, means), denoised=False, aside=Outliers.NONE)
    turns = [a for a in means.queue.attempts if not a.was_cut] + means.made[other_kind]
    had_turns = {
        _is_first_order(a.plan) for a in turns if a.reading.after_root(a.plan.chain).is_as_written
    }
    presolve = means.queue.presolve(reading)
    # A model that needed its reduction to be solved at all would take hours as written.
    most = policy.OVERRUN * means.budget.allowed
    for plan in _no_less_known(presolve.priced(as_given(reading.start)), failed):
        if _is_first_order(plan) not in had_turns and plan.cost.seconds <= most:
            yield replace(plan, reading=reading)


@remedy("asked for more accuracy")
def accuracy(failed: Attempt, means: Means) -> Iterator[Plan]:
    """Two more digits never take a converging method twice as many iterations."""
    if failed.solver:
        plan = replace(_unlimited(failed), iterations=2 * (failed.raw.iterations or 0) or None)
        yield replace(plan, tolerance=policy.ACCURACY, start=None, normalized=True)


@remedy("left the sparse blocks whole")
def whole_blocks(failed: Attempt, means: Means) -> Iterator[Plan]:
    if failed.plan.chain.adds_degeneracy:
        reading = _unsplit(failed.reading, means)
        plans = means.queue.presolve(reading).plans
        wholes = [replace(p, reading=reading) for p in plans if not p.chain.adds_degeneracy]
        yield from wholes[:1]


@remedy("left the problem unreduced")
def unreduced(failed: Attempt, means: Means) -> Iterator[Plan]:
    if failed.plan.chain.changes_problem:
        split = replace(failed.reading, denoised=False)
        for reading in (split, _unsplit(split, means)):
            yield replace(means.queue.presolve(reading).plans[0], reading=reading)


def _unsplit(reading: Reading, means: Means) -> Reading:
    """Even to price whole blocks takes passes over them, which must be affordable."""
    if reading.split and means.budget.affords(whole_seconds(reading.original.given)):
        return replace(reading, split=None)
    return reading


@remedy("used another solver")
def other_solver(failed: Attempt, means: Means) -> Iterator[Plan]:
    presolve = means.presolve(failed)
    used = {a.solver for a in means.attempts if not a.plan.refines}
    others = [*presolve.priced(failed.plan.chain), *presolve.plans]
    yield from _no_less_known([plan for plan in others if plan.backend.name not in used], failed)


def _no_less_known(plans: list[Plan], failed: Attempt) -> Iterator[Plan]:
    """A back end without an estimate of its own never follows one that has one."""
    return (plan for plan in ranked(plans) if plan.rank[1] <= failed.plan.rank[1])


@remedy("gave the first solver all the time that it needs")
def resume(failed: Attempt, means: Means) -> Iterator[Plan]:
    if failed.was_cut and failed is means.attempts[0]:
        yield _unlimited(failed)


def _unlimited(failed: Attempt) -> Plan:
    return replace(failed.plan, iterations=None, seconds=math.inf)
