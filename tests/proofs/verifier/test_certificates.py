"""Trying to fool the verifier of exact certificates."""

import json
import zipfile
from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest

import sdpjordan as sj
from benchmarks.families import hamming
from sdpjordan.model.fractions import as_fractions
from sdpjordan.proofs.verifier import rational, verify
from sdpjordan.proofs.verifier.certificate import RationalPoint
from sdpjordan.proofs.verifier.rational import is_semidefinite
from tests.proofs.planted import planted

CUBE = hamming(5)


@pytest.fixture(scope="module")
def proof():
    return sj.prove(CUBE, exact=True)


def forged(proof, **changes):
    return replace(proof, exact=replace(proof.exact, **changes))


def with_point(problem, claim, values, kernels=()):
    """What `verify` makes of one point alone."""
    point = RationalPoint(claim, tuple(map(F, values)), np.arange(len(values)), kernels)
    honest = replace(sj.prove(problem, exact=True), witnesses=())
    return sj.verify(problem, forged(honest, points=(point,)))


def test_claimed_values_are_worked_out_afresh(proof):
    assert sj.verify(CUBE, forged(proof, lower=F(6), upper=F(6), sense=1)).value == F(16, 3)


@pytest.mark.parametrize("seed", range(6))
def test_no_edited_entry_gives_a_false_claim(seed):
    case, rng = planted(seed, "equations", scaled=False), np.random.default_rng(seed)
    proof, refused = sj.prove(case.problem, exact=True), 0
    for point in proof.exact.points * 10:
        values = list(point.values)
        values[rng.choice(point.labels)] += F(int(rng.choice([-1, 1])), 10 ** int(rng.integers(40)))
        edited = (
            replace(point, values=tuple(values)),
            *(p for p in proof.exact.points if p is not point),
        )
        found = sj.verify(case.problem, forged(proof, points=edited))
        assert found.value in (None, case.value) and not case.refutes(found)
        refused += len(found.exact.points) < len(edited)
    assert refused


@pytest.mark.parametrize("claim", ["primal_infeasible", "dual_infeasible", "dual", "all"])
def test_a_point_proves_only_its_own_claim(proof, claim):
    points = (replace(proof.exact.points[0], claim=claim),)
    assert sj.verify(CUBE, forged(proof, points=points)).status == "unproved"


def test_a_ray_must_gain():
    problem = sj.Problem([1, -1], [[1, -1]], [0], [sj.Nonnegative(2)])
    assert with_point(problem, "dual_infeasible", [1, 1]).status == "unproved"
    assert with_point(problem, "primal", [1, 1]).exact.upper == 0


@pytest.mark.parametrize(
    ("cone", "edge", "kernels"),
    [
        (sj.Nonnegative(2), [0, 1], ()),
        (sj.SecondOrder(3), [5, 3, 4], ()),
        (sj.RotatedSecondOrder(3), [1, 2, 2], ()),
        (sj.PSD(2), [1, 2, 4], (np.array([[2], [-1]]),)),
        (sj.HermitianPSD(2), [1, 0, 1, 1], (np.array([[0, 1], [-1, 0], [1, 0], [0, 1]]),)),
    ],
)
def test_a_hair_outside_a_cone_is_outside(cone, edge, kernels):
    problem = sj.Problem(np.zeros(len(edge)), [np.zeros(len(edge))], [0], [cone])
    assert with_point(problem, "primal", edge, kernels).exact.upper == 0
    for values in ([edge[0] - F(1, 10**60), *edge[1:]], [-entry for entry in edge]):
        for hints in (kernels, tuple(0 * N for N in kernels), tuple(N[:, :0] for N in kernels)):
            assert with_point(problem, "primal", values, hints).status == "unproved"


