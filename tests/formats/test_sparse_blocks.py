"""A block of a high order costs what its nonzeros do, in `Problem` and in every format."""

import pickle
import tracemalloc
import warnings

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.base import memory
from sdpjordan.formats.conversion import converted
from sdpjordan.formats.files import writable_cones
from sdpjordan.model.problem import cost_of, same_data, snapshot, stored_cost


def far_corners(order, kind, others=()):
    """Entries at both ends of a block that lies between other cones."""
    cones = [*others, kind(order), sj.Nonnegative(2)]
    width = sum(cone.dimension for cone in cones)
    places = np.r_[0:5, width - 6 : width]
    c = sp.coo_array((np.arange(1.0, 12), (places,)), shape=(width,))
    A = sp.csr_array((np.arange(2.0, 13), (np.arange(11) % 2, places)), shape=(2, width))
    return sj.Problem(c, A, [1, 2], cones, offset=3.0)


@pytest.mark.parametrize("others", [(), (sj.Free(1), sj.SecondOrder(3))], ids=["alone", "mixed"])
@pytest.mark.parametrize(
    ("name", "order", "kind"),
    [
        ("a.dat-s", 100_000, sj.PSD),
        ("a.dat-s", 60_000, sj.HermitianPSD),
        ("a.cbf", 100_000, sj.PSD),
        ("a.cbf", 60_000, sj.HermitianPSD),
        ("a.mat", 40_000, sj.PSD),
        ("a.mat", 40_000, sj.HermitianPSD),
    ],
)
def test_a_round_trip_makes_nothing_as_long_as_x(tmp_path, name, order, kind, others):
    tracemalloc.start()
    try:
        problem = far_corners(order, kind, others)
        with warnings.catch_warnings(action="ignore"):
            sj.write(problem, tmp_path / name)
        back = snapshot(pickle.loads(pickle.dumps(sj.read(tmp_path / name))))
        assert f"{back.A.shape[1]:,} variables" in repr(back)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
    expected = converted(problem, writable_cones(name))
    assert (back.cones, back.offset, back.maximize) == (expected.cones, 3.0, False)
    for found, wanted in ((back.A, expected.A), (cost_of(back), cost_of(expected))):
        assert np.array_equal(found.indices, wanted.indices)
        assert found.data == pytest.approx(wanted.data, rel=1e-15)


@pytest.mark.parametrize("name", ["a.dat-s", "a.cbf", "a.mat"])
def test_files_convert_cones_as_convert_does(name):
    cones = [sj.Free(2), sj.PSD(0), sj.HermitianPSD(4), sj.RotatedSecondOrder(4), sj.PSD(3)]
    cones += [sj.HermitianPSD(2), sj.QuaternionPSD(3), sj.HermitianPSD(1), sj.HermitianPSD(4)]
    data = np.random.default_rng(0).standard_normal((4, sum(cone.dimension for cone in cones)))
    problem = sj.Problem(data[0], data[1:] * (data[1:] > 0), np.ones(3), cones)
    found = converted(problem, writable_cones(name))
    expected = sj.convert(problem, writable_cones(name)).problem
    assert found.cones == expected.cones
    assert found.c == pytest.approx(expected.c)
    assert found.A.toarray() == pytest.approx(expected.A.toarray())


def test_matlab_cannot_hold_so_many_entries(tmp_path):
    with pytest.raises(sj.TooLargeError, match=r"\.cbf"), warnings.catch_warnings(action="ignore"):
        sj.write(far_corners(50_000, sj.PSD), tmp_path / "a.mat")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("shape", [(10,), (1, 10), (10, 1)])
@pytest.mark.parametrize("layout", ["coo", "csr", "dok"])
def test_a_sparse_cost_reads_as_a_dense_one(shape, layout):
    c = np.array([0, 0, 2, 0, 0, 0, 0, -1, 0, 0])
    given = sp.coo_array(c.reshape(shape)).asformat(layout)
    problem = sj.Problem(given, [np.ones(10)], [1], [sj.PSD(4)])
    assert same_data(problem, sj.Problem(c, [np.ones(10)], [1], [sj.PSD(4)]))
    assert np.array_equal(problem.c, c) and problem.c is problem.c
    assert not problem.c.flags.writeable
    problem.c = 2 * c
    assert np.array_equal(snapshot(problem).c, 2 * c)


@pytest.mark.parametrize(
    ("c", "words"),
    [
        (sp.csr_array([[0, 0, np.inf, 0, 0, 0]]), r"c\[2\] is inf"),
        (sp.csr_array([[0, 1j, 0, 0, 0, 0]]), "c is complex"),
        (sp.csr_array((2, 3)), "must be a vector"),
        (sp.csr_array((1, 7)), "c has 7 entries"),
    ],
)
def test_a_faulty_sparse_cost_is_named(c, words):
    with pytest.raises(sj.InputError, match=words):
        sj.Problem(c, [np.ones(6)], [1], [sj.PSD(3)])


def test_the_dense_cost_is_refused_from_an_estimate(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**9)
    with pytest.raises(sj.TooLargeError, match=r"40\.0 GB"):
        _ = far_corners(100_000, sj.PSD).c


def test_a_long_array_of_zeros_is_not_copied(monkeypatch):
    monkeypatch.setattr(memory, "SMALL", 1000)
    given = far_corners(100, sj.PSD)
    problem = sj.Problem(given.c, given.A, given.b, given.cones)
    assert sp.issparse(stored_cost(problem)) and np.array_equal(problem.c, given.c)
