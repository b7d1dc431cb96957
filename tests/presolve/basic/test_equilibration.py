"""Canonical units undo a scaling, and with it show the symmetry that it hid."""

import numpy as np
import pytest

import sdpjordan as sj
from tests.degenerate import scaled
from tests.problems import kneser_edges, theta_problem

KNESER = theta_problem(56, kneser_edges(8, 3))


@pytest.mark.parametrize("seed", range(3))
def test_a_scaled_problem_is_solved_at_its_own_dimension(seed):
    problem = scaled(KNESER, np.random.default_rng(seed))
    dimension = sj.reduce(KNESER, "signed").dimension
    assert sj.reduce(problem, "signed").dimension > 100 * dimension
    assert sj.reduce(problem, "signed", rescale=True).dimension == dimension
    result = sj.solve(problem, rescale=True)
    assert result.reduction.dimension == dimension and result.objective == pytest.approx(21)


def test_other_units_are_tried_unasked_where_the_solve_is_long():
    problem = scaled(theta_problem(120, kneser_edges(10, 3)), np.random.default_rng(0))
    result = sj.solve(problem)
    assert result.reduction.dimension == 4 and result.objective == pytest.approx(36)


def test_rescaling_can_be_switched_off():
    problem = scaled(theta_problem(21, kneser_edges(7, 2)), np.random.default_rng(0))
    result = sj.solve(problem, rescale=False)
    assert result.reduction.dimension > 100 and result.objective == pytest.approx(6, rel=1e-6)


def test_a_symmetry_that_rescaling_would_spoil_is_kept():
    rng = np.random.default_rng(0)
    small = theta_problem(10, kneser_edges(5, 2))
    mixing = rng.standard_normal((len(small.b),) * 2)
    mixed = sj.Problem(small.c, mixing @ small.A, mixing @ small.b, small.cones, maximize=True)
    assert sj.reduce(mixed, "signed", rescale=True).dimension == 3
