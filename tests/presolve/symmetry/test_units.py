"""A reduction has no judge behind it, so it must keep the value in any units."""

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.model.problem import layout_of
from tests.problems import hamming_edges, random_problem, theta_problem

SUBSPACES = ["auto", "opt", "signed", "01", "partition", "coordinate", "data", "none"]


def heard(rng):
    """The least trace of a matrix variable that gives each of two receivers its due."""
    h, size = rng.normal(size=(2, 3)), 6
    G = -np.vstack([[sj.svec(np.outer(v, v)) for v in h], np.eye(size)])
    cones = [sj.Nonnegative(2), sj.PSD(3)]
    return sj.Problem.from_inequalities(sj.svec(np.eye(3)), G, np.r_[-1, -2, np.zeros(size)], cones)


def sparse_program(rng):
    A = rng.integers(1, 4, (4, 9)) * (rng.random((4, 9)) < 0.3) + np.eye(4, 9)
    return sj.Problem(rng.uniform(1, 2, 9), A, A @ rng.uniform(1, 2, 9), [sj.Nonnegative(9)])


KINDS = [
    heard,
    sparse_program,
    lambda rng: theta_problem(8, hamming_edges(3, [2])),
    lambda rng: random_problem([sj.Free(2), sj.SecondOrder(3), sj.PSD(3), sj.PSD(2)], 5, rng),
]


def in_other_units(problem, rng):
    """Each row and variable has a unit of its own, or one of two."""
    layout, is_free = layout_of(problem), rng.random() < 0.5

    def units(count):
        return 10.0 ** (rng.uniform(-6, 6, count) if is_free else rng.choice([0, -11], count))

    rows, columns = units(len(problem.b)), layout.between(units(layout.dimension))
    A = sp.diags_array(rows) @ problem.A @ sp.diags_array(columns)
    data = problem.c * columns, A, problem.b * rows, problem.cones
    return sj.Problem(*data, maximize=problem.maximize, offset=problem.offset)


def values(kind, subspace, seed):
    problem = kind(rng := np.random.default_rng(seed))
    reduced = sj.reduce(in_other_units(problem, rng), subspace, noise=0).problem
    return [sj.solve(p, "clarabel", "none", noise=0).objective for p in (reduced, problem)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("seed", "subspace"), list(enumerate(SUBSPACES)))
def test_a_reduction_keeps_the_value_in_any_units(kind, subspace, seed):
    found, truth = values(kind, subspace, seed)
    assert found == pytest.approx(truth, rel=1e-5)


@pytest.mark.parametrize("subspace", ["signed", "opt"])
def test_a_symmetry_survives_a_part_in_other_units(subspace):
    theta = theta_problem(8, hamming_edges(3, [2]))
    A, b = sp.block_diag([theta.A, 1e-10 * theta.A]), np.tile(theta.b, 2)
    both = sj.Problem(np.r_[theta.c, 3e-10 * theta.c], A, b, theta.cones * 2, maximize=True)
    reduced, alone = sj.reduce(both, subspace).problem, sj.reduce(theta, subspace).problem
    assert len(reduced.c) == 2 * len(alone.c)
    assert sj.solve(reduced).objective == pytest.approx(4 * sj.solve(alone).objective, rel=1e-6)


def test_scaled_data_are_searched_only_in_canonical_units(caplog):
    theta, rng = theta_problem(64, hamming_edges(6, [2, 3])), np.random.default_rng(0)
    columns = layout_of(theta).between(rng.uniform(0.5, 2, len(theta.c)))
    scaled = sj.Problem(theta.c * columns, theta.A * columns, theta.b, theta.cones, maximize=True)
    with caplog.at_level("INFO", "sdpjordan"):
        result = sj.solve(scaled, "clarabel")
    assert result.objective == pytest.approx(sj.solve(theta).objective, rel=1e-6)
    assert result.reduction.dimension <= 7
    assert caplog.messages.count("Searching for the signed subspace") == 1
