"""Exact certificates, against known fractions and in plain Python fractions."""

import math
from fractions import Fraction as F

import numpy as np
import pytest

import sdpjordan as sj
from benchmarks.families import cp_rank, hamming, kneser
from tests.instances import FOLDER, needs_instances
from tests.problems import cycle_edges, theta_problem
from tests.proofs.planted import planted


def exactly(problem, **options):
    proof = sj.prove(problem, exact=True, **options)
    again = sj.verify(problem, proof)
    assert (again.status, again.lower, again.upper) == (proof.status, proof.lower, proof.upper)
    assert (again.exact.lower, again.exact.upper) == (proof.exact.lower, proof.exact.upper)
    assert again.assumptions == proof.assumptions
    return proof


@pytest.mark.parametrize(
    ("make", "value"),
    [
        (lambda: hamming(5), F(16, 3)),
        (lambda: hamming(8), F(32)),
        (lambda: kneser(9, 3), math.comb(8, 2)),
        (lambda: cp_rank(1), 3),
    ],
)
def test_known_values(make, value):
    proof = exactly(make())
    assert (proof.status, proof.value, type(proof.value)) == ("enclosed", value, F)
    assert F(repr(proof.lower)) <= value <= F(repr(proof.upper)) < value + 1e-12
    assert f"value {value}" in repr(proof)


@needs_instances
@pytest.mark.parametrize("shift", range(5))
def test_the_cp_rank_bound_without_an_interior_in_any_basis(shift, monkeypatch):
    def shifted(*arguments, seed=0, **options):
        return sj.solve(*arguments, seed=100 * seed + shift, **options)

    monkeypatch.setattr("sdpjordan.proofs.solves.solve", shifted)
    assert exactly(sj.read(FOLDER / "frlib" / "cprank_2.mat")).value == -9


@pytest.mark.parametrize("kind", ["interior", "equations", "inequalities"])
def test_planted_optima_are_found_and_no_other(kind):
    cases = [planted(seed, kind, scaled=False) for seed in range(4)]
    values = [exactly(case.problem).value for case in cases]
    assert values == [case.value for case in cases]


@pytest.mark.parametrize("kind", ["infeasible", "unbounded"])
def test_planted_rays_are_found(kind):
    for case in (planted(seed, kind, scaled=False) for seed in range(4)):
        proof = exactly(case.problem)
        assert not case.refutes(proof) and (proof.exact.points or proof.value == case.value)


@pytest.mark.parametrize("length", [5, 7, 9])
def test_an_irrational_optimum_is_enclosed_and_has_no_value(length):
    proof, cosine = exactly(theta_problem(length, cycle_edges(length))), math.cos(math.pi / length)
    assert proof.value is None and proof.status == "enclosed"
    assert proof.lower < length * cosine / (1 + cosine) < proof.upper < proof.lower + 1e-6


@pytest.mark.parametrize("maximize", [False, True])
def test_the_points_are_laid_out_as_unpack_does(maximize):
    """The least eigenvalue of C is 1/3, and a cone holds |(3, 4)| = 5."""
    C, sign = np.array([[2, 1j], [-1j, 2]]) / 3, -1 if maximize else 1
    A = np.zeros((3, 7))
    A[0, :4], A[1, 5], A[2, 6] = sj.svec(np.eye(2, dtype=complex)), 1, 1
    c, cones = sign * np.r_[sj.svec(C), 1, 0, 0], [sj.HermitianPSD(2), sj.SecondOrder(3)]
    proof = exactly(sj.Problem(c, A, [1, 3, 4], cones, maximize=maximize, offset=0.1))
    exact, half, third = proof.exact, F(1, 2), F(1, 3)
    assert proof.value == sign * F(16, 3) + F(1, 10)
    assert (sign * exact.y).tolist() == [third, F(3, 5), F(4, 5)]
    assert exact.x[0].tolist() == [[[half, 0], [0, -half]], [[0, half], [half, 0]]]
    assert exact.s[0].tolist() == [[[third, 0], [0, third]], [[0, -third], [third, 0]]]
    assert (exact.x[1].tolist(), exact.s[1].tolist()) == ([5, 3, 4], [1, F(-3, 5), F(-4, 5)])
    assert "1/10 for 0.1" in proof.assumptions[0]


@pytest.mark.parametrize(
    ("bound", "side", "bounds"),
    [
        (F(9, 4), None, (None, F(9, 4))),
        ("2.23606798", None, (None, F("2.23606798"))),
        (2.236, None, (F("2.236"), None)),
        (2, "lower", (2, None)),
        (2, "upper", (None, None)),
        ("2.23606797", "upper", (None, None)),
    ],
)
def test_a_bound_is_proved_at_that_very_value_or_not_at_all(bound, side, bounds):
    proof = exactly(theta_problem(5, cycle_edges(5)), bound=bound, side=side)
    assert (proof.exact.lower, proof.exact.upper) == bounds
    assert proof.status == ("one_sided" if any(bounds) else "unproved")


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_side_is_proved_alone(side, exact):
    proof = sj.prove(hamming(5), side=side, exact=exact)
    assert proof.status == "one_sided" and not proof.notes and proof.value is None
    assert getattr(proof, side) == pytest.approx(16 / 3)


def test_what_cannot_be_exact_is_refused_by_name():
    cones = [sj.Nonnegative(2)]
    with pytest.raises(sj.InputError, match=r"A\[0, 1\] = 3.14159"):
        sj.prove(sj.Problem([1, 1], [[1, math.pi]], [1], cones), exact=True)
    with pytest.raises(sj.InputError, match=r"c\[0\] = 2.71828"):
        sj.prove(sj.Problem([math.e, 1], [[1, 1]], [1], cones, maximize=True), exact=True)
    wide = np.random.default_rng(0).random((1, 5000))
    with pytest.raises(sj.InputError, match=r"A\[0, \d+\] = 0\."):
        sj.prove(sj.Problem(np.ones(5000), wide, [1], [sj.Free(5000)]), exact=True, time_limit=0)
    squares = sj.Problem.from_inequalities([1, 1], np.eye(2), [1, 1], cones, P=np.eye(2))
    with pytest.raises(sj.InputError, match="linear objective"):
        sj.prove(squares, exact=True)


@pytest.mark.parametrize(
    "options",
    [{"side": "both"}, *({"bound": b} for b in ("1/0", math.nan, "1e99999999", 10**5000, []))],
    ids=range(6),
)
def test_bad_options_are_refused(options):
    with pytest.raises(sj.InputError, match=next(iter(options))):
        sj.prove(hamming(3), **options)


def test_without_time_nothing_is_claimed():
    proof = sj.prove(hamming(5), exact=True, time_limit=0)
    assert proof.status == "unproved" and proof.exact.x is None and "time limit" in proof.notes[0]


def test_a_slack_may_equal_a_coordinate_off_the_diagonal():
    """The least eigenvalue of C is 1/3, but X₁₂ ≥ 0 leaves only 2/3."""
    A, c = [[1, 0, 1, 0], [0, 1, 0, -1]], [*sj.svec(np.array([[2, 1], [1, 2]]) / 3), 0]
    problem = sj.Problem(c, A, [1, 0], [sj.PSD(2), sj.Nonnegative(1)])
    assert exactly(problem).value == F(2, 3)
    assert abs(sj.solve(problem, digits=30).precise.objective - F(2, 3)) < 1e-29
