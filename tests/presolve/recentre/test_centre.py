"""The centre, and the three ways to project on rows in its basis."""

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from examples.bell_inequality import i3322
from sdpjordan.algebra import jordan
from sdpjordan.algebra.automorphism import cholesky
from sdpjordan.base.budget import Budget
from sdpjordan.model.problem import layout_of
from sdpjordan.presolve.recentre import centre
from sdpjordan.presolve.recentre.echelon import sparse_basis
from sdpjordan.presolve.recentre.guess import guess
from sdpjordan.presolve.recentre.implicit import ImplicitRows
from sdpjordan.presolve.recentre.newton import NoInteriorError
from sdpjordan.presolve.recentre.rows import DenseRows, SparseRows
from tests.congruent import cglmp, congruent, cut_relaxation
from tests.problems import cycle_edges, interior_point, random_problem

CONES = [sj.PSD(5), sj.HermitianPSD(3), sj.SecondOrder(4), sj.RotatedSecondOrder(3)]
CONES += [sj.Nonnegative(3)]
KINDS = [DenseRows, SparseRows, ImplicitRows]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("repeats", [0, 2])
def test_projections_agree_with_least_squares(kind, repeats):
    rng = np.random.default_rng(0)
    problem = random_problem(CONES, 9, rng)
    layout, A = layout_of(problem), sp.vstack([problem.A, 3 * problem.A[:repeats]], format="csr")
    g = cholesky(layout, interior_point(CONES, rng)).adjoint
    rows, moved = kind(A, layout, Budget()).move(g), g.adjoint(A.toarray())
    x = rng.standard_normal(layout.dimension)
    inside = np.linalg.pinv(moved, rcond=1e-10) @ moved @ x
    assert rows.project(x) == pytest.approx(inside, abs=1e-9)
    assert rows.coefficients(x) @ moved == pytest.approx(inside, abs=1e-9)
    assert rows.least_norm(moved @ x)[0] == pytest.approx(inside, abs=1e-9)
    assert np.mean(rows.samples(200, rng) ** 2) * len(x) == pytest.approx(9, rel=0.15)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("condition", [1, 300])
def test_the_identity_becomes_a_central_point(kind, condition, monkeypatch):
    monkeypatch.setattr(centre, "cheapest", lambda A, layout: kind)
    rng = np.random.default_rng(1)
    problem = congruent(random_problem(CONES, 9, rng), condition, rng)
    layout, (g, y) = layout_of(problem), centre.central_point(problem, Budget())
    unit = jordan.identity(layout) * layout.weights
    # In the new basis, one multiple of the identity is the slack and another is feasible.
    for found, wanted in (
        (g.adjoint(problem.c - y @ problem.A), unit),
        (problem.A @ g(unit), problem.b),
    ):
        assert found / np.linalg.norm(found) == pytest.approx(
            wanted / np.linalg.norm(wanted), abs=1e-8
        )


def test_the_guess_is_the_uniform_measure():
    problem = cut_relaxation(5, cycle_edges(5), 2, signs=False)
    found = guess(problem.A, -problem.c, layout_of(problem), Budget())
    assert found.is_exact
    assert sorted(-found.y) == pytest.approx(
        [1 / 16] * 5 + [1 / 8] * 10 + [1 / 4] * 10 + [1 / 2] * 5
    )


@pytest.mark.parametrize("problem", [i3322(2), cglmp(3, 2)], ids=["two outcomes", "three"])
def test_moments_have_a_sparse_basis(problem):
    g = centre.central_point(problem, Budget()).g
    basis = sparse_basis(problem.A, g, np.random.default_rng(0), Budget())
    moved = g.adjoint(problem.A[basis.order].toarray())
    assert (basis.triangle @ basis.rows).toarray() == pytest.approx(moved, abs=1e-8)
    assert basis.rows.nnz < 2 * problem.A.nnz < np.count_nonzero(np.abs(moved) > 1e-9) / 2


def test_without_an_interior_there_is_no_centre():
    infeasible = sj.Problem([1, 0, 1], [[1, 0, 1]], [-1], [sj.PSD(2)])
    unbounded = sj.Problem([0, 0, -1], [[1, 0, 0]], [1], [sj.PSD(2)])
    flat = sj.Problem([1, 1, 1], [[1, 0, 0], [0, 0, 1]], [0, 1], [sj.PSD(2)])
    for problem in infeasible, unbounded, congruent(flat, 10, np.random.default_rng(0)):
        with pytest.raises(NoInteriorError):
            centre.central_point(problem, Budget())
