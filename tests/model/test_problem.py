import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj

GOOD = {"c": [1, 0, 1], "A": [[1, 0, 1]], "b": [1], "cones": [sj.PSD(2)]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"c": [1, 2]}, "c has 2 entries, but the cones take 3"),
        ({"c": [1, np.nan, 1]}, r"c\[1\] is nan"),
        ({"c": [1j, 0, 0]}, "c is complex"),
        ({"c": "abc"}, "c is not an array of numbers"),
        ({"c": np.ones((3, 3))}, "c must be a vector"),
        ({"b": [np.inf]}, r"b\[0\] is inf"),
        ({"b": [1, 2]}, r"A has shape \(1, 3\), but b has 2"),
        ({"A": sp.csc_array([[1, 0, -np.inf]])}, r"A\[0, 2\] is -inf"),
        ({"A": sp.csc_array([[1j, 0, 0]])}, "A is complex"),
        ({"cones": [3]}, r"cones\[0\] is 3"),
        ({"cones": sj.PSD(2)}, "cones must be a list"),
        ({"offset": np.nan}, "offset must be one finite number"),
    ],
)
def test_bad_data_are_named(change, words):
    with pytest.raises(sj.InputError, match=words) as caught:
        sj.Problem(**GOOD | change)
    assert isinstance(caught.value, ValueError) and isinstance(caught.value, sj.Error)


@pytest.mark.parametrize(
    "make", [lambda: sj.PSD(-1), lambda: sj.Free(1.5), lambda: sj.RotatedSecondOrder(1)]
)
def test_impossible_cones_are_refused(make):
    with pytest.raises(sj.InputError):
        make()


def test_the_callers_arrays_are_neither_changed_nor_shared():
    c, b = np.array([1.0, 2.0]), np.array([1.0])
    A = sp.csr_array(([1.0, 0.0, 2.0], [1, 0, 1], [0, 3]), shape=(1, 2))
    problem = sj.Problem(c, A, b, [sj.Nonnegative(2)])
    sj.solve(problem)
    assert A.data.tolist() == [1, 0, 2] and c.flags.writeable
    c[0] = A.data[0] = 7
    assert problem.c[0] == 1 and problem.A.toarray().tolist() == [[0, 3]]


def test_inequality_form_puts_equations_first():
    problem = sj.Problem.from_inequalities(
        [1, 2], [[3, 4]], [5], [sj.Nonnegative(1)], [[6, 7]], [8]
    )
    assert problem.A.toarray().tolist() == [[6, 7, 0], [3, 4, 1]]
    assert problem.b.tolist() == [8, 5] and problem.c.tolist() == [1, 2, 0]
    assert problem.cones == (sj.Free(2), sj.Nonnegative(1))


def test_svec_layout():
    r = np.sqrt(2)
    assert sj.svec([[1, 2, 4], [2, 3, 5], [4, 5, 6]]) == pytest.approx(
        [1, 2 * r, 3, 4 * r, 5 * r, 6]
    )
    assert sj.svec([[1, 2 + 3j], [2 - 3j, 4]]) == pytest.approx([1, 2 * r, 3 * r, 4])
    quaternion = [[[1, 0, 0, 0], [2, 3, 4, 5]], [[2, -3, -4, -5], [6, 0, 0, 0]]]
    assert sj.svec(quaternion) == pytest.approx([1, 2 * r, 3 * r, 4 * r, 5 * r, 6])


@pytest.mark.parametrize("cone", [sj.PSD(5), sj.HermitianPSD(4), sj.QuaternionPSD(3), sj.PSD(1)])
def test_smat_inverts_svec_and_keeps_lengths(cone):
    x = np.random.default_rng(0).standard_normal(cone.dimension)
    matrix = sj.smat(x, type(cone))
    assert sj.svec(matrix) == pytest.approx(x)
    assert np.linalg.norm(matrix) == pytest.approx(np.linalg.norm(x))


def test_svec_and_smat_refuse_what_they_would_misread():
    with pytest.raises(sj.InputError, match=r"entry \(0, 1\)"):
        sj.svec([[1, 2], [3, 4]])
    with pytest.raises(sj.InputError, match="not a PSD block"):
        sj.smat([1, 2, 3, 4])


def test_unpack_gives_one_array_per_cone():
    cones = [sj.Free(2), sj.HermitianPSD(2), sj.QuaternionPSD(2), sj.SecondOrder(3)]
    problem = sj.Problem(np.zeros(15), [], [], cones)
    parts = problem.unpack(np.arange(15))
    assert [part.shape for part in parts] == [(2,), (2, 2), (2, 2, 4), (3,)]
    assert parts[1][0, 1] == pytest.approx((3 + 4j) / np.sqrt(2))


def test_objects_print_their_essentials():
    result = sj.solve(sj.Problem(**GOOD), subspace="opt")
    assert "PSD(2)" in repr(result.reduction.original)
    assert "3 → 1" in repr(result.reduction) and "3 → 1" in result.reduction._repr_html_()
    assert "optimal" in repr(result) and "<table>" in result._repr_html_()


def test_cones_are_printed_in_the_order_of_unpack():
    cones = [sj.Nonnegative(2), sj.PSD(2), sj.PSD(2), sj.Free(1), sj.PSD(3)]
    problem = sj.Problem(np.ones(15), [np.ones(15)], [1], cones)
    for text in (repr(problem), problem._repr_html_()):
        assert "Nonnegative(2), 2 × PSD(2), Free(1), PSD(3)" in text


@pytest.mark.parametrize("call", [sj.solve, sj.reduce, sj.prove])
@pytest.mark.parametrize("tool", ["cvxpy", "picos"])
def test_a_model_in_place_of_a_problem_is_told_the_way(call, tool):
    module = pytest.importorskip(tool)
    model = module.Problem(module.Minimize(0)) if tool == "cvxpy" else module.Problem()
    with pytest.raises(sj.InputError, match=f"sdpjordan_{tool}.from_{tool}"):
        call(model)


@pytest.mark.parametrize("unit", [1, 1j])
def test_svec_gives_the_inner_product_of_a_nearly_symmetric_matrix(unit):
    C = np.array([[1e9, 0, 0], [0, 0, 4 * unit], [0, -3 * np.conj(unit), 0]])
    X = np.array([[0, 0, 0], [0, 1, unit], [0, np.conj(unit), 1]])
    assert sj.svec(C) @ sj.svec(X) == pytest.approx(np.trace(C @ X).real)
