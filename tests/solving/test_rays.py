"""Rays on the boundary of a cone are made exact, and a far solution is no proof."""

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.algebra import jordan
from sdpjordan.base import tolerances
from sdpjordan.base.budget import Budget
from sdpjordan.checking.judge import check
from sdpjordan.model.layout import Layout
from sdpjordan.model.solution import complete
from sdpjordan.solving.rays import exact_rays
from sdpjordan.solving.trace import SolveEvent

CONES = [
    [sj.PSD(5)],
    [sj.HermitianPSD(4), sj.Nonnegative(3)],
    [sj.QuaternionPSD(3), sj.Free(2)],
    [sj.SecondOrder(5), sj.RotatedSecondOrder(6), sj.SecondOrder(4)],
]


def passes(problem, ray):
    return check(problem, ray, tolerances.DEFAULT, ray_tolerance=tolerances.EXACT_RAY).passed


def is_made_exact(problem, ray):
    return any(passes(problem, r) for r in exact_rays(problem, complete(problem, ray), Budget()))


def complementary(layout, rng):
    z = rng.normal(size=layout.dimension)
    z[layout.diagonal] /= 10
    return (jordan.apply_spectral(layout, v, lambda t: t.clip(0)) * layout.weights for v in (z, -z))


@pytest.mark.parametrize("status", ["primal_infeasible", "dual_infeasible"])
@pytest.mark.parametrize("cones", CONES, ids=str)
def test_a_ray_with_no_interior_one_near_it(cones, status):
    """Every ray is orthogonal to a point v of the cone."""
    rng, layout = np.random.default_rng(0), Layout(cones)
    (u, v), n = complementary(layout, rng), layout.dimension
    rows = rng.normal(size=(n // 2, n))
    if status == "dual_infeasible":
        A = np.vstack([rows - np.outer(rows @ u, u) / (u @ u), v])
        problem = sj.Problem(-u, A, np.zeros(len(A)), cones)
        rough = sj.Solution(status, x=u + 1e-7 * rng.normal(size=n))
    else:
        A, y = rows - np.outer(rows @ v, v) / (v @ v), rng.normal(size=len(rows))
        A -= np.outer(y, y @ A + u) / (y @ y)
        problem = sj.Problem(np.zeros(n), A, y, cones)
        rough = sj.Solution(status, y=y + 1e-7 * rng.normal(size=len(A)))
    assert not passes(problem, rough) and is_made_exact(problem, rough)


def lyapunov(A):
    """P - I and -AᵀP - PA - I are semidefinite."""
    basis = [sj.smat(e) for e in np.eye(len(A) * (len(A) + 1) // 2)]
    G = np.array([np.r_[-sj.svec(P), sj.svec(A.T @ P + P @ A)] for P in basis]).T
    h = np.tile(-sj.svec(np.eye(len(A))), 2)
    return sj.Problem.from_inequalities(np.zeros(len(basis)), G, h, [sj.PSD(len(A))] * 2)


@pytest.mark.parametrize("n", [4, 7, 10])
def test_an_unstable_system_needs_one_solve(n):
    A = np.random.default_rng(n).normal(size=(n, n))
    A -= (np.linalg.eigvals(A).real.max() - 0.5) * np.eye(n)
    result = sj.solve(lyapunov(A), "clarabel")
    assert result.status == "primal_infeasible"
    assert sum(isinstance(event, SolveEvent) for event in result.trace) == 1


@pytest.mark.parametrize("corner", [1e-3, 1e-4, 1e-5, 1e-6])
def test_a_ray_that_only_shows_a_far_solution_is_refused(corner):
    """In a turned basis, X₁₁ = corner and X₁₂ = 1, which X₂₂ = 1 / corner allows."""
    U = np.array([[0.6, 0.8], [-0.8, 0.6]])
    rows = [sj.svec(U @ np.array(M) @ U.T) for M in ([[1, 0], [0, 0]], [[0, 0.5], [0.5, 0]])]
    problem = sj.Problem(np.zeros(3), rows, [corner, 1], [sj.PSD(2)])
    assert not is_made_exact(problem, sj.Solution("primal_infeasible", y=[-0.5 / corner, 1]))
