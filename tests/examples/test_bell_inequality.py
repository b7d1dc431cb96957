import pytest

from examples.bell_inequality import main


def test_the_published_bound_from_the_blocks_of_the_observables():
    result = main()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(0.2508756, abs=1e-6)
    assert [ideal.rank for ideal in result.reduction.ideals] == [18, 11, 9, 7, 6, 6, 5, 4]
