"""Estimates of a factorisation, against the factor itself."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from sdpjordan.model.fill import gram_fill


@pytest.mark.parametrize(
    "parent_of", [lambda k: k - 1, lambda k: (k - 1) // 2], ids=["path", "tree"]
)
def test_blocks_that_are_tied_in_a_tree_fill_in_little(parent_of):
    children = np.repeat(np.arange(1, 8000), 6)
    rows = np.arange(len(children))
    ends = np.r_[rows, rows], np.r_[children, parent_of(children)]
    pattern = sp.csr_array((np.ones(2 * len(rows)), ends))
    gram = (pattern @ pattern.T + sp.eye_array(len(rows))).tocsc()
    factor = splu(gram, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).L
    flops = np.sum(np.diff(factor.indptr) ** 2.0)
    assert flops / 2 < gram_fill(pattern).flops < 10 * flops
