from math import comb

import pytest

from examples.covering_design import main


@pytest.mark.parametrize(("points", "block", "subset"), [(10, 7, 5), (9, 5, 4), (7, 3, 2)])
def test_value_is_the_counting_bound(points, block, subset):
    result = main(points, block, subset)
    value, blocks = comb(points, subset) / comb(block, subset), comb(points, block)
    assert (result.status, result.reduction.dimension) == ("optimal", 2)
    assert result.objective == pytest.approx(value, rel=1e-6)
    assert result.x[:blocks] == pytest.approx(value / blocks, rel=1e-6)
