from itertools import product

import numpy as np
import pytest

from examples.compare_solvers import main


def test_every_run_finds_the_theta_number_of_the_cycle(capsys):
    runs, cosine = main(), np.cos(np.pi / 51)
    ways = [(run["solver"], run["reduced"]) for run in runs]
    assert ways == list(product(["clarabel", "qics"], [False, True]))
    for run in runs:
        assert run["status"] == "optimal"
        assert run["objective"] == pytest.approx(51 * cosine / (1 + cosine), rel=1e-6)
    assert capsys.readouterr().out.count("optimal") == 4
