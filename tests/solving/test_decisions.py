"""The queue's decisions, from estimates alone. No solver runs and no clock is read."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.backends import discovery
from sdpjordan.checking.original import Original
from sdpjordan.checking.units import units_of
from sdpjordan.checking.verdict import Flaw, Scale, Verdict
from sdpjordan.presolve.basic.equilibration import is_badly_scaled
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.settings import Settings
from sdpjordan.presolve.symmetry.screen import distinct_share
from sdpjordan.solving import policy
from sdpjordan.solving.pipeline import Presolve
from sdpjordan.solving.plans import Attempt, Crash, Plan
from sdpjordan.solving.queue import Queue
from sdpjordan.solving.reading import Reading
from sdpjordan.solving.solve import _until_answered
from sdpjordan.solving.standing import standing
from sdpjordan.solving.trace import Trace
from tests.problems import hamming_edges, random_problem, theta_problem
from tests.sparse_problems import band

TUNED = ("SHORT_RUN_SHARE", "FEWEST_ITERATIONS", "OVERRUN", "FALLBACK_SECONDS")
PLAIN = random_problem([sj.PSD(12)], 9, np.random.default_rng(0))
SYMMETRIC = theta_problem(32, hamming_edges(5, [2]))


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


def missed(flaw, miss, claim="optimal"):
    """Each plan ends in an answer that misses the check by this factor."""
    errors = (miss * 1e-6,) * 6
    verdict = Verdict(sj.Solution("inaccurate"), errors, 1.0, 0.0, flaw, miss, miss * 1e-6)
    return lambda plan: Attempt(plan, verdict, plan.backend.name, sj.Solution(claim))


def stopped(plan):
    """A short run uses up its iterations, and any other run meets the solver's own cap."""
    raw = sj.Solution("limit_reached", iterations=plan.iterations or 100)
    return Attempt(plan, Verdict(raw), plan.backend.name, raw, was_cut=bool(plan.iterations))


def crashed(plan):
    return Attempt(plan, Verdict(raw := Crash("failed")), plan.backend.name, raw)


@pytest.fixture(params=[0.6, 1, 1.7])
def queue_of(monkeypatch, request):
    """Each decision must hold under other tuning constants too."""
    real = discovery.resolve
    for name in TUNED:
        monkeypatch.setattr(policy, name, request.param * getattr(policy, name))
    monkeypatch.setattr(policy, "FEWEST_ITERATIONS", int(policy.FEWEST_ITERATIONS))

    def run(problem, backends, outcome=stopped, **options):
        monkeypatch.setattr(
            discovery, "resolve", lambda name: backends if name == "auto" else real(name)
        )
        arguments = Settings(), "auto", sj.Options(**options), math.inf, Trace()
        queue = Queue(*arguments)
        plans, attempt = _until_answered(queue, Reading(Original(problem)), None), None
        try:
            while True:
                attempt = outcome(plans.send(attempt))
        except StopIteration as end:
            return SimpleNamespace(attempts=queue.attempts, best=end.value)

    return run


@pytest.fixture
def plans(queue_of):
    """Every plan that is made, if each one has the same outcome."""
    return lambda *arguments, **options: [a.plan for a in queue_of(*arguments, **options).attempts]


def names(found):
    return [plan.backend.name for plan in found]


def test_the_quickest_that_fits_goes_first(plans):
    assert names(plans(PLAIN, [Quote("slow", 9), Quote("huge", 1, 1e18), Quote("quick", 2)])) == [
        "quick",
        "slow",
    ]


def test_a_problem_that_fits_nowhere_is_refused(plans):
    with pytest.raises(sj.TooLargeError, match="would need about"):
        plans(PLAIN, [Quote("huge", 1, 1e18)])


@pytest.mark.parametrize(("seconds", "dimension"), [(1e-5, 528), (10, 4)])
def test_a_search_is_made_only_if_the_solve_is_dearer(plans, seconds, dimension):
    assert len(plans(SYMMETRIC, [Quote("one", seconds)])[0].chain.problem.c) == dimension


@pytest.mark.parametrize("step", [1e-7, 1e-6, 1e-5])
def test_short_runs_go_first_and_cost_less_than_the_plan_that_they_might_save(plans, step):
    found = plans(PLAIN, [Quote("other", 1), FirstOrder("first", 50, step=step)])
    short = found[: names(found).index("other")]
    assert short and sum(plan.iterations for plan in short) * step < 1
    for earlier, later in pairwise(short):
        assert later.start.iterations == earlier.iterations


