"""A matrix that is known on the cliques comes back as a thin factor, whatever its rank."""

import numpy as np
import pytest
import scipy.sparse as sp

from sdpjordan.base.budget import Budget
from sdpjordan.linalg.cliques import clique_tree
from sdpjordan.presolve.chordal.completion import complete
from tests.sparse_problems import gaussian, random_graph


def completed(graph, entry):
    tree = clique_tree(sp.csr_array(graph), Budget())
    high, low = sp.tril(tree.members.T @ tree.members, format="csr").sorted_indices().nonzero()
    keys, upper = high.astype(int) * graph.shape[0] + low, entry(low, high)
    V = complete(tree, keys, upper)
    assert V.shape == (graph.shape[0], tree.orders.max())
    return upper, (V[low] * V[high].conj()).sum(axis=1), low, high


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("rank", [1, 2, 40])
def test_each_entry_is_kept_beside_its_own_diagonals(rank, is_complex):
    rng = np.random.default_rng(rank)
    for _ in range(15):
        order = rng.integers(2, 40)
        scales = 10.0 ** rng.uniform(-6, 6, order) * (rng.random(order) < 0.9)
        W = gaussian(rng, (order, rank), is_complex) * scales[:, None]
        X, sizes = W @ W.conj().T, np.linalg.norm(W, axis=1)
        given, found, low, high = completed(random_graph(rng, order), lambda i, j, X=X: X[i, j])
        assert (np.abs(found - given) <= 1e-12 * sizes[low] * sizes[high]).all()


def test_errors_do_not_build_up_along_a_path():
    order, rng = 20_000, np.random.default_rng(0)
    graph = sp.diags_array([1.0] * 7, offsets=range(-3, 4), shape=(order, order))
    W = gaussian(rng, (order, 2), True)
    given, found, *_ = completed(graph, lambda i, j: (W[i] * W[j].conj()).sum(axis=1))
    assert np.abs(found - given).max() < order * np.finfo(float).eps * np.abs(given).max()


@pytest.mark.parametrize("error", [1e-10, 1e-6, 1.0])
def test_indefinite_blocks_only_get_a_larger_diagonal(error):
    rng = np.random.default_rng(1)
    w, noise = rng.standard_normal(30) * (rng.random(30) < 0.8), rng.uniform(-1, 1, (30, 30))
    X = np.outer(w, w) + error * (noise + noise.T)
    given, found, low, high = completed(random_graph(rng, 30), lambda i, j: X[i, j])
    assert found[low != high] == pytest.approx(given[low != high], abs=1e-12)
    assert (found - given).min() > -1e-12 and (found - given).max() < 100 * error
