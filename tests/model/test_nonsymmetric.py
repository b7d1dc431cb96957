"""Power cones with different exponents in one batch, against closed forms."""

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.checking.cones import cone_violation
from sdpjordan.model.layout import Layout

ALPHAS = np.array([0.7, 0.2, 0.5, 0.2, 0.9, 0.7])
CONES = [*map(sj.Power, ALPHAS)]


def means(alphas, inequalities):
    """Maximise the sum of all z with x = 2 and y = 3."""
    count, cones = len(alphas), [*map(sj.Power, alphas)]
    if inequalities:
        G, h = sp.kron(sp.eye_array(count), [[0], [0], [-1]]), np.tile([2, 3, 0], count)
        return sj.Problem.from_inequalities(np.ones(count), G, h, cones, maximize=True)
    A, c = sp.kron(sp.eye_array(count), np.eye(2, 3)), np.tile([0, 0, 1], count)
    return sj.Problem(c, A, np.tile([2, 3], count), cones, maximize=True)


def test_the_exponents_share_a_batch_and_are_counted_apart():
    layout = Layout([sj.Exponential(), *CONES])
    assert [batch.cones for batch in layout.blocks] == [[sj.Exponential()], CONES]
    counts = {sj.Power(0.9): 1, sj.Power(0.7): 2, sj.Power(0.5): 1, sj.Power(0.2): 2}
    assert layout.census() == counts | {sj.Exponential(): 1}


@pytest.mark.parametrize("dual", [False, True])
@pytest.mark.parametrize("block", range(len(ALPHAS)))
def test_each_block_is_held_to_its_own_exponent(block, dual):
    x, y = (2 / ALPHAS, 3 / (1 - ALPHAS)) if dual else (2, 3)
    rows = np.column_stack(np.broadcast_arrays(2, 3, 0.999 * x**ALPHAS * y ** (1 - ALPHAS)))
    assert cone_violation(Layout(CONES), rows.ravel(), 0.0, dual) == 0
    rows[block, 2] *= 1.01
    assert 1e-3 < cone_violation(Layout(CONES), rows.ravel(), 0.0, dual) < 0.1


@pytest.mark.parametrize("inequalities", [False, True])
@pytest.mark.parametrize("subspace", ["none", "signed", "opt", "data"])
@pytest.mark.parametrize("solver", ["clarabel", "scs"])
def test_only_equal_exponents_are_merged(solver, subspace, inequalities):
    result = sj.solve(means(ALPHAS, inequalities), solver, subspace, "decomposed")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(np.sum(2**ALPHAS * 3 ** (1 - ALPHAS)), rel=1e-6)
    left = sorted(c.alpha for c in result.reduction.problem.cones if isinstance(c, sj.Power))
    assert left == sorted(set(ALPHAS) if subspace in ("signed", "opt") else ALPHAS)


def test_a_conversion_keeps_the_exponents():
    cones = [sj.Power(0.3), sj.RotatedSecondOrder(3), sj.Power(0.6)]
    problem = sj.Problem(np.ones(9), np.ones((1, 9)), [1], cones)
    converted = sj.convert(problem, [sj.Power, sj.SecondOrder]).problem
    assert converted.cones == (sj.Power(0.3), sj.SecondOrder(3), sj.Power(0.6))


@pytest.mark.parametrize(("cost", "status"), [(1.5, "optimal"), (1.7, "dual_infeasible")])
def test_a_ray_is_found_in_the_one_block_that_has_it(cost, status):
    # (1, 1, z) is in the dual cone up to |z| = 2 for the exponent 0.5, and up to 1.65 for 0.2.
    problem = sj.Problem([1, 1, cost] * 2, [], [], [sj.Power(0.5), sj.Power(0.2)])
    assert sj.solve(problem).status == status
