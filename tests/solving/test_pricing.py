"""What is thought about before a solve, and what is not. The trace tells."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from benchmarks import families
from sdpjordan.backends import cost, discovery
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.linalg import gram
from sdpjordan.linalg.elimination import symbolic_factor
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.problem import snapshot
from sdpjordan.presolve.basic.negation import negate
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.chordal import presolver as chordal
from sdpjordan.solving.candidates import Candidates
from sdpjordan.solving.pricing import price
from sdpjordan.solving.trace import SolveEvent, Trace
from tests.degenerate import scaled
from tests.problems import random_problem
from tests.sparse_problems import band


def long_model(kind, n=2500):
    """Fit a signal, at a price on |its differences|: by squares, or within a box."""
    rng, eye = np.random.default_rng(0), sp.eye_array(n)
    signal, step = rng.standard_normal(n), eye - sp.eye_array(n, k=1)
    G, h = sp.block_array([[step, -eye], [-step, -eye]]), np.zeros(2 * n)
    c, P = np.append(-signal, rng.uniform(1, 2, n)), sp.block_diag([eye, 0 * eye])
    if kind == "linear":
        G, h, P = (
            sp.vstack([G, sp.eye_array(n, 2 * n), -sp.eye_array(n, 2 * n)]),
            np.r_[h, h + 1],
            None,
        )
    return sj.Problem.from_inequalities(c, G, h, [sj.Nonnegative(len(h))], P=P)


def runs(result):
    return [event.name for event in result.trace if isinstance(event, SolveEvent)]


@pytest.mark.parametrize("kind", ["linear", "quadratic"])
def test_a_long_model_goes_to_clarabel_after_a_screen_alone(kind):
    result = sj.solve(long_model(kind))
    assert (result.status, runs(result)) == ("optimal", ["clarabel"])
    assert not {"free variables", "hand-off"} & {event.name for event in result.trace}
    assert not any(event.estimate for event in result.trace if event.name == "symmetry")


@pytest.mark.parametrize("n", [30, 2500])
def test_a_named_scs_keeps_the_quadratic_objective(n, monkeypatch):
    (scs,), given = discovery.resolve("scs"), []
    solve = type(scs).solve
    monkeypatch.setattr(type(scs), "solve", lambda *a: given.append(a[1]) or solve(*a))
    sj.solve(long_model("quadratic", n), "scs", max_iterations=5)
    assert sj.Inequalities(given[0]).P is not None


@pytest.mark.parametrize("solver", ["auto", "scs"])
def test_no_fill_is_measured_for_a_problem_that_a_cheap_search_reduces(solver, monkeypatch):
    problem, measured = families.hamming(8), []
    for name in ("gram_fill", "saddle_fill"):
        real = getattr(cost, name)
        monkeypatch.setattr(cost, name, lambda A, b, f=real: measured.append(A.shape[0]) or f(A, b))
    assert sj.solve(problem, solver).status == "optimal" and len(problem.b) not in measured


@pytest.mark.parametrize("seed", range(8))
def test_lazy_pricing_finds_the_plan_that_full_pricing_does(seed):
    rng, backends = np.random.default_rng(seed), discovery.resolve("auto")
    cones = [sj.Nonnegative(3000), *[sj.PSD(4)] * (seed % 2 * 200)]
    width, rows = sum(cone.dimension for cone in cones), int(rng.integers(100, 2500))
    A = sp.random_array((rows, width), density=rng.uniform(1, 9) / width, rng=rng)
    chain = Chain(sj.Problem(np.ones(width), A + sp.eye_array(rows, width), np.ones(rows), cones))
    candidates, full = Candidates(chain, backends, Trace()), price(chain, backends)
    estimates = {plan.backend: plan.cost.seconds for plan in full}
    assert all(plan.cost.seconds <= estimates[plan.backend] for plan in candidates.bounds)
    assert candidates.leading().backend is full[0].backend


def test_the_trace_accounts_for_every_stage():
    problem = random_problem([sj.Free(3), sj.PSD(6)], 9, np.random.default_rng(0))
    for result in (sj.solve(problem), sj.solve(families.hamming(6))):
        assert sum(event.seconds for event in result.trace) >= sum(result.timings.values())
        assert "pricing" in {event.name for event in result.trace}


def test_a_symmetry_in_random_units_is_found_before_any_solver_runs():
    result = sj.solve(scaled(families.cp_rank(2), np.random.default_rng(0)))
    first = next(k for k, event in enumerate(result.trace) if isinstance(event, SolveEvent))
    assert any(e.name == "symmetry" and e.outcome != "nothing" for e in result.trace[:first])


def test_after_a_reused_plan_fails_the_solve_is_a_fresh_one():
    problem = random_problem([sj.PSD(5)], 6, np.random.default_rng(0))
    earlier = sj.solve(problem)
    run = earlier.reduction._run._replace(iterations=1)
    again = sj.solve(problem, reuse=replace(earlier.reduction, _run=run))
    failed = next(k for k, event in enumerate(again.trace) if isinstance(event, SolveEvent))
    assert again.trace[failed].outcome != "optimal" and again.trace[failed + 1 :] == earlier.trace


def test_cliques_are_analysed_once(monkeypatch):
    problem, analysed, real = snapshot(band(100, 2)), [], chordal.extension_of
    monkeypatch.setattr(chordal, "extension_of", lambda *a: analysed.append(a) or real(*a))
    for same in (problem, negate(Chain(problem)).problem):
        assert chordal.cheapest_split(same, [], Budget(), False)
    assert len(analysed) == 1


def test_a_pattern_that_fills_in_is_given_up_on_a_piece():
    graph = sp.random_array((1200, 1200), density=0.1, rng=0, format="csr")
    with pytest.raises(AbandonedError, match="fills in"):
        symbolic_factor(graph + graph.T, Budget(1e9))


def test_rows_with_much_symmetry_are_projected_on_without_a_factor(monkeypatch):
    """The vertices of a complete graph, over its edges."""
    ends = np.concatenate(np.triu_indices(450, 1))
    A = sp.csr_array((np.ones(len(ends)), (ends, np.arange(len(ends)) % (len(ends) // 2))))
    monkeypatch.setattr(gram, "gram_fill", None)
    x = np.random.default_rng(0).standard_normal(A.shape[1])
    truth = np.linalg.solve((A @ A.T).toarray(), A @ x) @ A
    assert RowSpace(A, Budget()).project(x) == pytest.approx(truth, abs=1e-12)
