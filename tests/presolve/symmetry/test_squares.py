"""The short cuts for large blocks, against plain matrix products and plain sorting."""

import numpy as np
import pytest

import sdpjordan as sj
from examples.hamming_theta import hamming_edges, theta_problem
from sdpjordan.linalg.partition import Partition
from sdpjordan.model.layout import Layout
from sdpjordan.presolve.symmetry.squares import Squares

ORDER = 256
WORDS = np.arange(ORDER)
DISTANCES = np.bitwise_count(WORDS[:, None] ^ WORDS) + 1.0


def squares_of(*matrices, others=(), rest=()):
    layout = Layout([*(sj.PSD(len(matrix)) for matrix in matrices), *others])
    partition = Partition(layout.dimension, "signed")
    partition.refine(np.concatenate([*(m[np.tril_indices(len(m))] for m in matrices), rest]), 0.0)
    return Squares(layout, partition, np.random.default_rng(0))


@pytest.mark.parametrize("order", [127, 128, 203])
@pytest.mark.parametrize("count", [1, 3, 5])
def test_real_blocks_unpack_to_their_matrices(order, count):
    matrices = np.random.default_rng(0).standard_normal((count, order, order))
    matrices += matrices.mT
    layout = Layout([sj.Free(2), sj.PSD(order)] * count)
    x = np.concatenate([np.append([0, 0], sj.svec(matrix)) for matrix in matrices])
    assert np.allclose(layout.matrices[0].unpack(x / layout.weights), matrices, 0, 1e-14)


@pytest.mark.parametrize("draw", [Squares.draw, Squares.draw_roughly])
def test_a_square_is_exact(draw):
    # Any rounding error would tell apart entries that the Hamming scheme holds equal.
    finer = squares_of(np.minimum(DISTANCES, 8))
    finer.partition.refine(draw(finer), 0.0)
    assert finer.partition.dimension == len(np.unique(DISTANCES))
    coarse = squares_of(np.minimum(DISTANCES, 3))
    coarse.partition.refine(draw(coarse), 0.0)
    assert coarse.partition.dimension == 4


def test_an_algebra_is_known_without_a_square():
    signs = np.random.default_rng(0).choice([-1, 1], ORDER)
    assert squares_of(DISTANCES).stay_inside() and squares_of(DISTANCES).draw_roughly() is None
    assert squares_of(DISTANCES, DISTANCES * signs * signs[:, None]).stay_inside()
    assert not squares_of(np.minimum(DISTANCES, 8)).stay_inside()


def test_a_fault_far_from_the_rows_that_are_looked_at_is_seen():
    # A perfect matching spans an algebra with the identity, but not with one edge more.
    for extra, is_algebra in ((0, True), (2, False)):
        matrix = np.kron(np.eye(ORDER // 2), [[1, 2], [2, 1]])
        matrix[100, 200] = matrix[200, 100] = extra
        assert squares_of(matrix).stay_inside() == is_algebra


@pytest.mark.parametrize(("scalar", "is_algebra"), [(20.0, True), (1.0, False)])
def test_small_cones_count_too(scalar, is_algebra):
    squares = squares_of(DISTANCES, others=[sj.Nonnegative(1)], rest=[scalar])
    assert squares.stay_inside() == is_algebra


@pytest.mark.parametrize("distinct", [3, 50_000])
def test_many_coordinates_fall_into_the_classes_of_their_values(distinct):
    rng = np.random.default_rng(0)
    first, second = rng.integers(1, distinct + 1, 100_000), rng.integers(1, 3, 100_000)
    partition = Partition(len(first), "01")
    partition.refine(first + 1e-12 * rng.integers(0, 3, len(first)), 1e-8)
    partition.refine(second.astype(float), 0.0)
    pairs = 3 * first + second
    assert (
        partition.dimension
        == len(set(pairs))
        == len(set(zip(pairs, partition.labels, strict=True)))
    )


def test_a_sparse_vector_is_held_only_if_it_fills_its_classes():
    partition = Partition(6, "signed")
    partition.refine(np.array([1.0, -1, 2, 2, 2, 0]), 0.0)
    assert partition.holds(np.array([0, 1, 2]), np.array([3.0, -3, 0]), 1e-9)
    for index, part in (([0, 1], [3.0, 3]), ([2, 3], [1.0, 1]), ([5], [1.0])):
        assert not partition.holds(np.array(index), np.array(part), 1e-9)


def test_the_hamming_scheme_is_found():
    result = sj.solve(theta_problem(ORDER, hamming_edges(8, (1, 2, 3))), subspace="signed")
    assert (result.status, result.reduction.dimension) == ("optimal", 9)
    assert result.objective == pytest.approx(16, rel=1e-6)
