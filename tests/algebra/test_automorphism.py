import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.algebra import jordan
from sdpjordan.algebra.automorphism import cholesky
from sdpjordan.base.budget import Budget
from sdpjordan.model.layout import Layout
from sdpjordan.presolve.recentre import moving
from tests.problems import interior_point

CONES = [sj.PSD(4), sj.Nonnegative(2), sj.SecondOrder(4), sj.HermitianPSD(3), sj.PSD(4)]
CONES += [sj.RotatedSecondOrder(5), sj.QuaternionPSD(2), sj.SecondOrder(2)]
LAYOUT = Layout(CONES)
EYE = np.eye(LAYOUT.dimension)


def some(rng):
    return cholesky(LAYOUT, interior_point(CONES, rng))


def test_the_factor_takes_the_identity_to_its_point():
    x = interior_point(CONES, np.random.default_rng(0))
    assert cholesky(LAYOUT, x)(jordan.identity(LAYOUT) * LAYOUT.weights) == pytest.approx(x)
    with pytest.raises(np.linalg.LinAlgError):
        cholesky(LAYOUT, -x)


@pytest.mark.parametrize("transposed", [False, True])
def test_operations_agree_with_the_matrices(transposed):
    rng = np.random.default_rng(1)
    g, h = (k.adjoint if transposed else k for k in (some(rng), some(rng)))
    G = g(EYE).T
    assert g.adjoint(EYE) == pytest.approx(G)
    assert pytest.approx(EYE) == g.inverse(EYE).T @ G
    assert pytest.approx(G @ h(EYE).T) == (g @ h)(EYE).T
    assert g.times_adjoint()(EYE) == pytest.approx(G @ G.T)
    assert moving.matrix(g, np.arange(len(G)), Budget()).toarray() == pytest.approx(G)


def test_the_boundary_stays_the_boundary():
    rng = np.random.default_rng(2)
    x = jordan.apply_spectral(LAYOUT, rng.standard_normal(len(EYE)), lambda v: np.maximum(v, 0))
    image = some(rng)(x * LAYOUT.weights) / LAYOUT.weights
    before, after = (jordan.eigenvalues(LAYOUT, point) for point in (x, image))
    assert after.min() > -1e-12 and np.array_equal(before > 1e-9, after > 1e-9)
