"""`digits` against closed forms, in every cone and with or without symmetry."""

import json
import pickle
import tracemalloc
from decimal import Context
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.base.budget import Budget
from sdpjordan.formats.solution_json import parse_solution, write_solution
from sdpjordan.model.layout import Layout
from sdpjordan.solving.digits import asking
from tests.instances import FOLDER, needs_instances

pytest.importorskip("flint")

DIGITS = 30


def root(number):
    number = Fraction(number)
    return Fraction(Context(150).sqrt(number.numerator * number.denominator)) / number.denominator


def assert_right(result, truth, digits=DIGITS):
    assert result.status == "optimal" and result.precise.digits == digits, result.notes
    assert abs(result.precise.objective - truth) <= (abs(truth) or 1) * Fraction(10) ** -digits


def theta(n, steps):
    eye = np.eye(n)
    edges = {tuple(sorted((i, (i + step) % n))) for i in range(n) for step in steps}
    rows = [sj.svec(np.outer(eye[i], eye[j]) + np.outer(eye[j], eye[i])) for i, j in edges]
    A, b = [sj.svec(eye), *rows], np.eye(len(rows) + 1)[0]
    return sj.Problem(sj.svec(np.ones((n, n))), A, b, [sj.PSD(n)], maximize=True)


def paley(q):
    return theta(q, {k * k % q for k in range(1, q)})


def least_eigenvalue(C, cone):
    identity = np.zeros(C.shape, C.dtype)
    identity[(range(len(C)), range(len(C)), 0)[: C.ndim]] = 1
    return sj.Problem(sj.svec(C), [sj.svec(identity)], [1], [cone(len(C))], offset=0.1)


def tridiagonal(n):
    """The Laplacian of a weighted path has the least eigenvalue 0."""
    D = np.diff(np.eye(n), axis=0)
    return D.T * (np.arange(1, n) / 3) @ D


def dense(n):
    v = np.arange(1.0, n + 1)
    B = np.random.default_rng(0).integers(-3, 4, (n, n)) @ (v @ v * np.eye(n) - np.outer(v, v))
    return B.T @ B


