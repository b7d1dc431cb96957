"""A face proves no more than it knows."""

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.checking.faces import proven_face
from sdpjordan.checking.judge import check
from sdpjordan.checking.verdict import Flaw, Verdict
from tests.boundary import SETTINGS, planted


def tilted(angle, mixing=None):
    """X = diag(0, 0, 1) is feasible. The first row exposes a face, which the second tilts.

    On that face the second row reads `angle`·X₂₂ = 0, which leaves the third without a solution.
    """
    rows = [np.diag([1.0, 0, 0]), np.fliplr(np.diag([1.0, 0, 1])), np.diag([0.0, -1, 1])]
    mixing = np.eye(3) if mixing is None else mixing
    A = [sj.svec(mixing @ row @ mixing.T) for row in rows]
    exposing = sj.Solution("primal_infeasible", y=np.array([-1.0, -angle, 0]))
    return sj.Problem(np.zeros(6), A, [0, 0, 1], [sj.PSD(3)]), exposing


def rotation(seed):
    return np.linalg.qr(np.random.default_rng(seed).standard_normal((3, 3)))[0]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("angle", [1e-7, 1e-8, 1e-9, 1e-11])
def test_a_tilt_that_the_certificate_hides_is_seen_in_the_rows(angle, seed):
    problem, exposing = tilted(angle, rotation(seed))
    assert proven_face(problem, [exposing], of_x=True).tilt == pytest.approx(angle, rel=0.99)


@pytest.mark.parametrize("seed", range(4))
def test_a_face_without_tilt_is_pinned_down_in_any_basis(seed):
    problem, exposing = tilted(0.0, rotation(seed))
    assert proven_face(problem, [exposing], of_x=True).tilt < 1e-14


@pytest.mark.parametrize("angle", [1e-7, 1e-8, 1e-9])
def test_no_ray_on_a_tilted_face_proves_a_feasible_problem_infeasible(angle):
    problem, exposing = tilted(angle)
    ray = sj.Solution("primal_infeasible", y=np.array([0, 1 / angle, 1]))
    on_face = proven_face(problem, [exposing], of_x=True).compress(-ray.y @ problem.A)
    assert np.linalg.eigvalsh(sj.smat(on_face))[0] > 0.9
    assert not check(problem, ray, 1e-8, exposing=[exposing]).passed


@pytest.mark.parametrize(
    ("tilt", "error", "speaks"), [(1e-8, 0, True), (0, 0, False), (1e-8, 1, False)]
)
def test_a_nearly_feasible_point_speaks_only_against_a_blurred_face(tilt, error, speaks):
    ray = Verdict(sj.Solution("primal_infeasible", y=np.ones(1)), (0, 0), flaw=Flaw.NONE, tilt=tilt)
    point = Verdict(sj.Solution("inaccurate"), (error, 0, 1, 1, 1, 1), objective=0.0)
    assert point.speaks_against(ray) is speaks


@pytest.mark.parametrize("index", range(len(SETTINGS)), ids=map(str, SETTINGS))
def test_no_claim_contradicts_a_planted_point(index):
    cases = [planted(seed) for seed in range(15 * index, 15 * index + 15)]
    results = [sj.solve(case.problem, "clarabel", **SETTINGS[index]) for case in cases]
    assert not any(map(lambda case, result: case.contradicts(result), cases, results))
    assert sum(result.status != "inaccurate" for result in results) > len(cases) / 2


def test_the_planted_points_are_feasible():
    """Asked only for feasibility, a solver's best effort comes close on every problem."""
    for seed in range(20):
        problem, dual, _ = planted(seed)
        side = (problem.c, 0 * problem.b) if dual else (0 * problem.c, problem.b)
        result = sj.solve(sj.Problem(side[0], problem.A, side[1], problem.cones), "clarabel")
        assert max(result.errors[2:4] if dual else result.errors[:2]) < 1e-6
