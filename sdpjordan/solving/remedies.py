"""What can be tried after an answer that fails. Each remedy yields its plans, the best first."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.budget import Budget
from sdpjordan.checking.degeneracy import degenerate_sides, is_boundary_ray, rests_on_errors
from sdpjordan.checking.units import joint_units
from sdpjordan.model.problem import derive
from sdpjordan.presolve.basic.balancing import balance
from sdpjordan.presolve.basic.dualization import is_dual
from sdpjordan.presolve.basic.equilibration import equilibrate
from sdpjordan.presolve.basic.sides import as_given
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.chordal.early_split import whole_seconds
from sdpjordan.presolve.faces.reducer import FacialReducer
from sdpjordan.presolve.recentre.presolver import conditioned
from sdpjordan.solving import policy
from sdpjordan.solving.pipeline import Presolve
from sdpjordan.solving.plans import Attempt, Plan, ranked
from sdpjordan.solving.queue import Queue
from sdpjordan.solving.reading import Reading


@dataclass
class Means:
    """What the remedies have to work with: the attempts from the best plan's on, and a budget.

    `searched` has each chain in which no face was found, and whether one for x was seen there.
    """

    queue: Queue
    attempts: list[Attempt]
    budget: Budget
    searched: dict[Chain, bool] = field(default_factory=dict)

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


@remedy("searched for the proof of infeasibility alone")
def ray_alone(failed: Attempt, means: Means) -> Iterator[Plan]:
    """A ray of x does not depend on b, nor one of y on c, and those data only distract."""
    if failed.verdict.objective is None:
        chain = as_given(failed.reading.whole)
        name = "b" if (failed.verdict.solution.y is None) != is_dual(chain) else "c"
        problem = derive(chain.problem, **{name: np.zeros_like(getattr(chain.problem, name))})
        yield means.presolve(failed).priced(replace(chain, problem=problem))[0]


@remedy("searched harder for a face that holds every feasible point")
def faces(failed: Attempt, means: Means) -> Iterator[Plan]:
    if means.queue.settings.facial is not False:
        yield from _on_faces(failed.plan.chain, means.presolve(failed), means, 1.0)


@remedy("verified the value on a face, since it might rest on rounding errors")
def verify(passed: Attempt, means: Means) -> Iterator[Plan]:
    """Errors that pass the check can be worth any value, where a side has no interior point."""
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


@remedy("changed the units")
def units(failed: Attempt, means: Means) -> Iterator[Plan]:
    if failed.solver:
        plan = _unlimited(failed)
        chain = balance(plan.chain, failed.reduced) if failed.reduced else plan.chain
        chain = equilibrate(chain, joint_units(chain.problem))
        yield replace(plan, chain=chain, start=None, normalized=True)


@remedy("changed the basis so that a central point is the identity")
def basis(failed: Attempt, means: Means) -> Iterator[Plan]:
    is_new = not any(basis.words in attempt.plan.reason for attempt in means.attempts)
    if means.queue.settings.recentre is not False and is_new:
        presolve = means.presolve(failed)
        for chain in conditioned(failed.reading.start, presolve, means.part()):
            yield replace(presolve.priced(chain)[0], tolerance=policy.ACCURACY)


@remedy("used another solver")
def other_solver(failed: Attempt, means: Means) -> Iterator[Plan]:
    presolve, used = means.presolve(failed), {attempt.solver for attempt in means.attempts}
    others = [*presolve.priced(failed.plan.chain), *presolve.plans]
    yield from _no_less_known([plan for plan in others if plan.backend.name not in used], failed)


@remedy("used another form of the problem")
def other_form(failed: Attempt, means: Means) -> Iterator[Plan]:
    presolve, start = means.presolve(failed), failed.reading.start
    sides = (plan for side in (start, *presolve.sides(start)) for plan in presolve.priced(side))
    yield from _no_less_known([*presolve.plans, *sides], failed)


def _no_less_known(plans: list[Plan], failed: Attempt) -> Iterator[Plan]:
    """A back end without an estimate of its own never follows one that has one."""
    return (plan for plan in ranked(plans) if plan.rank[1] <= failed.plan.rank[1])


@remedy("gave the first solver all the time that it needs")
def resume(failed: Attempt, means: Means) -> Iterator[Plan]:
    if failed.was_cut and failed is means.attempts[0]:
        yield _unlimited(failed)


def _unlimited(failed: Attempt) -> Plan:
    return replace(failed.plan, iterations=None, seconds=math.inf)