QUATERNIONS = np.array([[[1, 0, 0, 0], [1, 1, 1, 2]], [[1, -1, -1, -2], [1, 0, 0, 0]]], float)
TENTH = Fraction(1, 10)
CASES = {
    "5-cycle": (lambda: theta(5, [1]), root(5)),
    "Paley": (lambda: paley(29), root(29)),
    "path": (lambda: least_eigenvalue(tridiagonal(5), sj.PSD), TENTH),
    "dense": (lambda: least_eigenvalue(dense(12), sj.PSD), TENTH),
    "complex": (
        lambda: least_eigenvalue(np.array([[1, 1 / 3 + 1j], [1 / 3 - 1j, 2]]), sj.HermitianPSD),
        Fraction(3, 2) - root(Fraction(49, 36)) + TENTH,
    ),
    "quaternion": (lambda: least_eigenvalue(QUATERNIONS, sj.QuaternionPSD), 1 - root(7) + TENTH),
    "second-order": (
        lambda: sj.Problem([1, 0, 0], [[0, 1, 0], [0, 0, 3]], [0.1, 1], [sj.SecondOrder(3)]),
        root(Fraction(109, 900)),
    ),
    "rotated": (
        lambda: sj.Problem([1, 3, 0], [[0, 0, 1]], [1], [sj.RotatedSecondOrder(3)]),
        root(6),
    ),
    "free and dependent": (
        lambda: sj.Problem.from_inequalities(
            [1, 1, 1], -np.eye(3)[:1], [-1 / 7], [sj.Nonnegative(1)], [[1, -3, -3]] * 2, [0, 0]
        ),
        Fraction(4, 21),
    ),
    "quadratic": (
        lambda: sj.Problem.from_inequalities(
            [1, 0], [[0, -1]], [-1], [sj.Nonnegative(1)], P=np.array([[3, 1], [1, 0.7]])
        ),
        Fraction(7, 20) - Fraction(2, 3),
    ),
    "singular quadratic": (
        lambda: sj.Problem.from_inequalities(
            [0, 1], [[0, -1], [1, 0]], [-1, -4], [sj.Nonnegative(2)], P=np.outer([1, 3], [1, 3]) / 7
        ),
        Fraction(15, 14),
    ),
    "zero": (lambda: sj.Problem([1, 0], [[1, 1]], [1], [sj.Nonnegative(2)]), 0),
    "constant": (
        lambda: sj.Problem([2, 4], [[1, 2]], [1 / 3], [sj.Nonnegative(2)]),
        Fraction(2, 3),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_value_is_right_and_the_points_solve_the_problem(name):
    build, truth = CASES[name]
    result = sj.solve(problem := build(), digits=DIGITS)
    assert_right(result, truth)
    precise, sense = result.precise, -1 if problem.maximize else 1
    x, s = (
        np.concatenate([sj.svec(as_numbers(part)) if part.ndim > 1 else part for part in parts])
        for parts in (precise.x, precise.s)
    )
    x, y, s = (vector.astype(float) for vector in (x, precise.y, s))
    assert problem.A @ x == pytest.approx(problem.b, abs=1e-13)
    assert sense * (problem.c - y @ problem.A) == pytest.approx(s, abs=1e-13 * abs(problem.c).max())
    assert problem.b @ y + problem.offset == pytest.approx(float(truth), abs=1e-13)


def as_numbers(matrix):
    matrix = matrix.astype(float)
    return matrix @ [1, 1j] if matrix.shape[2:] == (2,) else matrix


def test_the_long_vectors_are_right_in_fractions_and_survive_pickling():
    precise = pickle.loads(pickle.dumps(sj.solve(paley(13), digits=40).precise))
    [X], [S], tiny = precise.x, precise.s, Fraction(10) ** -40
    assert {type(entry) for entry in (*X.flat, *S.flat, *precise.y)} == {Fraction}
    assert abs(X.trace() - 1) < tiny and abs(X[0, 1]) < tiny and abs(X.sum() - root(13)) < tiny
    assert abs(S[0, 0] + 1 - precise.y[0]) < tiny and abs((X * S).sum()) < tiny


def test_a_symmetry_that_holds_only_roughly_is_not_used():
    """The presolve takes these costs for equal, and the value is the smaller."""
    problem = sj.Problem([1, 1 + 1e-10, 1 - 1e-10], [[1, 1, 1]], [1], [sj.Nonnegative(3)])
    assert_right(sj.solve(problem, subspace="signed", digits=DIGITS), 1 - Fraction(10) ** -10)


def test_a_float_is_read_as_itself_and_a_note_says_so():
    result = sj.solve(sj.Problem([1], [[3]], [np.pi], [sj.Nonnegative(1)]), digits=DIGITS)
    assert_right(result, Fraction(np.pi) / 3)
    assert f"b[0] = {np.pi}" in result.notes[-1]


def test_digits_that_are_not_reached_are_not_claimed():
    problem = sj.Problem([0, 0, 1], np.eye(3)[:2], [1, 1], [sj.Exponential()])
    result = sj.solve(problem, digits=DIGITS)
    digits = result.precise.digits
    assert 4 <= digits < 16 and f"Only {digits} of the {DIGITS} digits" in result.notes[-1]
    assert abs(result.precise.objective - np.e) <= np.e * 10**-digits
    assert result.precise.x[0].astype(float) == pytest.approx(result.x)


@pytest.mark.parametrize("digits", [3, DIGITS])
def test_rows_that_agree_only_to_rounding_give_no_false_digits(digits):
    """As fractions, the two rows pin the point at another value."""
    row = np.array([np.pi, np.e, np.euler_gamma])
    problem = sj.Problem([1, 2, 3], [row, row * np.log(3)], [1, np.log(3)], [sj.Nonnegative(3)])
    precise = sj.solve(problem, digits=digits).precise
    assert precise.digits == 0 and precise.objective == pytest.approx(1 / np.pi, abs=0.01)


@pytest.mark.parametrize("free", [0, 1])
def test_a_wide_problem_takes_no_square_of_its_variables(free):
    def peak(n):
        k = np.arange(n)
        A = np.c_[np.ones((2, free)) * [[0], [1]], [np.ones(n), k % 7]]
        cones = [sj.Free(free), sj.Nonnegative(n)]
        problem = sj.Problem(np.r_[[0] * free, 1 + k], A, [1, 1 / 3], cones)
        tracemalloc.start()
        try:
            assert_right(sj.solve(problem, "clarabel", digits=DIGITS), Fraction(4 - free, 3))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(7)  # Imports would count.
    assert peak(500) < 8 * peak(125)


def test_no_fraction_is_read_without_time_for_all(monkeypatch):
    a = np.random.default_rng(0).uniform(1, 2, 1000)
    result = sj.solve(sj.Problem(np.ones(len(a)), [a], [1], [sj.Nonnegative(len(a))]))
    monkeypatch.setattr(Budget, "time_left", 1e-6)
    monkeypatch.setattr(asking, "as_fractions", pytest.fail)
    assert "time limit" in asking.with_digits(result, DIGITS, "auto", 0, Budget()).notes[-1]


def test_there_are_none_unless_asked_for_or_without_an_optimum():
    assert sj.solve(theta(5, [1])).precise is None
    assert sj.solve(sj.Problem([1], [[1]], [-1], [sj.Nonnegative(1)]), digits=20).precise is None


@pytest.mark.parametrize("digits", [0, -3, 2.5, True, "40", 10**6])
def test_bad_digits_are_refused(digits):
    with pytest.raises(sj.InputError, match="digits must be"):
        sj.solve(theta(5, [1]), digits=digits)


def test_a_solution_file_holds_them_and_still_opens(tmp_path):
    problem, path = theta(5, [1]), tmp_path / "answer.json"
    write_solution(sj.solve(problem, digits=40), path)
    precise = json.loads(path.read_text())["precise"]
    total = sum(Fraction(entry) for row in precise["x"][0] for entry in row)
    for found in (Fraction(precise["objective"]), Fraction(precise["y"][0]), total):
        assert abs(found - root(5)) < Fraction(10) ** -39
    assert parse_solution(path.read_bytes(), problem).status == "optimal"


def test_in_cvxpy():
    cp = pytest.importorskip("cvxpy")
    from sdpjordan_cvxpy import SDPJordan

    X, v = cp.Variable((2, 2), hermitian=True), cp.Variable(2)
    energy = cp.real(cp.trace(np.array([[0, 1 + 1j], [1 - 1j, 0]]) @ X))
    rules = [X >> 0, cp.real(cp.trace(X)) == 1, cp.sum_squares(v) <= 1 / 3]
    model = cp.Problem(cp.Minimize(energy + cp.sum_squares(v - [0.6, 0.8])), rules)
    model.solve(solver=SDPJordan(), digits=DIGITS)
    assert_right(model.solver_stats.extra_stats, (1 - root(Fraction(1, 3))) ** 2 - root(2))


def test_in_picos():
    picos = pytest.importorskip("picos")
    import sdpjordan_picos

    model, X = picos.Problem(), picos.SymmetricVariable("X", 5)
    model.maximize = picos.sum(X)
    model += [X >> 0, picos.trace(X) == 1, *(X[i, (i + 1) % 5] == 0 for i in range(5))]
    sdpjordan_picos.configure(model, digits=DIGITS)
    assert_right(model.solve(solver="sdpjordan").info["result"], root(5))


@needs_instances
@pytest.mark.parametrize("name", ["control1", "truss1"])
def test_thirty_digits_agree_with_forty(name):
    problem = sj.read(FOLDER / f"sdplib/{name}.dat-s")
    assert_right(sj.solve(problem, digits=30), sj.solve(problem, digits=40).precise.objective)


def complementary(cone, rng):
    """Entries of two points of the cone, in small integers, whose product is 0."""
    if isinstance(cone, sj.Free | sj.Nonnegative):
        x = rng.integers(0, 3, cone.size)
        return x, (x == 0) * rng.integers(0, 3, cone.size) * isinstance(cone, sj.Nonnegative)
    if isinstance(cone, sj.SecondOrder):
        return np.array([5, 3, -4, 0]), np.array([5, -3, 4, 0])
    if isinstance(cone, sj.RotatedSecondOrder):
        return np.array([1, 2, 2]), np.array([2, 1, -2])
    v, B = (rng.integers(-2, 3, (cone.size, k, 2)) @ [1, 1j] for k in (1, rng.integers(1, 4)))
    v, B = (v.real, B.real) if isinstance(cone, sj.PSD) else (v, B)
    B = (v.conj().T @ v) * B - v @ (v.conj().T @ B)
    return sj.svec(v @ v.conj().T), sj.svec(B @ B.conj().T)


def planted(seed):
    """Copies of a problem with a known value, some with the signs of rows and entries turned."""
    rng = np.random.default_rng(seed)
    kinds = [sj.PSD(3), sj.HermitianPSD(3), sj.SecondOrder(4), sj.RotatedSecondOrder(3)]
    cones = list(rng.choice([*kinds, sj.Free(2), sj.Nonnegative(3)], 3, replace=False))
    x, s = map(np.concatenate, zip(*(complementary(cone, rng) for cone in cones), strict=True))
    layout, weights = Layout(cones), np.ones(len(x))
    for blocks in layout.matrices:
        weights[blocks.coordinates] = blocks.weights
    A = rng.integers(-2, 3, (rng.integers(1, len(x)), len(x))) * weights
    y, copies, b = rng.integers(-2, 3, len(A)), int(rng.integers(1, 4)), np.rint(A @ x)
    c, signs = np.rint((s + y @ A) / weights) * weights, np.ones(len(x))
    for blocks in layout.matrices:
        signs[blocks.starts[:, None] + 1 + np.arange(blocks.cone.degree)] = -1
        signs[blocks.diagonal[:, 1:2] + 1 + np.arange(blocks.cone.degree)] = -1
    rows = sp.block_diag([A * (-signs) ** k for k in range(copies)])
    sides, costs = (
        np.concatenate([v * t**k for k in range(copies)]) for v, t in ((b, -1), (c, signs))
    )
    return sj.Problem(costs / 7, rows, sides / 3, cones * copies), Fraction(copies * int(b @ y), 21)


@pytest.mark.parametrize("seed", range(12))
def test_every_digit_that_is_claimed_is_right(seed):
    problem, truth = planted(seed)
    result = sj.solve(problem, digits=DIGITS)
    assert_right(result, truth)
