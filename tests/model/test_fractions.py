"""Data are read as the fractions that were meant, in every way of writing a problem."""

from fractions import Fraction

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.base.arrays import row_indices
from sdpjordan.model.fractions import as_fractions, read

ROOT = np.sqrt(2)


def test_fractions_and_decimals_are_recognised():
    rng = np.random.default_rng(0)
    meant = [Fraction(int(p), int(q) ** 2 + 1) for p, q in rng.integers(-300, 300, (500, 2))]
    meant += map(Fraction, ["3.240558e-07", "-0.4999999", "1e-30", "6.02214076e23", "0", 2**52 + 1])
    for power, factor in ((0, 1.0), (1, 1 / ROOT), (-1, ROOT), (2, 0.5)):
        found = read(np.array(meant[: -1 if power else None], float) * factor, power)
        assert found.is_simple.all() and list(found.fractions()) == meant[: len(found.places)]
    assert read(np.array([0.1 + 0.2])).fractions() == Fraction(3, 10)


def test_other_numbers_are_their_floats():
    values = np.append(np.random.default_rng(0).normal(size=2000), [np.pi, 5e-324, 1e-300 / 3])
    found = read(values)
    assert found.is_simple.mean() < 0.005 and not found.is_simple[-3:].any()
    assert list(found.fractions()[~found.is_simple]) == list(values[~found.is_simple])


def assert_is_the_problem(problem):
    found = as_fractions(problem)
    assert found.floats() == (0, "")
    rows, columns, A = ROOT**found.row_roots, ROOT**found.column_roots, problem.A
    scaled = A.data * columns[A.indices] / rows[row_indices(A)]
    for numbers, data in (
        (found.A, scaled),
        (found.b, problem.b / rows),
        (found.c, problem.c * columns),
    ):
        assert numbers.fractions().astype(float) == pytest.approx(data, rel=1e-14)
    return found


def test_the_variables_of_a_block_are_its_entries():
    C = np.array([[1, 1 / 3 + 0.1j], [1 / 3 - 0.1j, 2]])
    problem = sj.Problem(sj.svec(C), [sj.svec(C * C)], [0.7], [sj.HermitianPSD(2)], offset=0.1)
    found = assert_is_the_problem(problem)
    assert list(found.c.fractions()) == [1, Fraction(2, 3), Fraction(1, 5), 2]
    assert found.offset.fractions() == Fraction(1, 10)


def test_a_model_from_cvxpy_is_rational():
    cp = pytest.importorskip("cvxpy")
    from sdpjordan_cvxpy import from_cvxpy

    X, v = cp.Variable((3, 3), symmetric=True), cp.Variable(2)
    rules = [X >> np.full((3, 3), 1 / 7), cp.sum_squares(v) <= X[0, 1] / 3, cp.norm(v - 0.1) <= 2]
    assert_is_the_problem(from_cvxpy(cp.Problem(cp.Minimize(cp.trace(X) + v[0]), rules)))


def test_a_model_from_picos_is_rational():
    picos = pytest.importorskip("picos")
    from sdpjordan_picos import from_picos

    model, X = picos.Problem(), picos.SymmetricVariable("X", 3)
    model.minimize = picos.trace(X) + X[0, 2] / 3
    model += [X >> 0, X[0, 1] + X[1, 1] == 0.3, X[1, 2] == X[0, 1]]
    assert_is_the_problem(from_picos(model))


def test_a_root_of_the_models_own_is_a_float_and_is_named():
    problem = sj.Problem([1, 0], [[1, -1]], [ROOT], [sj.Nonnegative(2)])
    found = as_fractions(problem)
    assert found.floats() == (1, f"b[0] = {ROOT}") and found.b.fractions() == Fraction(ROOT)


def test_a_quadratic_objective_is_read_from_p_and_not_its_factor():
    P = np.array([[2, 1 / 3], [1 / 3, 5]])
    problem = sj.Problem.from_inequalities([1, 1], np.eye(2), [1, 1], [sj.Nonnegative(2)], P=P)
    found = as_fractions(problem)
    assert found.floats() == (0, "") and not found.column_roots.any()
    assert list(found.P.fractions()) == [2, Fraction(1, 3), Fraction(1, 3), 5]
