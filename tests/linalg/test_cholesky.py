"""The test of definiteness on a packed triangle, against eigenvalues."""

import numpy as np
import pytest

from sdpjordan.linalg.cholesky import is_packed_definite


@pytest.mark.parametrize("order", [1, 2, 3, 8, 9, 130])
def test_a_packed_matrix_is_definite_just_above_its_smallest_eigenvalue(order):
    matrix = np.random.default_rng(order).standard_normal((order, order))
    matrix += matrix.T
    diagonal = matrix.diagonal() - np.linalg.eigvalsh(matrix)[0]
    triangle = matrix[np.tril_indices(order)]
    assert is_packed_definite(triangle, diagonal + 1e-9)
    assert not is_packed_definite(triangle, diagonal - 1e-9)
    assert not is_packed_definite(triangle, diagonal * np.nan)
    assert np.array_equal(triangle, matrix[np.tril_indices(order)])
