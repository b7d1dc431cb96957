"""The uncertainty covers the error of the value, however that came about."""

import numpy as np
import pytest
import scipy.linalg

import sdpjordan as sj
from sdpjordan.checking.judge import check


def inverse_form(M, v):
    """The least t with [[M, v], [vᵀ, t]] ⪰ 0, which is v·M⁻¹v."""
    corner = np.diag(np.eye(len(v) + 1)[-1])
    h = sj.svec(np.block([[M, v[:, None]], [v[None], np.zeros((1, 1))]]))
    return sj.Problem(h, [-sj.svec(corner)], [-1], [sj.PSD(len(v) + 1)])


@pytest.mark.parametrize("order", [30, 100, 200])
@pytest.mark.parametrize("share", [1e-7, 1e-6, 1e-5, 1e-4])
def test_a_deficit_that_looks_like_rounding_counts_by_its_multiplier(order, share):
    """A value that is too low leaves a stiff matrix with an eigenvalue of only -1e-13."""
    second = scipy.linalg.toeplitz(np.r_[2.0, -1, np.zeros(order - 2)])
    M, v = second @ second, np.ones(order) / order
    truth = float(np.sum(np.linalg.solve(second, v) ** 2))
    z = np.append(-np.linalg.solve(second, np.linalg.solve(second, v)), 1.0)
    # The objective is that of the dual side: a point that is too good by the same share.
    z[:-1] *= 1 + share**0.5
    answer = sj.Solution("optimal", sj.svec(np.outer(z, z)), [truth * (1 - share)])
    verdict = check(inverse_form(M, v), answer, 1e-8)
    assert verdict.uncertainty >= abs(verdict.objective + truth)


@pytest.mark.parametrize("size", [1e6, 1e9, 1e12])
def test_the_rounding_of_the_data_counts(size):
    """The floats are solved exactly, but a third of `size` is not a float."""
    problem = sj.Problem([1, -1], np.eye(2), [size / 3 + 1, size / 3], [sj.Nonnegative(2)])
    verdict = check(problem, sj.Solution("optimal", problem.b, problem.c), 1e-8)
    assert np.spacing(size / 3) / 2 <= verdict.uncertainty <= 100 * np.spacing(size / 3)


@pytest.mark.parametrize("size", [1.0, 1e2, 1e4])
def test_terms_that_cancel_make_the_test_of_a_small_value_no_easier(size):
    b = np.array([size + 1e-4, size, 1.0])
    problem = sj.Problem([1, -1, 0], np.eye(3), b, [sj.Nonnegative(3)])
    assert check(problem, sj.Solution("optimal", b, problem.c), 1e-8).passed
    off = sj.Solution("optimal", b - [3e-5, 0, 0], problem.c)
    assert not check(problem, off, 1e-8).passed


def test_small_errors_with_an_uncertain_value_are_not_nearly_right():
    b = np.array([1e5 + 1e-2, 1e5, 1.0])
    problem = sj.Problem([1, -1, 0], np.eye(3), b, [sj.Nonnegative(3)])
    result = sj.reduce(problem, "none").lift(sj.Solution("optimal", b, [1, -1 + 1e-7, 0]))
    assert result.status == "inaccurate" and result.largest_error > 0.1


def test_a_zero_beside_one_tiny_datum_needs_no_more_digits_than_a_solver_has():
    b = np.array([1.0, 1.0, 1e-9])
    problem = sj.Problem([1, -1, 1], np.eye(3), b, [sj.Nonnegative(3)])
    assert check(problem, sj.Solution("optimal", b + 1e-12 * np.eye(3)[0], problem.c), 1e-8).passed
