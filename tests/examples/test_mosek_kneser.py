from math import comb

import pytest

pytest.importorskip("mosek")

from examples.mosek_kneser import main


@pytest.mark.parametrize(("points", "size"), [(5, 2), (10, 4)])
def test_task_holds_the_erdos_ko_rado_bound(points, size):
    result, value = main(points, size)
    assert result.status == "optimal"
    assert value == pytest.approx(comb(points - 1, size - 1), rel=1e-6)
