import logging
import math
import tracemalloc
from contextlib import suppress
from itertools import combinations, permutations, product

import numpy as np
import pytest

import sdpjordan as sj
from sdpjordan.base import memory
from tests.groups.small_groups import (
    affine,
    classes_by_brute_force,
    dicyclic,
    random_group,
    side_by_side,
)

SWAP = [1, 0, 2]


def assert_right(generators, seed=0):
    orbitals, labels = sj.orbitals(generators, seed=seed), classes_by_brute_force(generators)
    points = np.arange(orbitals.degree)
    assert np.array_equal(orbitals.label(points[:, None], points), labels)
    assert np.array_equal(labels[orbitals.rows, orbitals.columns], np.arange(len(orbitals)))
    assert np.array_equal(orbitals.sizes, np.bincount(labels.ravel()))
    assert sum(ideal.dimension for ideal in orbitals.ideals) == len(orbitals)
    values = np.random.default_rng(seed).standard_normal(len(orbitals))
    # A complex block stands for a real matrix of twice its order.
    spectrum = [
        np.repeat(np.linalg.eigvalsh(block), ideal.multiplicity * (1 + (ideal.kind != "real")))
        for block, ideal in zip(orbitals.blocks(values), orbitals.ideals, strict=True)
    ]
    expected = np.linalg.eigvalsh(values[labels])
    np.testing.assert_allclose(np.sort(np.concatenate(spectrum)), expected, atol=1e-8)
    for ideal, block in zip(orbitals.ideals, orbitals.blocks(values), strict=True):
        V = ideal.basis
        np.testing.assert_allclose(V.conj().T @ values[labels] @ V, block, atol=1e-8)
    for exact in (False, True):
        scalars, maps = orbitals.inequalities(exact)
        for margin in (1e-4, -1e-4):
            shifted = values + (margin - expected[0]) * (orbitals.rows == orbitals.columns)
            squares = [(M @ shifted).reshape(math.isqrt(M.shape[0]), -1) for M in maps]
            lowest = min([*scalars @ shifted, *(np.linalg.eigvalsh(S)[0] for S in squares)])
            assert lowest * margin > 0
    assert all(np.array_equal(M.data, np.rint(M.data)) for M in maps)
    return orbitals


@pytest.mark.parametrize("seed", range(40))
def test_random_groups_against_brute_force(seed):
    assert_right(random_group(seed), seed)


@pytest.mark.parametrize(
    ("generators", "largest"),
    [
        (side_by_side(*[affine(5, 4)] * 3), ("real", 3)),
        (side_by_side(*[affine(7, 2)] * 2), ("complex", 2)),
        (side_by_side(*[dicyclic(2)] * 2), ("quaternion", 2)),
        (side_by_side(*[dicyclic(2)] * 3), ("quaternion", 3)),
        ([[0]], ("real", 1)),
        ([[0, 1, 2, 3]], ("real", 4)),
        ([[*SWAP, 3, 4], [0, 1, 3, 4, 2]], ("real", 2)),
    ],
)
def test_each_type_of_ideal(generators, largest):
    ideal = assert_right(list(map(np.array, generators))).ideals[0]
    assert (ideal.kind, ideal.rank) == largest


def test_a_generator_that_moves_little_among_many_is_not_missed():
    generators = [np.arange(60) for _ in range(30)]
    for k, generator in enumerate(generators):
        generator[[2 * k, 2 * k + 1]] = 2 * k + 1, 2 * k
    assert_right(generators)


def test_cells_that_are_too_fine_do_not_pass(monkeypatch):
    monkeypatch.setattr("sdpjordan.groups.configuration._CONFIRMATIONS", 1)
    pairs = np.array(list(permutations(range(5), 2)))
    generators = [lambda p: np.array([1, 0, 2, 3, 4])[p], lambda p: (p + 1) % 5]
    counts = set()
    for seed in range(20):
        with suppress(sj.Error):
            counts.add(len(sj.orbitals(generators, pairs, seed)))
    assert counts == {6}


