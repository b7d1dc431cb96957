"""Multiplicities against closed forms, and the way from the original blocks to the final ones."""

from math import comb

import numpy as np
import pytest
import scipy.linalg

import sdpjordan as sj
from tests.planted import matrix_basis
from tests.problems import theta_problem


def generic_problem(bases, cones, rng):
    """The algebra that the rows of `bases` span in these cones, under generic data."""
    identity = np.concatenate([sj.svec(np.eye(cone.size, dtype=field(cone))) for cone in cones])
    A = np.vstack([identity, rng.standard_normal((len(bases) // 2, len(bases))) @ bases])
    return sj.Problem(rng.standard_normal(len(bases)) @ bases, A, A @ identity, cones)


def field(cone):
    return complex if isinstance(cone, sj.HermitianPSD) else float


def repeated(algebras, copies):
    """A basis of the direct sum of algebras of matrices, each repeated along the diagonal."""
    parts = [np.kron(np.eye(count), basis) for basis, count in zip(algebras, copies, strict=True)]
    zeros = [0 * part[0] for part in parts]
    return [
        scipy.linalg.block_diag(*zeros[:k], matrix, *zeros[k + 1 :])
        for k, part in enumerate(parts)
        for matrix in part
    ]


def found(reduction):
    return [(ideal.kind, ideal.rank, ideal.multiplicity) for ideal in reduction.ideals]


@pytest.mark.parametrize("form", ["decomposed", "projected"])
def test_the_eigenspaces_of_the_hamming_scheme(form):
    i, j = np.tril_indices(32)
    edges = np.column_stack([i, j])[np.bitwise_count(i ^ j) == 1]
    reduction = sj.reduce(theta_problem(32, edges), "partition", form)
    assert sorted(ideal.multiplicity for ideal in reduction.ideals) == sorted(
        comb(5, k) for k in range(6)
    )


@pytest.mark.parametrize(("cone", "doubled"), [(sj.PSD, 1), (sj.HermitianPSD, 2)])
def test_each_field_in_real_and_in_complex_blocks(cone, doubled):
    """The real form of a complex or quaternion matrix holds it twice over the complex numbers."""
    rng = np.random.default_rng(0)
    matrices = repeated([matrix_basis(3, degree) for degree in (4, 2, 1)], [1, 2, 3])
    block = cone(len(matrices[0]))
    bases = np.array([sj.svec(matrix.astype(field(block))) for matrix in matrices])
    reduction = sj.reduce(generic_problem(bases, [block], rng))
    assert found(reduction) == [
        ("quaternion", 3, doubled),
        ("complex", 3, 2 * doubled),
        ("real", 3, 3),
    ]


def test_a_spin_factor_in_matrices_and_in_second_order_cones():
    """Four anticommuting involutions need order 8, of which the planted basis holds one copy."""
    rng = np.random.default_rng(1)
    matrices = repeated([matrix_basis(3, 1), matrix_basis(2, 3)], [1, 2])
    problem = generic_problem(np.array([*map(sj.svec, matrices)]), [sj.PSD(19)], rng)
    assert found(sj.reduce(problem)) == [("real", 3, 1), ("spin", 2, 2)]
    cones = [sj.PSD(3), *[sj.SecondOrder(5)] * 3]
    data = np.hstack([rng.standard_normal((6, 6)), np.tile(rng.standard_normal((6, 5)), 3)])
    inside = np.concatenate([sj.svec(np.eye(3)), np.tile(np.eye(5)[0], 3)])
    problem = sj.Problem(data[0], data[1:], data[1:] @ inside, cones)
    assert found(sj.reduce(problem)) == [("real", 3, 1), ("spin", 2, 3)]


def hidden_by_a_face():
    """Three copies of a matrix of order 4, with a last index that one row forces to zero.

    The cost on that index is generic, so the copies are equal only on the face.
    """
    rng = np.random.default_rng(2)
    bases = [np.pad(matrix, (0, 1)) for matrix in repeated([matrix_basis(4, 1)], [3])]
    problem = generic_problem(np.array([*map(sj.svec, bases)]), [sj.PSD(13)], rng)
    border, corner = np.zeros((2, 13, 13))
    border[12], corner[12, 12] = rng.standard_normal(13), 1
    A = np.vstack([problem.A.toarray(), sj.svec(corner)])
    return sj.Problem(problem.c + sj.svec(border + border.T), A, [*problem.b, 0], problem.cones)


def test_multiplicities_count_in_the_original_blocks_after_any_steps(tmp_path):
    one = hidden_by_a_face()
    A = scipy.linalg.block_diag(*[one.A.toarray()] * 2)
    two = sj.Problem(np.tile(one.c, 2), A, np.tile(one.b, 2), one.cones * 2)
    for problem, copies in ((one, 3), (two, 6)):
        reduction = sj.reduce(problem, facial=True, rescale=True)
        sj.save_map(reduction, tmp_path / "map")
        assert found(reduction) == found(sj.load_map(tmp_path / "map")) == [("real", 4, copies)]


def test_without_a_subspace_each_block_is_there_once():
    problem = sj.Problem(np.ones(9), [np.ones(9)], [1], [sj.Free(1), sj.PSD(3), sj.SecondOrder(2)])
    assert found(sj.reduce(problem, "none")) == [("real", 3, 1), ("real", 1, 1), ("real", 1, 1)]


def test_cliques_keep_the_multiplicity_of_their_block():
    """Two equal paths with generic weights: one block twice, and then its edges."""
    rng = np.random.default_rng(3)
    path = np.diag(rng.standard_normal(39), 1)
    units = [np.tile(sj.svec(np.diag(unit)), 2) for unit in np.eye(40)]
    problem = sj.Problem(np.tile(sj.svec(path + path.T), 2), units, np.ones(40), [sj.PSD(40)] * 2)
    shown = sj.reduce(problem, "signed", chordal=True)._stages()
    assert list(shown) == ["blocks", "1. subspace signed", "2. cliques", "multiplicities"]
    ranks = shown["multiplicities"].split("; ")
    assert {entry.split(": ")[1].split()[0] for entry in ranks} == {"2"}


def test_a_notebook_shows_the_way():
    result = sj.solve(hidden_by_a_face(), subspace="opt", facial=True)
    for shown in (result._repr_html_(), result.reduction._repr_html_()):
        words = ["PSD(13)", "1. face", "PSD(12)", "2. subspace opt", "PSD(4)", "rank 4: 3"]
        places = [shown.index(word) for word in words]
        assert places == sorted(places)
