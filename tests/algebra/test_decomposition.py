"""Planted algebras, hidden by rotations, are recovered."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sdpjordan as sj
from benchmarks.families import small_blocks
from tests import oracle
from tests.planted import ideals_of, perturbed, plant

seeds = st.integers(0, 2**32 - 1)
SHAPES = [
    [(3, 1)],
    [(4, 2)],
    [(3, 4)],
    [(2, 3)],
    [(2, 4), (2, 2)],
    [(3, 2), (3, 2), (1, 1)],
    [(2, 5), (4, 1)],
]


@pytest.mark.parametrize("shapes", SHAPES, ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_kinds_and_ranks_are_recovered(shapes, seed):
    planted = plant(np.random.default_rng(seed), shapes)
    reduction = sj.reduce(planted.problem, seed=seed)
    assert reduction.subspace == "opt" and ideals_of(reduction) == planted.ideals


@given(seeds)
def test_the_subspace_is_that_of_the_plain_algorithm(seed):
    planted = plant(np.random.default_rng(seed))
    reduction, basis = (
        sj.reduce(planted.problem, seed=seed),
        oracle.optimal_subspace(planted.problem),
    )
    assert reduction.dimension == basis.shape[1]
    # The data may generate less than was planted, when a spin factor meets too few rows.
    assert ideals_of(reduction) == planted.ideals or reduction.dimension < planted.dimension
    x = np.random.default_rng(seed).standard_normal(len(basis))
    assert reduction.project(x) == pytest.approx(basis @ (x @ basis), abs=1e-6)


@given(seeds)
def test_psi_is_a_homomorphism(seed):
    rng = np.random.default_rng(seed)
    problem = plant(rng).problem
    reduction = sj.reduce(problem, seed=seed)
    z = rng.standard_normal(reduction.dimension)
    image = reduction.embed(oracle.square(reduction.problem, z))
    assert oracle.square(problem, reduction.embed(z)) == pytest.approx(image, abs=1e-7)


@given(seeds, st.sampled_from(["decomposed", "projected"]))
def test_the_optimum_is_the_direct_one(seed, form):
    problem = plant(np.random.default_rng(seed)).problem
    reduced = sj.solve(problem, subspace="opt", form=form, seed=seed)
    assert (reduced.status, reduced.reduction.subspace, reduced.reduction.form) == (
        "optimal",
        "opt",
        form,
    )
    assert reduced.objective == pytest.approx(
        sj.solve(problem, subspace="none").objective, rel=1e-5, abs=1e-5
    )


@pytest.mark.parametrize("seed", range(8))
def test_data_symmetric_to_ten_digits_reduce(seed):
    rng = np.random.default_rng(seed)
    planted = plant(rng, [(3, 2), (2, 1)])
    result = sj.solve(perturbed(planted.problem, 5e-10, rng), subspace="opt")
    assert result.status == "optimal" and ideals_of(result.reduction) == planted.ideals


@pytest.mark.parametrize("seed", range(4))
def test_nearly_symmetric_data_get_their_own_answer(seed):
    rng = np.random.default_rng(seed)
    planted = plant(rng, [(3, 1), (2, 2)])
    problem = perturbed(planted.problem, 1e-4, rng)
    result = sj.solve(problem, subspace="opt")
    assert result.status == "optimal" and result.reduction.dimension > planted.dimension
    assert result.objective == pytest.approx(sj.solve(problem, subspace="none").objective, rel=2e-6)


def test_quaternion_blocks_as_input():
    # Conjugating real data by a diagonal of unit quaternions hides a real problem.
    rng = np.random.default_rng(0)
    units = rng.standard_normal((4, 4))
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    left, right = np.eye(4)[..., None] * units, np.eye(4)[..., None] * units * [1, -1, -1, -1]

    def hidden(matrix):
        entries = (matrix + matrix.T)[..., None] * [1, 0, 0, 0]
        return sj.svec(oracle.quaternion_product(oracle.quaternion_product(left, entries), right))

    A = np.array([hidden(np.eye(4)), *(hidden(rng.standard_normal((4, 4))) for _ in range(3))])
    problem = sj.Problem(hidden(rng.standard_normal((4, 4))), A, A @ A[0], [sj.QuaternionPSD(4)])
    result = sj.solve(problem, subspace="opt")
    assert result.status == "optimal" and ideals_of(result.reduction) == [("real", 4, 10)]


def test_chance_coincidences_among_many_blocks_are_resolved():
    reduction = sj.reduce(small_blocks(10_000))
    assert reduction.subspace == "opt"
    assert Counter(ideal.rank for ideal in reduction.ideals) == {2: 10_000, 1: 10_000}
