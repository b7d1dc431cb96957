"""Clique orders, on graphs whose chordal extensions are known."""

import numpy as np
import pytest
import scipy.sparse as sp

from sdpjordan.model.fill import clique_orders


@pytest.mark.parametrize(
    ("edges", "orders"),
    [
        (np.eye(9, k=1), [2] * 8),
        (np.eye(9, k=1) + np.eye(9, k=8), [3] * 7),
        (np.eye(400, k=1) + np.eye(400, k=399), [3] * 398),
        (np.tri(5), [5]),
        (np.eye(3), [1, 1, 1]),
        (sp.block_diag([np.ones((2, 2)), np.ones((4, 4))]).toarray(), [2, 4]),
    ],
    ids=["path", "cycle", "long cycle", "complete", "no edges", "two cliques"],
)
def test_clique_orders(edges, orders):
    assert sorted(clique_orders(sp.csr_array(edges))) == orders
