"""Attempts to make `verify` accept something false."""

import math
import platform
from ctypes import CDLL
from ctypes.util import find_library
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.model.vectorization import SQRT2
from sdpjordan.proofs.verifier.cones import exceeds
from sdpjordan.proofs.verifier.exact import holds
from sdpjordan.proofs.verifier.proof import Witness, outward
from sdpjordan.proofs.verifier.systems import statement_of
from tests.proofs.planted import KINDS, planted
from tests.proofs.verifier.audit import audit

SMALL = [seed for seed in range(120) if sum(planted(seed).problem.A.shape) <= 18][:30]


@cache
def proved(seed):
    case = planted(seed)
    return case, sj.prove(case.problem)


def forged(problem, point, claim="primal", weights=None, floor=0.1, kernel=(), relations=()):
    point = np.array(point, dtype=float)
    weights = np.ones(len(point)) if weights is None else np.array(weights, dtype=float)
    kernel = sp.csr_array(np.reshape(kernel, (-1, len(point))).astype(float))
    relations = sp.csr_array(np.array(relations, float) if len(relations) else (0, 0))
    witness = Witness(claim, point, weights, floor, kernel, relations, sp.csr_array((0, 0)))
    digest = statement_of(problem, 0).digest
    return sj.verify(problem, sj.Proof("enclosed", 0.0, 0.0, (), digest, 0, (witness,)))


def test_every_accepted_claim_has_an_exact_point():
    claims = [
        audit(case.problem, sj.verify(case.problem, proof)) for case, proof in map(proved, SMALL)
    ]
    assert set().union(*claims) == {"primal", "dual", "primal_infeasible", "dual_infeasible"}
    assert len(KINDS) < sum(map(len, claims))


@pytest.mark.parametrize("seed", SMALL[:8])
def test_nudged_vectors_prove_less_or_nothing(seed):
    (case, proof), rng = proved(seed), np.random.default_rng(seed)
    for witness in proof.witnesses:
        for index in range(len(witness.point)):
            point, weights = witness.point.copy(), witness.weights.copy()
            point[index] += rng.choice([-1, 1]) * 10.0 ** rng.integers(-16, -4) * weights[index]
            weights[index] *= rng.choice([0, 1, 1, 1, 1.5, -1])
            nudged = replace(witness, point=point, weights=weights)
            found = sj.verify(case.problem, replace(proof, witnesses=(nudged,)))
            assert not case.refutes(found)
            if index % 4 == 0:
                audit(case.problem, found)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e300, -1e300, 5e-324, 1e-170])
def test_wild_numbers_in_a_witness(value):
    for case, proof in map(proved, SMALL[:4]):
        for witness in proof.witnesses:
            full = np.full(len(witness.point), value)
            for change in ({"point": full}, {"weights": full}, {"floor": value}):
                wild = replace(proof, witnesses=(replace(witness, **change),))
                assert not case.refutes(sj.verify(case.problem, wild))


@pytest.mark.parametrize("scale", [1e-320, 1e-200, 1e-120, 1.0, 1e120, 1e200, 1e308])
def test_wild_scales_hide_no_infeasibility(scale):
    """x + y = -1 has no nonnegative solution, however small it is written."""
    problem = sj.Problem([1, 1], [[scale, scale]], [-scale], [sj.Nonnegative(2)])
    for point in ([0, 0], [1e-200, 1e-200], [1, 1]):
        assert forged(problem, point).status == "unproved"


@pytest.mark.parametrize("order", [2, 3, 10, 60])
def test_a_least_eigenvalue_of_minus_one_unit_in_the_last_place(order):
    """V Vᵀ is exact and singular. A plain Cholesky factorisation accepts some of these."""
    rng, problem = np.random.default_rng(order), None
    for _ in range(20):
        V = rng.integers(-50, 51, (order, order - 1)).astype(float)
        M = V @ V.T
        np.fill_diagonal(M, np.nextafter(M.diagonal(), -1))
        assert not exceeds(sp.csr_array(M), np.zeros(order))
        problem = sj.Problem(sj.svec(np.eye(order)), [], [], [sj.PSD(order)])
        assert forged(problem, sj.svec(M)).status == "unproved"
    assert forged(problem, sj.svec(M + np.eye(order) / 1e6)).status == "one_sided"


def test_the_sparse_factorisation_refuses_a_singular_matrix():
    """The Laplacian of a weighted path."""
    weights = np.random.default_rng(0).integers(1, 99, 2999).astype(float)
    diagonal = np.append(weights, 0) + np.append(0, weights)
    M = sp.diags_array([-weights, diagonal, -weights], offsets=[-1, 0, 1], format="csr")
    assert not exceeds(M, np.zeros(3000))
    assert exceeds(M + sp.eye_array(3000) / 1e4, np.zeros(3000))


