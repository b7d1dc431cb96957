"""Each way of factoring the rows gives the projection that a dense SVD does."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

from sdpjordan.base.arrays import reduce_rows
from sdpjordan.base.budget import Budget
from sdpjordan.linalg.independence import independent_rows
from sdpjordan.linalg.rowspace import RowSpace


def banded(rows, rng):
    return sp.diags_array(rng.uniform(1, 2, (2, rows)), offsets=[0, 1], shape=(rows, rows + 1))


MATRICES = {
    "no rows": lambda rng: sp.csr_array((0, 4)),
    "disjoint": lambda rng: sp.kron(sp.eye_array(5), [[1, -2, 3]]),
    "dense": lambda rng: rng.standard_normal((20, 50)),
    "dependent": lambda rng: rng.standard_normal((30, 10)) @ rng.standard_normal((10, 50)),
    "badly scaled": lambda rng: rng.standard_normal((9, 20)) * np.logspace(-8, 8, 9)[:, None],
    "banded": lambda rng: banded(600, rng),
    "banded and dependent": lambda rng: sp.vstack(
        [A := banded(600, rng).tocsr(), A[:300] + A[300:]]
    ),
    "one dense column": lambda rng: sp.hstack(
        [sp.eye_array(700, 699), np.ones((700, 1)), np.zeros((700, 2))]
    ),
    "random sparse": lambda rng: sp.hstack(
        [sp.random_array((1200, 400), density=0.01, rng=rng), sp.eye_array(1200)]
    ),
}


@pytest.fixture(params=MATRICES, scope="module")
def case(request):
    A = sp.csr_array(MATRICES[request.param](np.random.default_rng(0)), dtype=float)
    A.eliminate_zeros()
    unit = A.toarray() / np.linalg.norm(A.toarray(), axis=1, keepdims=True)
    return A, scipy.linalg.orth(unit.T, rcond=1e-10) if len(unit) else unit.T


def test_projection_and_least_squares(case):
    A, basis = case
    rows, x = RowSpace(A, Budget()), np.random.default_rng(1).standard_normal(A.shape[1])
    expected = pytest.approx(basis @ (x @ basis), abs=1e-9)
    assert rows.project(x) == expected
    assert rows.coefficients(x) @ A == expected
    assert rows.least_norm(A @ x)[0] == expected


def test_independent_rows_span_the_same_space(case):
    A, basis = case
    kept = A[independent_rows(A, np.random.default_rng(0), Budget())].toarray()
    assert len(kept) == basis.shape[1]
    assert not len(kept) or np.linalg.matrix_rank(
        kept / np.abs(kept).max(axis=1, keepdims=True)
    ) == len(kept)


def test_dependent_rows_of_a_large_sparse_matrix():
    # The incidence matrix of a connected graph has rank one less than its number of nodes.
    nodes = 5000
    A = sp.csr_array(
        sp.eye_array(nodes) - sp.eye_array(nodes, k=1) - sp.eye_array(nodes, k=1 - nodes)
    )
    assert len(independent_rows(A, np.random.default_rng(0), Budget())) == nodes - 1


def test_thousands_of_dense_rows_of_low_rank_are_thinned():
    """A subspace without a sparse basis leaves such rows."""
    rng = np.random.default_rng(0)
    A = rng.standard_normal((3100, 260)) @ rng.standard_normal((260, 800))
    kept = independent_rows(sp.csr_array(A), rng, Budget())
    assert len(kept) == np.linalg.matrix_rank(A[kept]) == 260


@pytest.mark.parametrize("rows", [300, 20_000])
def test_a_huge_multiple_of_one_row_hides_no_other_coefficient(rows):
    rng = np.random.default_rng(0)
    places = np.repeat(np.arange(rows), 3), rng.integers(3 * rows, size=3 * rows)
    A = sp.hstack([5 * sp.eye_array(rows), sp.csr_array((np.ones(3 * rows), places))], "csr")
    y = np.append(1e9, rng.standard_normal(rows - 1))
    assert np.abs(RowSpace(A, Budget()).coefficients(y @ A) - y).max() < 1e-5


@pytest.mark.parametrize("size", [1e-9, 1.0, 1e9])
def test_an_iterative_projection_is_as_accurate_at_any_size(size):
    rng = np.random.default_rng(0)
    A = sp.csr_array(sp.hstack([banded(2000, rng), 3 * sp.eye_array(2000)]))
    x = rng.standard_normal(A.shape[0]) @ A
    assert RowSpace(A, Budget()).project(size * x) / size == pytest.approx(x, abs=1e-11)


@pytest.mark.parametrize("operation", [np.add, np.maximum, np.minimum, np.lcm], ids=str)
@pytest.mark.parametrize("count", [20, 20_000])
def test_short_rows_are_reduced_alike_however_many(operation, count):
    values = np.random.default_rng(0).integers(1, 9, (count, 2))
    bounds = np.append(0, np.arange(0, 2 * count + 1, 2))
    A = sp.csr_array((np.ones(2 * count), np.tile([0, 1], count), bounds))
    assert list(reduce_rows(operation, A, values.ravel())) == [0, *operation.reduce(values, axis=1)]
