"""Trials of a first-order method, whose number of steps can only be found out by running it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sdpjordan.backends.cost import Shape, estimate
from sdpjordan.model.solution import Status
from sdpjordan.planning import policy
from sdpjordan.planning.plans import Attempt, Plan, ranked

_NOTHING = Shape((), 0, 0.0, 0.0)


def trial_among(
    candidates: Sequence[Plan],
    rivals: Sequence[Plan],
    allowance: Callable[[policy.Pace, policy.Rival], float],
) -> Plan | None:
    """The quickest candidate with a pace, if the best price of the rivals allows it any steps."""
    others = [plan for plan in rivals if plan.fits and not plan.pace]
    paced = [(plan.pace, plan) for plan in candidates if plan.pace and plan.fits]
    if not paced:
        return None
    pace, plan = min(paced, key=lambda pair: pair[0].seconds() * pair[1].handicap)
    if not (steps := allowance(pace, as_rival(ranked(others)[0]) if others else policy.Rival())):
        return None
    cost = plan.cost._replace(seconds=pace.seconds())
    return replace(plan, cost=cost, steps=steps, aim=policy.TRIAL_AIM)


def resumed(trial: Plan | None, earlier: Sequence[Attempt]) -> Plan | None:
    """What is left of a trial. Nothing is, if an earlier one ended before its steps were up."""
    same = [old for old in earlier if trial and old.plan.chain is trial.chain]
    if not (trial and trial.steps and same and (raw := same[-1].raw)):
        return trial
    taken, allowed = raw.iterations or 0, same[-1].plan.steps or 0
    if taken + 1 <= allowed or trial.steps - taken < policy.FEW_STEPS:
        return None
    return replace(trial, steps=trial.steps - taken, start=raw)


def sharpened(trial: Attempt) -> Plan | None:
    """A second round for a trial that met its own goal, if the judge wants a little more."""
    plan, raw, miss = trial.plan, trial.raw, trial.verdict.miss
    if not (plan.steps and raw and raw.status is Status.OPTIMAL and 1 < miss < policy.NEAR_MISS):
        return None
    return replace(plan, aim=plan.aim / (policy.TRIAL_AIM * miss), start=raw)


def as_rival(plan: Plan) -> policy.Rival:
    """What a solver would ask for an empty problem is the time that it takes to load."""
    return policy.Rival(plan.cost.seconds, estimate(plan.backend, _NOTHING).seconds)
