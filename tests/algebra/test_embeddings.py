import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.algebra.embeddings import embed_cone
from tests.problems import random_problem

ALL = [
    sj.Free(2),
    sj.Nonnegative(2),
    sj.SecondOrder(4),
    sj.SecondOrder(2),
    sj.RotatedSecondOrder(5),
]
ALL += [sj.PSD(2), sj.PSD(0), sj.HermitianPSD(3), sj.QuaternionPSD(2), sj.QuaternionPSD(3)]


@pytest.mark.parametrize(
    ("cone", "accepted", "target"),
    [
        (sj.QuaternionPSD(3), {sj.PSD, sj.HermitianPSD}, sj.HermitianPSD(6)),
        (sj.QuaternionPSD(3), {sj.PSD}, sj.PSD(12)),
        (sj.QuaternionPSD(2), {sj.PSD, sj.QuaternionPSD, sj.SecondOrder}, sj.SecondOrder(6)),
        (sj.HermitianPSD(2), {sj.PSD, sj.SecondOrder}, sj.SecondOrder(4)),
        (sj.SecondOrder(3), {sj.PSD}, sj.PSD(2)),
        (sj.SecondOrder(5), {sj.PSD}, sj.PSD(5)),
        (sj.PSD(1), {sj.PSD, sj.Nonnegative}, sj.Nonnegative(1)),
    ],
)
def test_the_smallest_accepted_cone_is_chosen(cone, accepted, target):
    assert embed_cone(cone, accepted, smallest=True).cones == (target,)


@pytest.mark.parametrize(
    "accepted",
    [
        {sj.PSD},
        {sj.Nonnegative, sj.HermitianPSD},
        {sj.Free, sj.RotatedSecondOrder, sj.QuaternionPSD},
    ],
)
@pytest.mark.parametrize("maximize", [False, True])
def test_a_converted_problem_solves_the_original(accepted, maximize):
    problem = random_problem(ALL, 9, np.random.default_rng(1), maximize)
    conversion = sj.convert(problem, accepted)
    assert set(map(type, conversion.problem.cones)) <= accepted and not conversion.problem.maximize
    found = sj.solve(conversion.problem, subspace="none")
    lifted = conversion.lift(sj.Solution(found.status, found.x, found.y, found.s))
    assert problem.c @ lifted.x + 0.5 == pytest.approx(sj.solve(problem).objective, rel=1e-6)
    sense = -1 if maximize else 1
    assert lifted.s == pytest.approx(sense * (problem.c - lifted.y @ problem.A), abs=1e-5)


def test_an_impossible_conversion_names_the_cone():
    problem = sj.Problem(np.ones(6), [], [], [sj.PSD(3)])
    with pytest.raises(sj.InputError, match=r"PSD\(3\) cannot be written over .* Nonnegative"):
        sj.convert(problem, [sj.Nonnegative])
