"""Clique trees, against the definitions and against graphs whose cliques are known."""

import numpy as np
import pytest
import scipy.sparse as sp

from sdpjordan.base.budget import Budget, OutOfBudgetError
from sdpjordan.linalg.cliques import clique_tree
from sdpjordan.presolve.chordal.merging import merge, total_cost
from tests.sparse_problems import random_graph


def tree_of(edges, allowed=np.inf):
    return clique_tree(sp.csr_array(edges + edges.T), Budget(allowed))


def assert_is_clique_tree(tree, graph):
    members = tree.members.toarray()
    assert ((members.T @ members) >= graph).all()
    # The cliques with a vertex form a subtree if only one of them has no parent among them.
    is_root = tree.parents == np.arange(len(members))
    is_top = members & (is_root[:, None] | ~members[tree.parents])
    assert (is_top.sum(axis=0) == 1).all() and np.array_equal(is_top.argmax(axis=0), tree.homes)
    common = members.astype(int) @ members.T
    assert ((common == tree.orders).sum(axis=0) == 1).all()


@pytest.mark.parametrize(
    ("edges", "orders"),
    [
        (np.eye(9, k=1), [2] * 8),
        (np.eye(9, k=1) + np.eye(9, k=8), [3] * 7),
        (np.eye(700, k=1) + np.eye(700, k=699), [3] * 698),
        (np.tri(5), [5]),
        (np.eye(3), [1, 1, 1]),
        (sp.block_diag([np.ones((2, 2)), np.ones((4, 4))]).toarray(), [2, 4]),
    ],
    ids=["path", "cycle", "long cycle", "complete", "no edges", "two cliques"],
)
def test_known_cliques(edges, orders):
    assert sorted(tree_of(edges).orders) == orders


@pytest.mark.parametrize("overhead", [0, 100, 3000])
def test_merging_keeps_a_clique_tree_and_lowers_its_cost(overhead):
    def cost(orders, degrees, rows):
        return overhead + orders**3.0 + rows

    rng, lowered = np.random.default_rng(0), 0
    for _ in range(30):
        graph = random_graph(rng, rng.integers(2, 60))
        tree, degrees = tree_of(graph), np.ones(len(graph), dtype=int)
        merged = merge(tree, degrees, 1.0, cost, Budget())
        assert_is_clique_tree(tree, graph)
        assert_is_clique_tree(merged, graph)
        before, after = (total_cost(each, degrees, 1.0, cost) for each in (tree, merged))
        assert after < before or len(merged.orders) == len(tree.orders)
        lowered += after < before
    assert lowered


def test_a_graph_that_fills_in_is_given_up_before_it_is_factored():
    edges = sp.random_array((30_000, 30_000), density=3e-4, rng=0)
    with pytest.raises(OutOfBudgetError):
        tree_of(edges, allowed=0.2)


def test_no_clique_of_a_star_has_many_children():
    star = np.eye(200, dtype=bool)
    star[0] = star[:, 0] = True
    assert_is_clique_tree(tree := tree_of(star), star)
    assert np.bincount(tree.parents).max() <= 3
