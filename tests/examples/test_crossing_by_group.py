import pytest

pytest.importorskip("cvxpy")

from examples import crossing_by_group


@pytest.mark.parametrize(("m", "published"), [(7, 4.3593), (8, 5.859986)])
def test_published_values(m, published):
    assert crossing_by_group.main(m).value == pytest.approx(published, rel=1e-5)
