"""Faces that only the symmetry of the constraints shows cheaply."""

from itertools import permutations

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.base.budget import Budget
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.faces.averaging import has_central_point, has_symmetric_constraints
from sdpjordan.presolve.faces.reducer import FacialReducer
from tests.problems import cycle_edges, random_problem, theta_problem


def lifted_assignment(size, rng):
    """The doubly nonnegative bound on a quadratic assignment, and the best permutation's cost."""
    eye, off = np.eye(size), 1 - np.eye(size)
    flow, distance = (np.triu(rng.integers(1, 9, (size, size)), 1) for _ in range(2))
    cost = np.kron(flow + flow.T, distance + distance.T)
    rows = [np.kron(*pair) for e in eye for pair in ((np.diag(e), eye), (eye, np.diag(e)))]
    rows += [np.ones_like(cost), np.kron(eye, off) + np.kron(off, eye)]
    A, count = np.array([sj.svec(row) for row in rows]), len(sj.svec(cost))
    problem = sj.Problem(
        np.append(sj.svec(cost), np.zeros(count)),
        sp.block_array([[A, None], [sp.eye_array(count), -sp.eye_array(count)]]),
        [*[1] * (2 * size), size**2, 0, *[0] * count],
        [sj.PSD(size**2), sj.Nonnegative(count)],
    )
    vertices = (eye[list(order)].ravel() for order in permutations(range(size)))
    return problem, min(x @ cost @ x for x in vertices)


@pytest.mark.parametrize("size", [4, 5, 6])
def test_the_face_is_the_span_of_the_permutations(size):
    problem, _ = lifted_assignment(size, np.random.default_rng(size))
    for averaging, order in ((0.0, size**2), (1.0, (size - 1) ** 2 + 1)):
        reducer = FacialReducer(False, np.random.default_rng(0), Budget(0.0), averaging)
        assert sj.PSD(order) in reducer.reduce(Chain(problem), sides=(False,)).problem.cones


@pytest.mark.parametrize("solver", ["auto", "clarabel"])
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_is_found_at_the_first_attempt(solver, seed):
    """At this size the bound is tight."""
    problem, best = lifted_assignment(5, np.random.default_rng(seed))
    result = sj.solve(problem, solver)
    assert result.status == "optimal" and result.objective == pytest.approx(best, rel=1e-5)
    assert not any("failed the check" in note for note in result.notes)


def test_the_search_is_spared_where_it_cannot_succeed():
    rng = np.random.default_rng(0)
    assignment = lifted_assignment(4, rng)[0]
    assert has_symmetric_constraints(assignment) and not has_central_point(assignment)
    assert has_central_point(theta_problem(7, cycle_edges(7)))
    assert not has_symmetric_constraints(random_problem([sj.PSD(8)], 5, rng))


@pytest.mark.parametrize("distance", [0.0, 1e-8, 1e-7, 1e-6])
def test_many_rows_are_projected_on_whether_some_depend_exactly_or_nearly(distance):
    rng = np.random.default_rng(1)
    basis = np.linalg.qr(rng.standard_normal((600, 302)))[0].T
    rows = np.vstack([basis[:300], basis[0] + distance * basis[300]])
    space = RowSpace(sp.csr_array(rows), Budget())
    expected = basis[1] + (distance > 0) * basis[300]
    assert space.project(basis[1] + basis[300] + basis[301]) == pytest.approx(expected, abs=1e-6)
