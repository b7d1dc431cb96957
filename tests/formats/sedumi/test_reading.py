import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import sdpjordan as sj
from tests.formats.samples import ROOT2, assert_same

A = np.array([[1, 2, 3, 4, 5, 6, 7, 8, 1, 4, 0, 2], [0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]])
C = np.array([1, 0, 0, 0, 0, 0, 0, 0, 3, 1, 1, 3])
CLEAN = {"A": A, "b": [1, 2], "c": C, "K": {"f": 1, "l": 1, "q": 3, "r": 3, "s": 2}}
EXPECTED = sj.Problem(
    [*C[:8], 3, ROOT2, 3],
    [[*A[0, :8], 1, 2 * ROOT2, 2], [*A[1, :8], 0, 0, 1]],
    [1, 2],
    [sj.Free(1), sj.Nonnegative(1), sj.SecondOrder(3), sj.RotatedSecondOrder(3), sj.PSD(2)],
)


def read(folder, variables, **options):
    scipy.io.savemat(
        folder / "p.mat", {k: v for k, v in variables.items() if v is not None}, **options
    )
    return sj.read(folder / "p.mat")


def save_hdf5(path, variables):
    """The layout of MATLAB's `save -v7.3`: transposed arrays, and groups for the rest."""

    def store(group, name, value):
        if isinstance(value, dict):
            group = group.create_group(name)
            for field, item in value.items():
                store(group, field, item)
        elif sp.issparse(value):
            group = group.create_group(name)
            group.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
            group["jc"], group["ir"] = value.indptr.astype("u8"), value.indices.astype("u8")
            group["data"] = value.data
        elif not np.size(value):
            group[name] = np.zeros(2, "u8")
            group[name].attrs["MATLAB_empty"] = np.uint8(1)
        elif np.iscomplexobj(value):
            group[name] = np.atleast_2d(value).T.copy().view([("real", "f8"), ("imag", "f8")])
        else:
            group[name] = np.atleast_2d(value).T

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            store(file, name, value)
    with open(path, "r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"A": A.T},
        {"A": None, "At": sp.csc_array(A.T.astype(float))},
        {"A": None, "At": A},
        {"A": A.astype(np.uint8), "c": C.astype(np.float32), "b": sp.csc_array([[1.0, 2.0]])},
        {"K": CLEAN["K"] | {"s": [0, 2], "xcomplex": [], "p": 0, "sos": {"type": "none"}}},
        {"title": "text", "cells": np.array([[1], "a"], dtype=object)},
    ],
)
@pytest.mark.parametrize("compressed", [False, True])
def test_ways_of_saving_give_the_same_problem(tmp_path, changes, compressed):
    assert_same(read(tmp_path, CLEAN | changes, do_compression=compressed), EXPECTED)


def test_variables_may_sit_in_one_struct(tmp_path):
    assert_same(read(tmp_path, {"problem": CLEAN}), EXPECTED)


def test_empty_b_is_zero_and_c_may_be_a_matrix(tmp_path):
    problem = read(tmp_path, {"A": np.eye(2, 4), "b": [], "c": np.eye(2), "K": {"s": 2}})
    assert problem.b.tolist() == [0, 0] and problem.c.tolist() == [1, 0, 1]


def test_complex_data_act_as_in_sedumi(tmp_path):
    rng = np.random.default_rng(0)
    At, c, G = (rng.normal(size=(*shape, 2)) @ [1, 1j] for shape in [(12, 3), (12,), (2, 2)])
    X, Y = G + G.conj().T, np.array([[1.0, 2.0], [2.0, 5.0]])
    x = np.concatenate([[1 + 2j, 9, 3 + 4j, 5], X.ravel(order="F"), Y.ravel()])
    K = {"f": 1, "q": 3, "s": [2, 2], "scomplex": 1, "xcomplex": [1, 3], "ycomplex": [3, 1]}
    variables = {"At": At, "b": At.conj().T @ x, "c": c, "K": K}
    problem = read(tmp_path, variables)
    point = np.concatenate([[1, 2, 9, 3, 5, 4], sj.svec(X), sj.svec(Y)])
    assert problem.cones == (sj.Free(2), sj.SecondOrder(4), sj.HermitianPSD(2), sj.PSD(2))
    assert len(problem.b) == 5
    np.testing.assert_allclose(problem.A @ point, problem.b)
    assert problem.c @ point == pytest.approx(np.vdot(c, x).real)
    assert_same(read(tmp_path, variables | {"At": None, "A": At.conj().T}), problem)
    save_hdf5(tmp_path / "h.mat", variables)
    assert_same(sj.read(tmp_path / "h.mat"), problem)


def test_version_7_3(tmp_path):
    path, sparse = tmp_path / "p.mat", sp.csc_array(A.astype(float))
    save_hdf5(path, CLEAN | {"A": sparse, "K": CLEAN["K"] | {"scomplex": []}})
    assert_same(sj.read(path), EXPECTED)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(sj.InputError, match="truncated or damaged"):
        sj.read(path)
    sparse.indices[0] = 99
    save_hdf5(path, CLEAN | {"A": sparse})
    with pytest.raises(sj.InputError, match=r"sparse matrix A is damaged.*out of range"):
        sj.read(path)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"K": None}, "no struct K"),
        ({"b": None}, "no variable b"),
        ({"b": [1, 2, 3]}, "b has 3 entries, but A has 2 equations"),
        ({"c": C[1:]}, "c has 11 entries, but K describes 12"),
        ({"K": {"l": 11}}, "A is 2 × 12, but K describes 11"),
        ({"K": {"l": 11.5}}, r"K\.l holds 11\.5"),
        ({"K": {"l": 9, "ep": 1}}, r"K\.ep declares exponential"),
        ({"K": CLEAN["K"] | {"scomplex": 2}}, r"K\.scomplex lists 2"),
        ({"A": np.where(A == 3, np.nan, A)}, r"A\(1, 3\) is nan"),
        ({"A": "text"}, "A is not a matrix"),
    ],
)
def test_a_fault_is_named_with_its_field(tmp_path, changes, message):
    with pytest.raises(sj.InputError, match=message):
        read(tmp_path, CLEAN | changes)