def test_edited_bounds_and_status_count_for_nothing():
    problem = sj.Problem([1, 2], [[1, 1]], [1], [sj.Nonnegative(2)])
    proof = sj.prove(problem)
    edited = replace(proof, status="primal_infeasible", lower=1.5, upper=0.5, notes=("Trust me.",))
    found = sj.verify(problem, edited)
    assert (found.status, found.lower, found.upper) == ("enclosed", proof.lower, proof.upper)
    assert found.notes == (
        "The proof states more than its vectors prove. What is shown here does hold.",
    )
    assert sj.verify(problem, replace(edited, witnesses=())).status == "unproved"


def test_a_borrowed_digest_proves_nothing_false():
    problem, other = (sj.Problem([1, 2], [[1, 1]], [b], [sj.Nonnegative(2)]) for b in (1, 3))
    proof = sj.prove(problem)
    with pytest.raises(sj.InputError, match="another problem"):
        sj.verify(other, proof)
    found = sj.verify(other, replace(proof, digest=statement_of(other, 0).digest))
    assert found.lower <= 3 <= found.upper


def test_a_proof_cannot_clean_real_data_away():
    problem = sj.Problem([1, 2], [[1, 1], [1e-3, 0]], [1, 0], [sj.Nonnegative(2)])
    with pytest.raises(sj.InputError, match="noise"):
        sj.verify(problem, replace(sj.prove(problem), noise=0.1))


def test_rows_that_differ_in_the_last_place_are_not_one_row():
    """They say that y = 0, and then x = 1."""
    problem = sj.Problem([1, 0], [[1, 1], [1, 1 + 2.0**-52]], [1, 1], [sj.Nonnegative(2)])
    for relations in ([], [[1, -1]], [[0, 1]], [[0, 0]]):
        assert forged(problem, [0.5, 0.5], relations=relations).status == "unproved"


def test_relations_cannot_remove_each_others_rows():
    problem = sj.Problem([1, 1], [[1, 1], [1, 1]], [1, 1], [sj.Nonnegative(2)])
    assert forged(problem, [0.5, 0.5], relations=[[1, -1]]).upper >= 1
    assert forged(problem, [0.1, 0.1], relations=[[1, -1], [-1, 1]]).upper >= 1


def test_a_kernel_excuses_no_index():
    """With X₁₁ = 1 and X₁₂ = 2, the least X₂₂ is 4."""
    problem = sj.Problem([0, 0, 1], [[1, 0, 0], [0, 1, 0]], [1, 2 * SQRT2], [sj.PSD(2)])
    kernels = [[0, 0, 1], [1, 0, 0], [1, 0, -1], [0, 1, 0], [2, 0, -1], [[1, 0, 1], [1, 0, -1]]]
    for kernel in kernels:
        for last in (-1, 0, 1, 4):
            assert forged(problem, [1, 2 * SQRT2, last], kernel=kernel).upper >= 4


def test_no_short_number_is_read_as_a_multiple_of_root_two():
    """The equations of a kernel rest on this, and on every √2 k being read as that."""
    k = np.arange(2.0**19, 2.0**20)
    assert (np.ldexp(np.frexp(SQRT2 * k)[0], 20) % 1).all()
    assert np.array_equal(np.rint(SQRT2 * k / SQRT2), k)
    assert holds(sp.csr_array([[SQRT2, -1]]), sp.csr_array([[3, SQRT2], [3 * SQRT2, 2]])).all()


def test_a_concave_part_of_any_size_gives_no_lower_bound():
    """Along (1, 1) the objective falls without end."""
    P = [[1, -1 - 2.0**-50], [-1 - 2.0**-50, 1]]
    problem = sj.Problem.from_inequalities([0, 0], [[0, 0]], [1], [sj.Nonnegative(1)], P=P)
    proof = sj.prove(problem)
    assert proof.lower == -math.inf
    assert "convex" in proof.notes[-1]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the modes are numbered for x86")
@pytest.mark.parametrize("mode", [0x400, 0x800, 0xC00])
def test_directed_rounding_proves_nothing(mode):
    problem, library = sj.Problem([1], [], [], [sj.Nonnegative(1)]), CDLL(find_library("m"))
    assert forged(problem, [1]).status == "one_sided"
    library.fesetround(mode)
    try:
        proof = forged(problem, [1])
    finally:
        library.fesetround(0)
    assert proof.status == "unproved"


def test_printed_bounds_are_rounded_outward():
    for value in np.random.default_rng(0).standard_normal(50) * np.logspace(-30, 30, 50):
        lower, upper = map(Fraction, outward(value, value))
        assert lower <= Fraction(value) <= upper <= lower + abs(lower) / 10**10
