import json
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import sdpjordan as sj

SAMPLE = Path(__file__).with_name("data") / "partition.v1.proof"


def partition():
    """Halving the 4-cycle, with the value 8. It has a face, and its last row repeats the first."""
    rows = [sj.svec(np.ones((4, 4))), *(sj.svec(np.diag(e)) for e in np.eye(4))]
    cycle = 2 * np.eye(4) - np.roll(np.eye(4), 1, 0) - np.roll(np.eye(4), -1, 0)
    return sj.Problem(sj.svec(cycle), [*rows, 2 * rows[0]], [0, 1, 1, 1, 1, 0], [sj.PSD(4)])


def edited(path, change):
    with zipfile.ZipFile(SAMPLE) as old, zipfile.ZipFile(path, "w") as new:
        change(manifest := json.loads(old.read("proof.json")))
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "proof.json" else old.read(name))
    return path


def test_the_sample_of_version_1_still_proves_its_bounds():
    proof = sj.verify(partition(), sj.load_proof(SAMPLE))
    assert 8 - 1e-6 < proof.lower <= 8 <= proof.upper < 8 + 1e-6


def thirds():
    """The partition with a third of the cost, as a modelling tool might have left it."""
    whole = partition()
    problem = sj.Problem(whole.c / 3, whole.A, whole.b, whole.cones)
    problem.assumptions = ("A third is meant.",)
    return problem


def test_the_sample_of_version_2_still_proves_its_value():
    stored, problem = sj.load_proof(SAMPLE.with_name("thirds.v2.proof")), thirds()
    problem.assumptions = ()
    for proof in (stored, sj.verify(problem, stored)):
        assert proof.value == Fraction(8, 3) and proof.assumptions[0] == "A third is meant."
        assert proof.exact.x[0].diagonal().tolist() == [1] * 4


def test_an_exact_proof_comes_back_as_it_was_saved(tmp_path):
    sj.save_proof(proof := sj.prove(thirds(), exact=True), tmp_path / "p")
    back = sj.verify(thirds(), sj.load_proof(tmp_path / "p"))
    assert (back.value, back.assumptions) == (Fraction(8, 3), proof.assumptions)
    assert back.exact.y.tolist() == proof.exact.y.tolist()


def test_a_proof_comes_back_as_it_was_saved(tmp_path):
    sj.save_proof(proof := sj.prove(partition()), tmp_path / "p")
    for back in (
        sj.load_proof(tmp_path / "p"),
        sj.verify(partition(), sj.load_proof(tmp_path / "p")),
    ):
        assert (back.status, back.lower, back.upper) == ("enclosed", proof.lower, proof.upper)
        assert back.notes == proof.notes
    assert [path.name for path in tmp_path.iterdir()] == ["p"]


def test_bounds_edited_in_the_file_are_not_believed(tmp_path):
    path = edited(tmp_path / "p", lambda manifest: manifest["proof"].update(lower=9, upper=9))
    proof = sj.verify(partition(), sj.load_proof(path))
    assert proof.lower <= 8 <= proof.upper < 9


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda manifest: manifest.update(version=3), "version 3"),
        (lambda manifest: manifest.update(format="sdpjordan-map"), "not a proof"),
        (lambda manifest: manifest["proof"].pop("digest"), "damaged"),
        (lambda manifest: manifest["proof"].update(lower="low"), "damaged"),
        (lambda manifest: manifest["proof"]["witnesses"][0].update(kernel=3), "damaged"),
        (lambda manifest: manifest["proof"]["witnesses"][0].update(claim="all"), "damaged"),
    ],
)
def test_an_edited_file_is_refused_by_name(change, words, tmp_path):
    with pytest.raises(sj.InputError, match=rf"edited\.proof.*{words}"):
        sj.load_proof(edited(tmp_path / "edited.proof", change))


def test_a_cut_or_flipped_file_is_refused_by_name_or_is_unharmed(tmp_path):
    data, path, whole = SAMPLE.read_bytes(), tmp_path / "hurt.proof", sj.load_proof(SAMPLE)
    for place in range(0, len(data), 23):
        path.write_bytes(data[:place])
        with pytest.raises(sj.InputError, match=r"hurt\.proof"):
            sj.load_proof(path)
        path.write_bytes(data[:place] + bytes([data[place] ^ 16]) + data[place + 1 :])
        try:
            back = sj.load_proof(path)
        except sj.Error as error:
            assert "hurt.proof" in str(error)
        else:
            assert np.array_equal(back.witnesses[0].point, whole.witnesses[0].point)


def test_a_pickled_array_is_not_opened(tmp_path):
    with (
        zipfile.ZipFile(edited(tmp_path / "p", len), "a") as archive,
        archive.open("x.npy", "w") as f,
    ):
        np.save(f, np.array([{}]), allow_pickle=True)
    with pytest.raises(sj.InputError, match="damaged"):
        sj.load_proof(tmp_path / "p")


def test_only_a_proof_is_saved_or_verified(tmp_path):
    with pytest.raises(sj.InputError, match="needs a Proof"):
        sj.save_proof(sj.solve(partition()), tmp_path / "p")
    with pytest.raises(sj.InputError, match="load_proof"):
        sj.verify(partition(), SAMPLE)
