"""A model in a loop over its parameters, against Clarabel at each value."""

import numpy as np
import pytest

from tests.problems import hamming_edges

cp = pytest.importorskip("cvxpy")
SDPJordan = pytest.importorskip("sdpjordan_cvxpy").SDPJordan


def small(place):
    X, v, p = cp.Variable((3, 3), PSD=True), cp.Variable(2), cp.Parameter((2, 3), nonneg=True)
    data = {name: p if name == place else np.ones((2, 3)) for name in ("c", "A", "b", "P")}
    cost = cp.sum(cp.multiply(data["c"], X[:2])) + X[2, 2] + data["c"][0, 1] - v[0] + v[1] / 2
    cost += data["P"][0, 0] * cp.sum_squares(v) if place == "P" else 0
    rules = [cp.diag(X)[:2] + cp.sum(data["A"] @ X, axis=1) == 1 + data["b"][:, 0]]
    rules += [cp.sum_squares(v - 1) <= data["b"][1, 2] + X[0, 0]]
    return cp.Problem(cp.Minimize(cost), rules), p


@pytest.mark.parametrize("place", ["c", "A", "b", "P"])
def test_each_value_gets_its_own_answer(place):
    (ours, p), (theirs, q), rng = small(place), small(place), np.random.default_rng(0)
    for step in range(4):
        p.value = q.value = rng.uniform(0.5, 2, p.shape)
        assert ours.solve(SDPJordan()) == pytest.approx(theirs.solve("CLARABEL"), abs=1e-6)
        for mine, other in zip(ours.constraints, theirs.constraints, strict=True):
            assert mine.dual_value == pytest.approx(other.dual_value, abs=1e-3)
        assert ("used again" in ours.solver_stats.extra_stats.notes[0]) <= (step > 0)


@pytest.mark.parametrize("warm_start", [True, False])
def test_the_subspace_is_kept_unless_the_start_is_cold(warm_start):
    X, trace = cp.Variable((64, 64), PSD=True), cp.Parameter()
    i, j = np.transpose(hamming_edges(6, [2]))
    model = cp.Problem(cp.Maximize(cp.sum(X)), [cp.trace(X) == trace, X[i, j] == 0])
    values = []
    for trace.value in (1.0, 3.0):
        values.append(model.solve(SDPJordan(), warm_start=warm_start))
    result = model.solver_stats.extra_stats
    assert values[1] == pytest.approx(3 * values[0]) and result.reduction.dimension < 10
    assert ("used again" in result.notes[0]) is warm_start
    trace.value = -1.0
    model.solve(SDPJordan())
    assert model.status == "infeasible"


def test_a_loop_over_the_weight_and_the_centre_of_a_form():
    root = np.random.default_rng(0).standard_normal((5, 5))
    S, x = root @ root.T + np.eye(5), cp.Variable(5)
    risk, gain, budget = cp.Parameter(nonneg=True), cp.Parameter(5), cp.Parameter()
    objective = cp.Maximize(gain @ x - risk * cp.quad_form(x, S) + budget)
    model = cp.Problem(objective, [rule := cp.sum(x) == budget])
    for k, risk.value in enumerate([1.0, 1.0, 0.3, 70.0, 1e-3, 2e-3, 5e3]):
        gain.value, budget.value = np.cos(k + np.arange(5)), k - 2.0
        system = np.block([[2 * risk.value * S, np.ones((5, 1))], [np.ones(5), 0]])
        *best, multiplier = np.linalg.solve(system, [*gain.value, budget.value])
        value = model.solve(SDPJordan(solver="clarabel"))
        assert (*x.value, rule.dual_value) == pytest.approx((*best, multiplier), 1e-5, 1e-6)
        assert model.solver_stats.extra_stats.objective == pytest.approx(-value, 1e-6)
