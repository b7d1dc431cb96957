"""Each cone of a model's problem holds the values of what it is said to come from."""

import cvxpy as cp
import numpy as np
import picos
import pytest

import sdpjordan as sj
import sdpjordan_cvxpy
import sdpjordan_picos

C = np.array([[2.0, 1, 0], [1, 3, -1], [0, -1, 1]])


def traced(problem, origins):
    """For each owner, its parts of the optimum: each with its cone and the owner's entries."""
    found, values = {}, problem.unpack(sj.solve(problem, "clarabel").x)
    for cone, value, parts in zip(problem.cones, values, origins, strict=True):
        assert [k for part in parts for k in range(cone.size)[part.part]] == list(range(cone.size))
        for owner, part, entries in parts:
            piece = value[part, part] if value.ndim == 2 else value[part]
            found.setdefault(id(owner), []).append((type(cone), piece, entries))
    return found


@pytest.mark.parametrize("is_complex", [False, True])
def test_in_cvxpy(is_complex):
    P, v = cp.Variable((3, 3), PSD=True), cp.Variable(3, nonneg=True)
    H = cp.Variable((2, 2), hermitian=is_complex, symmetric=not is_complex)
    K = np.array([[1, 1j], [-1j, 2]]) if is_complex else C[:2, :2]
    rules = [P == C, above := H >> K, cap := v <= [4, np.inf, 5], ball := cp.norm(v - 2) <= 1]
    rules += [top := cp.pos(cp.lambda_max(cp.diag(v))) <= 9]
    trace = cp.real(cp.trace(H)) if is_complex else cp.trace(H)
    cost = cp.sum_squares(v) + cp.exp(v[0]) + cp.sum_squares(H - 2 * K) + 0 * trace
    model = cp.Problem(cp.Minimize(cost), rules)
    model.solve(solver="SDPJORDAN")
    found = traced(sdpjordan_cvxpy.from_cvxpy(model), sdpjordan_cvxpy.origins(model))

    def kinds(owner):
        return {kind for kind, _, _ in found[id(owner)]}

    assert found[id(P)][-1][1] == pytest.approx(C, abs=1e-5) and kinds(P) == {sj.Free, sj.PSD}
    assert [list(entries) for _, _, entries in found[id(v)]] == [[0, 1, 2]] * 2
    assert [piece for _, piece, _ in found[id(v)]] == [pytest.approx(v.value, abs=1e-3)] * 2
    ((_, piece, entries),) = found[id(cap)]
    assert list(entries) == [0, 2] and piece == pytest.approx([4, 5] - v.value[entries], abs=1e-3)
    ((_, piece, entries),) = found[id(above)]
    assert list(entries) == [0, 1] * (1 + is_complex)
    assert piece[:2, :2] == pytest.approx(K.real, abs=1e-3)
    assert kinds(ball) == {sj.Free, sj.Nonnegative, sj.SecondOrder}
    assert kinds(top) == {sj.Free, sj.Nonnegative, sj.PSD}
    assert kinds(model.objective) >= {sj.Exponential, sj.RotatedSecondOrder}


def test_in_picos():
    H, v = picos.HermitianVariable("H", 2), picos.RealVariable("v", 3, lower=[-np.inf, 1, 0])
    K, model = picos.Constant([[1, 1j], [-1j, 2]]), picos.Problem()
    model.minimize = abs(v + 1) ** 2
    rules = [H == 2 * K, H >> K, v <= [4, 5, 6], picos.Norm(v, 1) <= 9]
    _, above, cap, norm = model.add_list_of_constraints(rules)
    found = traced(sdpjordan_picos.from_picos(model), sdpjordan_picos.origins(model))
    ((kind, piece, entries),) = found[id(above)]
    assert (kind, list(entries)) == (sj.HermitianPSD, [0, 1])
    assert piece == pytest.approx(np.array(K.value), abs=1e-5)
    assert found[id(cap)][0][1] == pytest.approx([5, 4, 6], abs=1e-3)
    (_, value, _), (_, slacks, entries) = found[id(v)]
    assert value == pytest.approx([-1, 1, 0], abs=1e-3)
    assert list(entries) == [1, 2] and slacks == pytest.approx([0, 0], abs=1e-3)
    assert all(entries is None for _, _, entries in found[id(norm)])
    assert sj.RotatedSecondOrder in [kind for kind, _, _ in found[id(model.objective)]]


def test_a_reduction_says_whether_it_embeds_x_or_the_slack():
    ring = np.roll(np.eye(6), 1, axis=0) + np.roll(np.eye(6), -1, axis=0)
    rows = [sj.svec(np.diag(unit)) for unit in np.eye(6)]
    primal = sj.Problem(sj.svec(ring), rows, np.ones(6), [sj.PSD(6)])
    dual = sj.Problem.from_inequalities(-np.ones(6), np.transpose(rows), primal.c, primal.cones)
    for problem, side, vector in [(primal, "primal", "x"), (dual, "dual", "s")]:
        reduction, whole = sj.reduce(problem), sj.solve(problem)
        assert reduction.side == side and f"side {side}" in repr(reduction)
        embedded = reduction.embed(sj.solve(reduction.problem).x)
        assert embedded == pytest.approx(getattr(whole, vector), abs=1e-4)
