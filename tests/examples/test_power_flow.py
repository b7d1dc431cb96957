import numpy as np
import pytest

import sdpjordan as sj
from examples.power_flow import injections, main, random_network, relaxation


def test_the_voltages_are_feasible_and_meet_the_bound():
    result, voltages = main(300)
    network = random_network(300)
    generated, is_plant = injections(network, voltages) + network.demand, network.capacity > 0
    assert result.status == "optimal"
    assert np.abs(generated[~is_plant]).max() < 1e-5
    assert generated.real.min() > -1e-5 and (generated.real < network.capacity + 1e-5).all()
    assert (np.abs(generated.imag) < network.capacity / 2 + 1e-5).all()
    assert np.abs(np.abs(voltages) - 1).max() < 0.05 + 1e-6
    assert network.price @ (generated.real * is_plant) == pytest.approx(result.objective, rel=1e-5)


def test_the_value_is_that_of_the_whole_matrix():
    problem = relaxation(random_network(20))
    whole = sj.solve(problem, "qics", chordal=False)
    assert sj.solve(problem, chordal=True).objective == pytest.approx(whole.objective, rel=1e-6)