@pytest.mark.parametrize("seed", range(10))
def test_one_tiny_negative_pivot_is_found_whatever_the_guess(seed):
    rng, big = np.random.default_rng(seed), 10 ** (5 * seed + 1)
    L = np.tril(rng.integers(-2, 3, (6, 6)), -1) + np.eye(6, dtype=int)
    null = np.rint(np.linalg.inv(L)).astype(int)[4:].T

    def matrix(last):
        return L.astype(object) * [big, big, big, big, 0, last] @ L.T

    near = (matrix(0) / big).astype(float)
    assert is_semidefinite(matrix(0), near, null)
    for guess in (near, near + 1e-9 * np.eye(6), np.eye(6)):
        assert not any(is_semidefinite(matrix(-1), guess, null[:, :k]) for k in range(3))


@pytest.mark.parametrize("fraction", [F(3, 10), F(1, 3) + F(1, 10**15), F(-1, 3), F(0)])
def test_the_fractions_are_compared_with_the_data(fraction, monkeypatch):
    def misread(problem):
        (read := as_fractions(problem)).b.distinct[0] = fraction
        return read

    problem = sj.Problem([1], [[1]], [1 / 3], [sj.Nonnegative(1)])
    proof = sj.prove(problem, exact=True)
    assert proof.value == F(1, 3)
    assert "1/3 for 0.33" in sj.verify(problem, replace(proof, assumptions=())).assumptions[0]
    monkeypatch.setattr(rational, "as_fractions", misread)
    with pytest.raises(sj.InputError, match=r"0\.33"):
        sj.verify(problem, proof)


def test_a_root_of_two_that_svec_did_not_make_is_an_assumption():
    problem = sj.Problem([1, 1], [[2**0.5, 8**0.5]], [2**0.5], [sj.Nonnegative(2)])
    proof = sj.prove(problem, exact=True)
    assert proof.value == F(1, 2) and "1 √2 for 1.41" in proof.assumptions[0]


def test_a_certificate_does_not_carry_over_to_another_problem(proof):
    other = sj.Problem(CUBE.c, CUBE.A, 2 * CUBE.b, CUBE.cones, maximize=True)
    with pytest.raises(sj.InputError, match="another problem"):
        sj.verify(other, proof)
    digest = sj.prove(other, time_limit=0).digest
    found = sj.verify(other, replace(proof, digest=digest)).exact
    assert (found.lower, found.upper) == (None, F(32, 3))


@pytest.mark.parametrize(
    "values", [[F(1, 1 << 4_000_000)], [F(1, 10**3000 + k) for k in range(999)]]
)
def test_huge_numbers_are_refused_before_any_arithmetic(proof, values):
    point = proof.exact.points[0]
    found = sj.verify(
        CUBE, forged(proof, points=(replace(point, values=(*point.values, *values)),))
    )
    assert found.status == "unproved" and "4,000 digits" in " ".join(found.notes)


@pytest.mark.parametrize(
    "number", ["7" * 1_000_000, "7" * 4100, '"1e99999999"', "0.5", "0"], ids=range(5)
)
def test_a_file_with_a_wild_denominator_is_refused(proof, tmp_path, number):
    sj.save_proof(proof, tmp_path / "p")
    with zipfile.ZipFile(tmp_path / "p") as old, zipfile.ZipFile(tmp_path / "wild", "w") as new:
        manifest = json.loads(old.read("proof.json"))
        manifest["proof"]["exact"]["points"][0]["values"][1]["denominator"] = "@"
        text = json.dumps(manifest).replace('"@"', number)
        for name in old.namelist():
            new.writestr(name, text if name == "proof.json" else old.read(name))
    with pytest.raises(sj.Error, match=r"wild.*(digits|damaged)"):
        sj.load_proof(tmp_path / "wild")


def test_without_flint_the_extra_is_named(proof, monkeypatch):
    monkeypatch.setattr(verify, "find_spec", lambda name: None)
    for call in (lambda: sj.verify(CUBE, proof), lambda: sj.prove(CUBE, exact=True)):
        with pytest.raises(sj.UnavailableError, match=r"sdpjordan\[exact\]"):
            call()
