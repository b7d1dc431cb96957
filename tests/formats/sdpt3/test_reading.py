from contextlib import nullcontext

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from tests.formats.matlab_samples import SDPT3, cells, level5, save_hdf5
from tests.formats.samples import ROOT2, assert_refused, assert_same, optimum, read_text

pytestmark = pytest.mark.filterwarnings("error")

EXPECTED = sj.Problem(
    [4, 2, ROOT2, 2, 3, 5], [[1, 1, 0, 1, 1, 1]], [2], [sj.PSD(1), sj.PSD(2), sj.Nonnegative(2)]
)
COST = SDPT3["C"][0, 0]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"At": SDPT3["At"].T, "C": SDPT3["C"].T},
        {"At": cells([[1.0, 1, 0, 1]], [[1.0, 1]])},
        {"At": None, "A": cells([sp.eye_array(3, format="csc")], [np.ones((2, 1))])},
        {"K": {"s": 7}},
        {"OPTIONS": {"gaptol": 1e-6, "parbarrier": cells([0], [0])}, "L": [], "Bt": cells([[]])},
    ],
)
def test_ways_of_saving_give_the_same_problem(tmp_path, changes):
    assert_same(read_text(tmp_path, level5(SDPT3 | changes)), EXPECTED)


def test_version_7_3_with_the_variables_in_a_struct(tmp_path):
    save_hdf5(tmp_path / "p.mat", {"problem": SDPT3})
    assert_same(sj.read(tmp_path / "p.mat"), EXPECTED)


def test_svec_runs_down_the_columns_of_the_upper_triangle(tmp_path):
    F = np.array([[1.0, 2, 4], [2, 3, 5], [4, 5, 6]])
    packed = np.array([[1, 2 * ROOT2, 3, 4 * ROOT2, 5 * ROOT2, 6], [1, 0, 1, 0, 0, 1]]).T
    data = {"blk": cells(["s", 3]), "C": F, "b": [1, 2]}
    for At in (packed, cells([F, np.eye(3)])):
        problem = read_text(tmp_path, level5(data | {"At": At}))
        np.testing.assert_allclose(problem.unpack(problem.A[[0]].toarray())[0], F)
        np.testing.assert_allclose(problem.unpack(problem.c)[0], F)


def test_free_and_second_order_blocks(tmp_path):
    # Minimise u + 3v + 4w + t' with u = -2, t = 1 ≥ |(v, w)|, and t' ≥ |v'| = 7.
    At = cells([[[1, 0, 0]]], [np.array([[0, 0, 0, 0, 0], [1, 0, 0, 0, 0], [0, 0, 0, 0, 1]]).T])
    data = {"blk": cells(["u", 1], ["q", [3, 2]]), "At": At, "b": [-2, 1, 7]}
    assert optimum(read_text(tmp_path, level5(data | {"C": cells([1], [[0, 3, 4, 1, 0]])}))) == 0
    with pytest.warns(UserWarning, match="no variable C"):
        assert not read_text(tmp_path, level5(data)).c.any()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"At": None}, "no variable At"),
        ({"b": [1, 2]}, "b has 2 entries, but At has 1 equations"),
        ({"blk": cells(["s", [1, 2]], ["r", 2])}, r"blk\{2,1\} must be one of"),
        ({"blk": cells(["s", 3], ["l", 2])}, r"At\{1\} is 4 × 1, but blk describes 6 rows"),
        ({"blk": cells(["s", [1, 2], 1], ["l", 2, []])}, "low-rank constraints"),
        ({"At": cells([np.ones((4, 1))], [np.ones((2, 3))])}, r"At\{1\} has 1 equations"),
        ({"C": cells([COST])}, "a row for each of the 2 in blk"),
        ({"C": cells([COST + 1], [[3, 5]])}, r"C\{1\}\(1, 2\) lies outside the diagonal blocks"),
        ({"C": cells([COST * 1j], [[3, 5]])}, "complex"),
        ({"OPTIONS": {"parbarrier": cells([[0, 1]], [0])}}, "parbarrier adds logarithms"),
        ({"L": 0}, "L gives limits"),
    ],
)
def test_a_fault_is_named_with_its_cell(tmp_path, changes, message):
    assert_refused(tmp_path, level5(SDPT3 | changes), message)


@pytest.mark.parametrize("storage", [np.array, sp.csc_array])
@pytest.mark.parametrize("sizes", [[3], [2, 3]])
@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("lower", ["zero", "mirrored", "rounded", "other", "alone"])
def test_a_constraint_is_read_from_its_upper_triangle(tmp_path, storage, sizes, count, lower):
    rng = np.random.default_rng(0)
    matrices, rows = [], []
    for _ in range(count):
        blocks = [rng.normal(size=(n, n)) for n in sizes]
        blocks = [np.tril(M) if lower == "alone" else M for M in blocks]
        rows.append(np.concatenate([sj.svec(np.triu(M) + np.triu(M, 1).T) for M in blocks]))
        M = sp.block_diag(blocks).toarray()
        factor = {"zero": 0, "mirrored": 1, "rounded": 1 + 1e-15}.get(lower)
        matrices.append(storage(M if factor is None else np.triu(M) + factor * np.triu(M, 1).T))
    data = {"blk": cells(["s", sizes]), "At": cells(matrices), "C": [], "b": np.ones(count)}
    doubt = pytest.warns(UserWarning, match=r"At\{1,1\}\(2, 1\) differs.*upper triangle")
    with doubt if lower in ("other", "alone") else nullcontext():
        np.testing.assert_allclose(read_text(tmp_path, level5(data)).A.toarray(), rows)


@pytest.mark.parametrize("triangle", [sp.triu, sp.tril, lambda C: C + sp.triu(C, 1)])
def test_a_cost_counts_by_its_symmetric_part(tmp_path, triangle):
    given = triangle(sp.csc_array(COST))
    files = [
        level5(SDPT3 | {"C": cells([sp.csc_array(C)], [[3, 5]])})
        for C in (given, (given + given.T) / 2)
    ]
    with pytest.warns(UserWarning, match=r"C\{1\}\(3, 2\) differs.*symmetric part"):
        problem = read_text(tmp_path, files[0])
    np.testing.assert_allclose(problem.c, read_text(tmp_path, files[1]).c)
