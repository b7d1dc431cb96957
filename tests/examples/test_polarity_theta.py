import pytest

pytest.importorskip("picos")

from examples.polarity_theta import main, polarity_graph, theta_model


@pytest.mark.parametrize("q", [2, 3, 7])
def test_graph_has_the_known_order_and_size(q):
    adjacency = polarity_graph(q)
    assert (len(adjacency), adjacency.sum()) == (q * q + q + 1, q * (q + 1) ** 2)


def test_published_theta_prime_and_directly_solved_theta():
    direct = theta_model(polarity_graph(7))
    direct.solve(solver="qics")
    assert main() == pytest.approx({"theta": direct.value, "theta'": 15.743402}, rel=1e-6)