def test_memory_follows_the_points(caplog):
    words = np.arange(2**15)
    generators = [words ^ 1, words ^ 3 * ((words ^ words >> 1) & 1), words >> 1 | (words & 1) << 14]
    tracemalloc.start()
    with caplog.at_level(logging.INFO, "sdpjordan"):
        cube = sj.orbitals(generators)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * len(words) and "Joining classes" in caplog.text
    assert np.array_equal(cube.label(words, 12345), np.bitwise_count(words ^ 12345))
    eigenvalues = np.ravel(cube.blocks(np.arange(16) == 1))
    found = dict(zip(np.rint(eigenvalues), (i.multiplicity for i in cube.ideals), strict=True))
    assert found == {15 - 2 * k: math.comb(15, k) for k in range(16)}


@pytest.mark.parametrize("alphabet", [[0, 1], [False, True], [-1.0, 1.0], ["a", "b"], [0, 2**62]])
def test_functions_on_rows_of_any_type(alphabet):
    points = np.array(list(product(alphabet, repeat=4)))[::-1]
    before = points.copy()

    def swap_in_place(rows):
        rows[:, [0, 1]] = rows[:, [1, 0]]
        return rows

    orbitals = sj.orbitals([swap_in_place, lambda rows: np.roll(rows, 1, axis=1)], points)
    assert [ideal.rank for ideal in orbitals.ideals] == [5, 3, 1]
    assert np.array_equal(points, before)


def test_functions_and_arrays_together():
    sets = np.array([2**i + 2**j for i, j in combinations(range(5), 2)])
    rotation = [list(sets).index(s >> 1 | (s & 1) << 4) for s in sets]
    petersen = sj.orbitals([rotation, lambda s: s ^ 3 * ((s ^ s >> 1) & 1)], sets)
    assert petersen.sizes.tolist() == [10, 60, 30] and petersen.label(0, 0) == 0
    assert repr(petersen) == "<Orbitals: 10 points; 3 classes; ranks 1 (×3)>"
    assert len(sj.orbitals([], sets)) == 55


@pytest.mark.parametrize(
    ("generators", "points", "words"),
    [
        ([SWAP, [0, 2, 2]], None, r"generators\[1\] is no permutation: .* 1 and 2 to 2"),
        ([SWAP, [0, 1, 3]], None, r"generators\[1\] takes point 2 to 3"),
        ([[0, -1, 1]], None, "takes point 1 to -1"),
        ([SWAP, [1, 0]], None, r"generators\[1\] has 2 images, but there are 3"),
        ([[1.0, 0.0]], None, "whole numbers"),
        ([[[0, 1], [2]]], None, "not an array"),
        (SWAP, None, r"generators\[0\] must be a list"),
        (3, None, "must be a list"),
        ([], None, "degree is unknown"),
        ([abs], None, "needs `points`"),
        ([SWAP, lambda p: p + 1], [1, 2, 3], r"generators\[1\] takes point 2 to 4"),
        ([lambda p: p + 0.5], [1, 2], "takes point 0 to 1.5"),
        ([lambda p: p[:, ::-1]], [[0, 0], [0, 1]], r"takes point 1 to \[1 0\]"),
        ([abs], [-1, 1], "no permutation"),
        ([lambda p: p[1:]], [1, 2], r"shape \(1,\)"),
        ([abs], [1, 2, 1], r"points\[0\] and points\[2\] are the same"),
        ([abs], [], "for each point"),
        ([], [{1}, {2}, {3}], "numbers or text"),
    ],
)
def test_what_is_no_group_is_refused_with_its_place(generators, points, words):
    with pytest.raises(sj.InputError, match=words):
        sj.orbitals(generators, points)


@pytest.mark.parametrize("far", [-(2**63), 2**62, -(2**15), 2**63 - 1])
def test_rows_of_any_whole_numbers_are_told_apart(far):
    assert len(sj.orbitals([lambda p: p[:, ::-1]], [[0, far], [far, 0]])) == 2


def test_bad_entries_and_values_are_refused():
    orbitals = sj.orbitals([SWAP])
    for i, j in ((3, 0), (0, -1), (0.5, 0), ([0, 1], [0, 1, 2]), ([[0], [0, 1]], 0)):
        with pytest.raises(sj.InputError):
            orbitals.label(i, j)
    with pytest.raises(sj.InputError, match="values has 2"):
        orbitals.blocks([1, 2])


@pytest.mark.parametrize("shift", [0, 1, 2, 25_000])
def test_too_many_classes_are_refused(monkeypatch, shift):
    monkeypatch.setattr(memory, "available", lambda: 10**9)
    with pytest.raises(sj.TooLargeError, match="orbit"):
        sj.orbitals([np.roll(np.arange(50_000), shift)])
