"""Each inequality of the verifier, held against exact arithmetic where it is most nearly false."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.model.layout import Layout
from sdpjordan.proofs.verifier import cones, equations, points, rounding
from sdpjordan.proofs.verifier.rounding import Ball, UnprovedError
from sdpjordan.proofs.verifier.systems import System
from tests.proofs.verifier.rational import DATA, UNIT, exactly, in_cones, is_semidefinite

ULP = 2.0**-52
NONE = sp.csr_array((0, 0))


def passes(check, *arguments):
    try:
        with np.errstate(all="ignore"):
            return check(*arguments) is not False
    except UnprovedError:
        return False


def magnitudes(ball):
    return abs(exactly(ball.centre)) + exactly(ball.radius)


def residuals_hold_the_worst_data_and_point():
    rng = np.random.default_rng(0)
    cases = [
        # Every addition rounds down.
        (np.ones((1, 200)), np.append(1.0, np.full(199, ULP / 2)), np.zeros(200), [0.0]),
        # The product underflows.
        ([[1e-200]], [1e-200], [0.0], [0.0]),
        ([[1e-200]], [0.0], [1e-200], [0.0]),
        *((rng.random((3, 2)), rng.random(2), rng.random(2) * r, rng.random(3)) for r in (0, 1e30)),
    ]
    for A, centre, radius, b in cases:
        z = Ball(np.array(centre), np.array(radius))
        found = rounding.residual(sp.csr_array(np.array(A)), z, np.array(b))
        A, b = exactly(A), exactly(b)
        error = abs(b - A @ exactly(centre) - exactly(found.centre))
        worst = error + DATA * (abs(b) + abs(A) @ magnitudes(z)) + abs(A) @ exactly(radius)
        assert (exactly(found.radius) >= worst).all()


def overflow_and_nan_prove_nothing():
    """Both sides of t² ≥ |w|² would be infinite."""
    for w in (2e200, np.inf, np.nan):
        assert not _is_inside([sj.SecondOrder(2)], [1e200, w], [0, 0])
    assert not _is_inside([sj.SecondOrder(2)], [1e-200, 2e-200], [0, 0])


def _is_inside(kinds, centre, radius):
    ball, n = Ball(np.array(centre, float), np.array(radius, float)), len(centre)
    return passes(cones.is_inside, Layout(kinds), ball, np.ones(n), np.zeros(n, dtype=bool))


def a_ball_that_leaves_a_cone_is_refused():
    cases = {sj.Nonnegative(1): [2], sj.SecondOrder(2): [2, 1], sj.PSD(2): [2, 1, 2]}
    cases |= {sj.RotatedSecondOrder(3): [2, 2, 1], sj.HermitianPSD(2): [2, 1, 1, 2]}
    for cone, centre in cases.items():
        assert _is_inside([cone], centre, np.full(len(centre), 0.01))
        for radius in 2.1 * np.eye(len(centre)):
            assert not _is_inside([cone], centre, radius)


def a_point_on_the_edge_of_a_cone_passes_only_if_it_is_inside():
    rng = np.random.default_rng(0)
    for _ in range(25):
        w, v = rng.standard_normal(4), rng.standard_normal((3, 2))
        edges = {sj.SecondOrder(5): [np.linalg.norm(w), *w], sj.PSD(3): sj.svec(v @ v.T)}
        edges[sj.RotatedSecondOrder(6)] = [3.0, w @ w / 6, *w]
        for cone, x in edges.items():
            assert not _is_inside([cone], x, np.zeros(len(x))) or in_cones([cone], exactly(x))


def the_diagonal_is_lowered_by_the_error_of_cholesky():
    """Higham's bound, with a margin that went through a million roundings itself."""
    for n, margin in ((1, 0.0), (40, 0.0), (2, 0.3)):
        lowered = Fraction(cones.lowered(np.full(n, 0.7), np.full(n, margin))[0])
        needed = Fraction(margin) * (1 + 10**6 * UNIT) + n * (n + 3) * UNIT * Fraction(0.7)
        assert lowered <= Fraction(0.7) - needed


