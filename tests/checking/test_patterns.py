"""The judge of a factor and a sparse slack agrees with the judge of the whole vectors."""

from dataclasses import replace

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.base.budget import Budget
from sdpjordan.checking.original import Original
from sdpjordan.checking.patterns import directions_of, on_pattern, scaled_factor, with_factor
from sdpjordan.model.patterns import ShortVector
from sdpjordan.model.problem import snapshot
from sdpjordan.presolve.chordal.extension import extension_of
from sdpjordan.presolve.chordal.step import splitting_of
from sdpjordan.solving.reading import Reading
from tests.sparse_problems import OUTCOMES, gaussian, random_problem

SIZES = (1e-12, 1e-9, 1e-7, 1e-5, 1e-3, 1.0)


def solved(seed, outcome):
    problem = snapshot(random_problem(seed, outcome))
    step = splitting_of(extension_of(problem, Budget(), 1.0), Budget())
    split = Reading.split_by(Original(problem), step)
    found = sj.solve(split.root.problem, "clarabel", "none")
    verdict = split.judge(sj.Solution(found.status, found.x, found.y, found.s), 1e-8)
    assert verdict.solution.status == outcome
    return problem, step.pattern, *verdict.vectors


def verdicts(problem, pattern, status, x, y, s):
    """`x` is a short vector and a factor, which need not agree."""
    directions = np.zeros((1, 1)) if x is None else directions_of(x[1])
    short = with_factor(on_pattern(problem, pattern), pattern, directions)
    whole = sj.Solution(status, y=y, s=None if s is None else ShortVector(pattern, s).whole)
    if x is not None:
        x = x[0]
        factor = scaled_factor(directions, x[len(pattern.outside) + pattern.diagonal])
        whole = replace(whole, x=ShortVector(pattern, x, factor).whole)
    sparse = Original(short).judge(sj.Solution(status, x, y, s), 1e-8)
    return sparse, Original(problem).judge(whole, 1e-8)


def corruptions(rng, short, pattern, x, y, s, size):
    """Each keeps some of the conditions, so that another has to give it away."""
    outside, V = x.values[: len(pattern.outside)], x.factor
    moved = V + size * gaussian(rng, V.shape, False)
    step = size * rng.standard_normal(len(y))
    sense, good = -1 if short.maximize else 1, (x.values, V)
    yield (np.append(outside, pattern.product(moved)), moved), y, s.values
    yield good, y + step, s.values
    yield good, y + step, s.values - sense * (step @ short.A)
    yield good, y, s.values + size * np.eye(len(s.values))[rng.integers(len(s.values))]


@pytest.mark.parametrize("seed", range(6))
def test_the_same_figures_for_good_and_corrupted_optima(seed):
    problem, pattern, x, y, s = solved(seed, "optimal")
    rng, short, passes = np.random.default_rng(seed), on_pattern(problem, pattern), set()
    for size in SIZES:
        for answer in corruptions(rng, short, pattern, x, y, s, size):
            sparse, dense = verdicts(problem, pattern, "optimal", *answer)
            assert sparse.objective == pytest.approx(dense.objective, rel=1e-12)
            for ours, theirs in zip(
                (*sparse.errors, sparse.largest_error),
                (*dense.errors, dense.largest_error),
                strict=True,
            ):
                assert theirs - 1e-11 <= ours * (1 + 1e-9) <= 1.06 * theirs + 1e-11
            assert sparse.uncertainty >= dense.uncertainty * (1 - 1e-3) - 1e-11
            assert sparse.passed == dense.passed or 0.9 < dense.miss <= 1
            passes.add(sparse.passed)
    assert passes == {True, False}


@pytest.mark.parametrize("seed", range(6))
def test_an_x_that_its_factor_does_not_vouch_for_fails(seed):
    """The step keeps the equations, and x·s, and so the value. Only the cone is left."""
    problem, pattern, x, y, s = solved(seed, "optimal")
    rng, short = np.random.default_rng(seed), on_pattern(problem, pattern)
    rows, step = np.vstack([short.A.toarray(), s.values]), rng.standard_normal(len(s.values))
    step -= np.linalg.lstsq(rows, rows @ step)[0]
    for size in SIZES:
        wrong = x.values + size * step, x.factor
        sparse, dense = verdicts(problem, pattern, "optimal", wrong, y, s.values)
        assert sparse.errors.primal_cone >= dense.errors.primal_cone - 1e-11
        assert dense.passed or not sparse.passed
    assert not sparse.passed and sparse.errors.primal_equations < 1e-8


@pytest.mark.parametrize("outcome", OUTCOMES[1:])
@pytest.mark.parametrize("seed", range(4))
def test_the_same_verdicts_on_good_and_corrupted_rays(seed, outcome):
    problem, pattern, x, y, _ = solved(seed, outcome)
    rng, passes = np.random.default_rng(seed), []
    for size in (0.0, *SIZES, 10.0, 100.0):
        if x is None:
            ray = None, y + size * np.abs(y).max() * rng.standard_normal(len(y)), None
        else:
            V = x.factor * (1 + size * gaussian(rng, x.factor.shape, False))
            inside = pattern.product(V) if size else x.values[len(pattern.outside) :]
            ray = (np.append(x.values[: len(pattern.outside)], inside), V), None, None
        sparse, dense = verdicts(problem, pattern, outcome, *ray)
        assert sparse.passed == dense.passed
        assert sparse.worst >= 0.999 * dense.worst - 1e-11
        passes.append(sparse.passed)
    assert passes[0] and not all(passes)


def test_a_datum_off_the_pattern_is_noticed():
    problem, pattern, *_ = solved(0, "optimal")
    off = np.setdiff1d(np.arange(len(problem.c)), pattern.coordinates)[0]
    unit = np.eye(len(problem.c))[off] * 1e-300
    for c, A in ((problem.c + unit, problem.A), (problem.c, problem.A.toarray() + unit)):
        assert on_pattern(sj.Problem(c, A, problem.b, problem.cones), pattern) is None
