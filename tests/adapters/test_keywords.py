"""Every way in passes `noise`, `chordal` and `recentre` on."""

import clarabel
import cvxpy as cp
import numpy as np
import picos
import pytest
import scipy.sparse as sp

import sdpjordan_clarabel
import sdpjordan_cvxpy
import sdpjordan_picos

# Each maximises x with x ≤ 1 and cos(π/2) x = 0, which holds x at 0 only if the data are exact.
TINY = np.cos(np.pi / 2)


def in_cvxpy(**keywords):
    x = cp.Variable()
    model = cp.Problem(cp.Maximize(x), [x <= 1, TINY * x == 0])
    model.solve(solver="SDPJORDAN", **keywords)
    return model.solver_stats.extra_stats


def by_default_in_cvxpy(**keywords):
    with sdpjordan_cvxpy.as_default(**keywords):
        return in_cvxpy()


def in_picos(**keywords):
    model, x = picos.Problem(), picos.RealVariable("x")
    model.maximize = x
    model += [x <= 1, TINY * x == 0]
    sdpjordan_picos.configure(model, **keywords)
    return model.solve(solver="sdpjordan").info["result"]


def by_default_in_picos(**keywords):
    with sdpjordan_picos.as_default(**keywords):
        return in_picos()


def in_clarabel(**keywords):
    data = sp.csc_array((1, 1)), -np.ones(1), sp.csc_array([[TINY], [1]]), np.array([0.0, 1])
    cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(1)]
    solver = sdpjordan_clarabel.DefaultSolver(*data, cones, clarabel.DefaultSettings(), **keywords)
    return solver.solve().result


def in_mosek(**keywords):
    """Without the tiny row, which MOSEK itself would drop."""
    fusion = pytest.importorskip("mosek.fusion")
    from sdpjordan_mosek import optimize

    with fusion.Model() as model:
        x = model.variable(1)
        model.constraint(x, fusion.Domain.lessThan(1.0))
        model.objective(fusion.ObjectiveSense.Maximize, fusion.Expr.sum(x))
        return optimize(model, **keywords)


WAYS = [in_cvxpy, by_default_in_cvxpy, in_picos, by_default_in_picos, in_clarabel]


@pytest.mark.parametrize("solve", WAYS)
def test_noise_decides_whether_a_tiny_row_counts(solve):
    assert solve().x[0] == pytest.approx(1)
    assert solve(noise=0).x[0] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("solve", [*WAYS, in_mosek])
@pytest.mark.parametrize("choice", [True, False])
def test_the_choices_arrive(solve, choice):
    reduction = solve(chordal=choice, recentre=not choice, noise=1e-13).reduction
    assert (reduction._settings.chordal, reduction._settings.recentre) == (choice, not choice)
    assert reduction._original.noise == 1e-13
