"""Estimates of a factorisation, against the factor itself."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from sdpjordan.base.budget import Budget, OutOfBudgetError
from sdpjordan.linalg.elimination import symbolic_factor
from sdpjordan.linalg.fill import gram_fill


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


@pytest.mark.parametrize("nodes", [20_000, 200_000])
def test_ordering_a_random_graph_is_given_up_before_it_costs_more_than_allowed(nodes):
    ends = np.random.default_rng(0).integers(nodes, size=(2, 20 * nodes))
    graph, budget = sp.csr_array((np.ones(20 * nodes), ends), (nodes, nodes)), Budget(2.0)
    charge, asked = budget.charge, []
    budget.charge = lambda seconds: asked.append(seconds) or charge(seconds)
    with pytest.raises(OutOfBudgetError):
        symbolic_factor(graph + graph.T, budget)
    assert sum(asked) < 2 * budget.allowed