def a_margin_is_taken_off_the_diagonal():
    assert cones.exceeds(sp.eye_array(2, format="csr"), np.full(2, 0.99))
    assert not cones.exceeds(sp.eye_array(2, format="csr"), np.ones(2))


def a_distance_does_not_underflow():
    system = equations.Equations(sp.csr_array([[1e120]]), np.array([1e-120]), np.array([1e120]))
    assert system.enclose(np.zeros(1), 1.0).radius[0] >= 1e-240


def _handed_to_cholesky(module, check, *arguments):
    """The matrix less its margin, which a check would prove to be definite."""
    seen = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "exceeds", lambda *pair: seen.extend(pair) or True)
        check(*arguments)
    return exactly(seen[0]) - np.diag(exactly(seen[1]))


def a_floor_is_below_the_gram_matrix_of_the_worst_data():
    # In the second row, every addition of a square rounds up.
    for row in ([3.0], np.append(1.0, np.full(300, np.sqrt(0.6 * ULP)))):
        system = equations.Equations(sp.csr_array([row, row]), np.zeros(2), np.ones(len(row)))
        system.scaled = system.scaled[:1]
        B = exactly(row) * Fraction(system.scales[0]) * (1 - DATA)
        proved = _handed_to_cholesky(equations, system.require_independence, 2.0**-60)
        assert B @ B - Fraction(2.0**-60) >= proved[0, 0]


def a_ball_reaches_the_solution_of_the_worst_data():
    rng = np.random.default_rng(0)
    for _ in range(8):
        A = sp.csr_array(rng.random((3, 3)) * [[1, 1, 0], [1, -1, 0], [1, 1, 1]])
        point, weights, floor = rng.random(3), rng.random(3), rng.random() / 100
        b = A @ point + 1e-15 * rng.standard_normal(3)
        system = equations.Equations(A, b, weights)
        radius = system.enclose(point, floor).radius
        core = rounding.residual(A[:2], Ball(point, np.zeros(3)), b[:2])
        misses = exactly(system.scales) * magnitudes(core)
        reached = (exactly(radius) / exactly(weights))[:2] ** 2 * Fraction(floor)
        assert (reached >= misses @ misses).all()
        last = rounding.residual(A[2:], Ball(point, radius * [1, 1, 0]), b[2:])
        assert Fraction(radius[2]) * Fraction(A[2, 2]) * (1 - DATA) >= magnitudes(last)[0]


def convexity_has_a_margin_for_the_worst_data():
    P = sp.csr_array([[1, 0.5], [0.5, 4]])
    proved = _handed_to_cholesky(points, points.require_convexity, P, sp.csr_array((0, 2)))
    assert is_semidefinite(exactly(P) * (1 + DATA * np.array([[-1, 1], [1, -1]])) - proved)


def an_objective_bound_holds_for_the_whole_ball():
    rng = np.random.default_rng(0)
    for case in range(40):
        c, P, z = rng.random(6), rng.random((6, 6)), Ball(rng.random(6), rng.random(6))
        P, z = (P + P.T, z) if case % 2 else (0 * P, Ball(z.centre, 0 * z.radius))
        g = rounding.residual(-sp.csr_array(P), z, 2 * c) if P.any() else Ball(2 * c, 0 * c)
        problem = sj.Problem(c, [], [], [sj.Free(6)])
        system = System("primal", problem, sp.csr_array(P) if P.any() else NONE)
        # With this offset the bound is far smaller than its terms.
        problem.offset = -points.objective_bound(system, z) * (1 - 2e-6) * (case % 2)
        bound = points.objective_bound(system, z)
        top = exactly(z.centre) + exactly(z.radius)
        worst = (exactly(c) @ top + top @ exactly(P) @ top / 2) * (1 + DATA) + problem.offset
        value = rounding.residual(sp.csr_array(-g.centre[None]), z, np.array([2 * problem.offset]))
        stated = exactly(value.centre) + exactly(value.radius) + exactly(g.radius) @ magnitudes(z)
        assert min(Fraction(bound), Fraction(str(bound))) >= max(worst, stated[0] / 2)
