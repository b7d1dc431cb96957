"""The planner's decisions, from estimates alone. No solver runs and no clock is read."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.checking.judge import Flaw, Verdict
from sdpjordan.checking.units import units_of
from sdpjordan.planning import policy
from sdpjordan.planning.planner import Planner
from sdpjordan.planning.plans import Attempt, nearest
from sdpjordan.planning.request import Request
from sdpjordan.subspaces.screen import distinct_share
from tests.problems import hamming_edges, random_problem, theta_problem

PLAIN = random_problem([sj.PSD(12)], 9, np.random.default_rng(0))
SYMMETRIC = theta_problem(32, hamming_edges(5, [2]))
STOPPED = Verdict(sj.Solution("limit_reached", iterations=126))


def scale(shape):
    return sum(block.copies * block.cone.dimension for block in shape.blocks) / len(PLAIN.c)


@dataclass
class Quote:
    """A back end that only names its price: `seconds` for a problem as large as `PLAIN`."""

    name: str
    seconds: float
    size: float = 0.0
    cones = frozenset({sj.Free, sj.Nonnegative, sj.SecondOrder, sj.PSD})

    def estimate(self, shape):
        return sj.Estimate(self.seconds * scale(shape), self.size)


@dataclass
class FirstOrder(Quote):
    step: float = 1e-4

    def pace(self, shape):
        return 0.0, self.step * scale(shape)


def failure(flaw, miss):
    return Verdict(sj.Solution("inaccurate"), (miss * 1e-6,), 1.0, 0.0, flaw, miss, miss * 1e-6)


def plans(problem, backends, verdict=STOPPED, raw=None):
    """Every plan that is made, if each one ends in the same verdict."""
    planner = Planner(Request(problem, "auto", "auto", 0, False, None), lambda: backends)
    attempts, found = [], []
    for plan in planner.plans(attempts):
        found.append(plan)
        for run in filter(None, (plan.trial, plan)):
            attempts.append(Attempt(run, verdict, run.backend.name, run.cost.seconds, raw=raw))
    return found


def names(found):
    return [plan.backend.name for plan in found]


def test_the_quickest_that_fits_goes_first():
    backends = [Quote("slow", 9), Quote("huge", 1, 1e18), Quote("quick", 2)]
    assert names(plans(PLAIN, backends)) == ["quick"]


def test_a_problem_that_fits_nowhere_is_refused():
    with pytest.raises(sj.TooLargeError, match="would need about"):
        plans(PLAIN, [Quote("huge", 1, 1e18)])


@pytest.mark.parametrize(("seconds", "dimension"), [(1e-4, 528), (10, 4)])
def test_a_search_is_made_only_if_the_solve_is_dearer(seconds, dimension):
    (plan,) = plans(SYMMETRIC, [Quote("one", seconds)])
    assert len(plan.chain.problem.c) == dimension


@pytest.mark.parametrize(
    ("step", "early", "beside"),
    [(1e-5, True, True), (1e-4, True, True), (3e-3, False, True), (1e-2, False, False)],
)
def test_a_trial_goes_first_if_it_is_cheap_and_alongside_if_it_may_win(step, early, beside):
    *trials, main = plans(PLAIN, [Quote("other", 1), FirstOrder("first", 50, step=step)])
    assert names([*trials, main]) == ["first"] * early + ["other"]
    assert bool(main.trial) == beside
    assert all(trial.steps * step <= 1 for trial in [*trials, main.trial] if trial)


def test_a_trial_goes_on_from_where_it_was_stopped_but_not_after_a_breakdown():
    backends = [Quote("other", 1), FirstOrder("first", 50)]
    stopped = sj.Solution("limit_reached", iterations=policy.EARLY_STEPS)
    early, main = plans(PLAIN, backends, raw=stopped)
    assert main.trial.start is stopped and early.steps + main.trial.steps == policy.MOST_STEPS
    assert plans(PLAIN, backends, raw=sj.Solution("failed", iterations=3))[1].trial is None


def test_a_named_solver_gets_no_trial():
    (plan,) = plans(PLAIN, [FirstOrder("first", 50)])
    assert plan.steps is None and plan.trial is None


def test_clear_structure_is_searched_before_any_trial():
    first = plans(SYMMETRIC, [Quote("other", 1), FirstOrder("first", 50)])[0]
    assert len(first.chain.problem.c) < 10


def test_a_near_miss_asks_for_accuracy_and_a_far_one_changes_the_units():
    backends = [Quote("one", 1), Quote("two", 2)]
    assert plans(PLAIN, backends, failure(Flaw.GAP, 3))[1].aim < 1
    assert plans(PLAIN, backends, failure(Flaw.PRIMAL, 1e5))[1].other_units


def test_no_attempt_is_repeated_and_none_outlasts_the_patience():
    backends = [Quote("one", 1), Quote("two", 2), Quote("far too slow", 1000)]
    found = plans(PLAIN, backends, failure(Flaw.PRIMAL, 1e5))
    keys = [(plan.backend.name, plan.aim, plan.other_units, plan.chain) for plan in found]
    assert len(set(keys)) == len(keys) and set(names(found)) == {"one", "two"}


@pytest.mark.parametrize(
    ("seconds", "size", "limit", "apart"),
    [(0.1, 1e6, math.inf, False), (60, 1e6, math.inf, True), (3, 1e6, 2, True), (1, 5e9, 99, True)],
)
def test_what_runs_in_a_child_process(seconds, size, limit, apart):
    assert policy.needs_supervision(sj.Estimate(seconds, size), limit, free=1e10) is apart


def test_the_screen_tells_structure_from_none():
    assert distinct_share(PLAIN, 1.0) > 0.9 and distinct_share(SYMMETRIC, 1.0) < 0.02


def test_only_the_callers_limit_is_reported_as_one():
    probe, plan = plans(PLAIN, [Quote("other", 1), FirstOrder("first", 50)])
    stopped = Attempt(probe, failure(Flaw.GAP, 3)._replace(solution=STOPPED.solution), "first")
    attempts = [stopped, Attempt(plan, failure(Flaw.GAP, 30), "other")]
    assert nearest(attempts, is_late=False).verdict.solution.status == "inaccurate"
    assert nearest(attempts, is_late=True).verdict.solution.status == "limit_reached"


def test_only_major_entries_call_for_other_units():
    # Each row ties a variable to a thousandth of the next, so the canonical units grow steadily.
    A = np.eye(9) + np.eye(9, k=1) / 1000
    minor = sj.Problem(np.ones(9), A, np.ones(9), [sj.Nonnegative(9)])
    assert not policy.is_well_scaled_on_both_sides(units_of(minor))
    assert not policy.is_badly_scaled(minor, units_of(minor))
    major = sj.Problem(np.ones(9), A * 10.0 ** np.arange(9), np.ones(9), [sj.Nonnegative(9)])
    assert policy.is_badly_scaled(major, units_of(major))