def test_a_short_run_that_is_nearly_done_goes_on_but_not_for_ever(plans):
    def iterations(miss):
        def outcome(plan):
            return replace(stopped(plan), verdict=missed(Flaw.GAP, miss)(plan).verdict)

        found = plans(PLAIN, [Quote("other", 1), FirstOrder("first", 50)], outcome)
        before = takewhile(lambda plan: plan.backend.name == "first", found)
        return sum(plan.iterations for plan in before)

    assert 0 < iterations(1e9) < iterations(1.5) < math.inf


def test_no_short_run_is_made_that_could_not_get_far(plans):
    found = plans(PLAIN, [Quote("other", 1), FirstOrder("first", 50, step=0.1)])
    assert names(found)[0] == "other"


@pytest.mark.parametrize("outcome", [crashed, missed(Flaw.PRIMAL, 1e5), missed(Flaw.GAP, 2)])
def test_short_runs_end_when_they_get_nowhere(plans, outcome):
    found = plans(PLAIN, [Quote("other", 1), FirstOrder("first", 50, step=1e-7)], outcome)
    assert "other" in names(found)


def test_an_only_solver_gets_no_short_run(plans):
    assert [plan.iterations for plan in plans(PLAIN, [FirstOrder("first", 50)])] == [None]


def test_clear_structure_is_searched_before_any_short_run(plans):
    first = plans(SYMMETRIC, [Quote("other", 1), FirstOrder("first", 50)])[0]
    assert len(first.chain.problem.c) < 10


def test_a_near_miss_asks_for_accuracy_and_a_far_one_for_another_solver(plans):
    backends = [Quote("one", 1), Quote("two", 2)]
    assert plans(PLAIN, backends, missed(Flaw.GAP, 3))[1].tolerance < 1
    far = plans(PLAIN, backends, missed(Flaw.PRIMAL, 1e5))
    assert names(far) == ["one", "two"]


def test_each_kind_of_solver_gets_the_model_as_written_before_we_give_up(plans):
    backends = [Quote("one", 0.1), Quote("far too slow", 1e6), FirstOrder("first", 0.2, step=1.0)]
    found = plans(SYMMETRIC, backends, missed(Flaw.PRIMAL, 1e5))
    as_written = [plan for plan in found if plan.chain.is_as_written]
    assert not found[0].chain.is_as_written and sorted(names(as_written)) == ["first", "one"]


def test_a_solver_that_stalls_is_asked_for_more_only_if_there_is_no_other(plans):
    stalled = missed(Flaw.GAP, 3, "inaccurate")
    assert names(plans(PLAIN, [Quote("one", 1), Quote("two", 2)], stalled))[:2] == ["one", "two"]
    assert plans(PLAIN, [Quote("one", 1)], stalled)[1].tolerance < 1


@pytest.mark.parametrize("is_lost", [False, True])
def test_a_reduction_is_undone_first_only_if_the_lift_is_to_blame(plans, is_lost):
    def outcome(plan):
        return replace(missed(Flaw.GAP, 3)(plan), lost_in_lifting=is_lost)

    second = plans(SYMMETRIC, [Quote("one", 10)], outcome)[1]
    assert (len(second.chain.problem.c) == len(SYMMETRIC.c)) == is_lost


@pytest.mark.parametrize("outcome", [stopped, crashed])
def test_a_solver_that_stops_or_dies_gives_way_to_the_next(plans, outcome):
    backends = [Quote("one", 1), Quote("three", 900), Quote("two", 500)]
    assert names(plans(PLAIN, backends, outcome)) == ["one", "two", "three"]


def test_the_callers_limit_on_iterations_ends_the_queue(queue_of):
    queue = queue_of(PLAIN, [Quote("one", 1), Quote("two", 2)], max_iterations=100)
    assert len(queue.attempts) == 1 and queue.best.verdict.solution.status == "limit_reached"


def test_a_plan_may_overrun_its_estimate_only_so_far_if_there_is_another(plans):
    first = plans(PLAIN, [Quote("one", 1), Quote("two", 2)])[0]
    assert first.cost.seconds < first.seconds < math.inf
    assert plans(PLAIN, [Quote("one", 1)])[0].seconds == math.inf


def test_no_attempt_is_repeated_and_none_is_out_of_all_proportion(plans):
    backends = [Quote("one", 1), Quote("two", 2), Quote("far too slow", 1000)]
    found = plans(PLAIN, backends, missed(Flaw.PRIMAL, 1e5))
    keys = [(plan.backend.name, plan.tolerance, plan.normalized, plan.chain) for plan in found]
    assert len(set(keys)) == len(keys) and set(names(found)) == {"one", "two"}


def test_the_limit_of_a_short_run_is_not_reported_as_the_callers(queue_of):
    def outcome(plan):
        return stopped(plan) if plan.iterations else missed(Flaw.GAP, 30)(plan)

    queue = queue_of(PLAIN, [Quote("other", 1), FirstOrder("first", 50)], outcome)
    assert queue.best.verdict.solution.status == "inaccurate"


def test_the_screen_tells_structure_from_none():
    assert distinct_share(PLAIN, 1.0) > 0.9 and distinct_share(SYMMETRIC, 1.0) < 0.02


@pytest.mark.parametrize("copies", [1, 4])
def test_the_screen_takes_no_repetition_along_a_chain_for_symmetry(copies):
    """Each copy follows xₜ₊₁ = 2xₜ + uₜ from its start, and one long row bounds the inputs."""
    steps = sp.eye_array(300)
    dynamics = sp.hstack([steps - 2 * sp.eye_array(300, k=-1), -steps])
    A = sp.block_diag([sp.vstack([dynamics, np.repeat([[0, 1]], 300, axis=1)])] * copies)
    b = np.tile(np.r_[1, np.zeros(299), 5], copies)
    problem = sj.Problem(np.ones(600 * copies), A, b, [sj.Nonnegative(600 * copies)])
    assert distinct_share(problem, 1.0) == pytest.approx(1 / copies, rel=0.1)


def test_only_major_entries_call_for_other_units():
    # Each row ties a variable to a thousandth of the next, so the canonical units grow steadily.
    A = np.eye(9) + np.eye(9, k=1) / 1000
    minor = sj.Problem(np.ones(9), A, np.ones(9), [sj.Nonnegative(9)])
    assert not is_badly_scaled(minor, units_of(minor))
    major = sj.Problem(np.ones(9), A * 10.0 ** np.arange(9), np.ones(9), [sj.Nonnegative(9)])
    assert is_badly_scaled(major, units_of(major))


@pytest.mark.parametrize(("zero", "is_kept"), [(0, True), (1, False)])
def test_only_a_face_that_shrinks_a_block_rules_out_the_problem_as_given(zero, is_kept):
    """The first coordinate is a scalar, and the second a corner of the matrix."""
    A = np.vstack([np.eye(7)[zero], np.arange(7.0)])
    start = Chain(sj.Problem(np.ones(7), A, [0, 1], [sj.Nonnegative(1), sj.PSD(3)]))
    found = Presolve(start, Settings(), [Quote("one", 1)], Trace()).run()
    assert {plan.chain.is_as_written for plan in found} == {False, is_kept}


def test_a_split_that_fails_gives_way_to_the_whole_block(plans):
    def outcome(plan):
        if plan.chain.adds_degeneracy:
            return missed(Flaw.PRIMAL, 2)(plan)
        verdict = Verdict(sj.Solution("optimal"), flaw=Flaw.NONE)
        return Attempt(plan, verdict, plan.backend.name, verdict.solution)

    found = plans(band(50, 2), [Quote("only", 2e-2)], outcome)
    assert [plan.chain.adds_degeneracy for plan in found] == [True, False]


@pytest.mark.parametrize(("factor", "is_made"), [(0.9, True), (1.5, False)])
def test_no_round_of_refinement_is_dearer_than_the_solve_that_it_refines(plans, factor, is_made):
    """A dear round would leave nothing for the remedies after it. Only a round has dense rows."""

    class ByDensity(Quote):
        def estimate(self, shape):
            is_dense = sum(block.nonzeros for block in shape.blocks) > 100
            return sj.Estimate(self.seconds * factor**is_dense, 0.0)

    def outcome(plan):
        found = sj.solve(plan.chain.problem, "clarabel", "none", tolerance=1e-4)
        raw = sj.Solution("optimal", found.x, found.y, found.s)
        return replace(missed(Flaw.GAP, 3)(plan), raw=raw)

    cut = sj.Problem(PLAIN.c, np.eye(78)[sj.svec(np.eye(12)) > 0], np.ones(12), [sj.PSD(12)])
    assert any(plan.refines for plan in plans(cut, [ByDensity("one", 1e3)], outcome)) == is_made


@pytest.mark.parametrize("is_refined", [False, True])
def test_a_doubtful_value_gives_way_to_its_round_or_else_is_held_less_certain(is_refined):
    def passed(value, uncertainty, refines=None):
        plan = replace(Plan.idle(Chain(PLAIN)), refines=refines)
        verdict = Verdict(sj.Solution("optimal"), (1e-7,) * 6, value, uncertainty, Flaw.NONE)
        return Attempt(plan, verdict._replace(scale=Scale(1.0, 1e-4, 0.0)), "one", verdict.solution)

    attempts = [first := passed(1.0, 1e-5), passed(1.00002, 3e-5, first)][: 1 + is_refined]
    queue = Queue(Settings(), "auto", sj.Options(), math.inf, Trace(), attempts)
    best = standing(queue).verdict
    assert (best.objective, best.uncertainty) == ((1.00002, 3e-5) if is_refined else (1.0, 2e-5))
