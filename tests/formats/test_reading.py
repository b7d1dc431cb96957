"""What holds for every format that is read."""

import bz2
import csv
import gzip
import io
import lzma
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import sdpjordan as sj
from tests import instances
from tests.formats import samples
from tests.formats.samples import assert_refused, assert_same, mutations, read_text

SAVINGS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: f"# Lovász… \n{text}".encode("cp1252"),
    "Windows": lambda text: text.replace("\n", "\r\n"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "pasted": lambda text: text.replace(" ", "\xa0").replace("-", "\u2212"),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("sample", ["SDPA", "DENSE_SDPA", "CBF"])
def test_encoding_compression_and_name_do_not_matter(tmp_path, sample, saving):
    text = getattr(samples, sample)
    assert_same(read_text(tmp_path, SAVINGS[saving](text), "WRONG.MAT"), read_text(tmp_path, text))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b"", "empty"),
        (b"* nothing\n\n", "nothing but comments"),
        (b"\n<html>", "line 2 reads '<html>'"),
        (b"PK\x03\x04", "zip archive"),
        (gzip.compress(samples.SDPA.encode())[:-9], "gzip data are truncated"),
        (b"MATLAB 5.0 MAT-file", "truncated"),
    ],
)
def test_a_file_that_is_no_problem_is_described(tmp_path, contents, message):
    assert_refused(tmp_path, contents, message)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(sj.InputError, match=r"absent\.cbf: No such file"):
        sj.read(tmp_path / "absent.cbf")


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
def test_huge_declarations_are_refused_under_a_memory_cap(tmp_path):
    for order in (10**9, 50_000):
        (tmp_path / f"{order}.dat-s").write_text(f"1\n1\n{order}\n")
        (tmp_path / f"{order}.cbf").write_text(f"VER\n3\nPSDCON\n1\n{order}\n")
        scipy.io.savemat(tmp_path / f"{order}.mat", {"A": [], "b": [], "c": [], "K": {"s": order}})
    program = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
import sdpjordan as sj
for path in sys.argv[1:]:
    try:
        sj.read(path)
    except sj.TooLargeError as error:
        print(error)
"""
    output = subprocess.check_output([sys.executable, "-c", program, *tmp_path.iterdir()])
    assert output.count(b"declares a problem") == 6


def _matlab_sample():
    stream = io.BytesIO()
    K = {"l": 1.0, "q": 2.0, "s": 2.0, "scomplex": 1.0, "xcomplex": 3.0, "ycomplex": 1.0}
    A = sp.csc_array(np.arange(14).reshape(2, 7) * (1 + 1j))
    scipy.io.savemat(stream, {"A": A, "b": [1.0, 2.0], "c": np.ones(7), "K": K})
    return stream.getvalue()


REMARKS = "* sdpjordan 1 cones PSD(2) 2*Nonnegative(1)\n* sdpjordan 1 offset 2.0\n"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("data", "count"),
    [
        ((REMARKS + samples.SDPA).encode(), 400),
        (samples.DENSE_SDPA.encode(), 300),
        (samples.CBF.encode(), 400),
        (_matlab_sample(), 600),
        (samples.MPS.encode(), 6),
    ],
    ids=["sparse", "dense", "cbf", "matlab", "mps"],
)
def test_a_mutated_file_gives_a_problem_or_an_error_of_ours(tmp_path, data, count):
    refused = count
    for mutant in mutations(data, count):
        with suppress(sj.Error):
            read_text(tmp_path, mutant)
            refused -= 1
    assert 0 < refused < count


def _instances(wanted):
    if not (table := instances.FOLDER / "expected.csv").is_file():
        return []
    return [row["file"] for row in csv.DictReader(table.read_text().splitlines()) if wanted(row)]


@instances.needs_instances
@pytest.mark.parametrize("name", _instances(lambda row: row["full"]))
def test_real_files_have_their_dimension(name):
    cones = sj.read(instances.FOLDER / name).cones
    dimension = sum(cone.dimension for cone in cones if not isinstance(cone, sj.Free))
    assert dimension == int(instances.expected(name)["full"])


@instances.needs_instances
@pytest.mark.parametrize(
    "name", _instances(lambda row: row["file"].startswith("formats/") or not row["full"])
)
def test_real_files_of_every_format_give_their_answer(name):
    result = sj.solve(sj.read(instances.FOLDER / name, relax=True))
    if not (instances.expected(name)["hard"] and result.status == "inaccurate"):
        instances.assert_expected_answer(name, result.status, result.objective)


@instances.needs_instances
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("bad_blocks.sdpa", "2 block sizes"),
        ("bad_cone_string_A.cbf", "unknown cone"),
        ("bad_diag.sdpa", "off-diagonal"),
        ("bad_entry.sdpa", "4 numbers"),
        ("bad_vars.sdpa", "2 objective coefficients"),
        ("corrupt_line_A.cbf", "line 1"),
        ("example_D.cbf", "power"),
        ("example_integer.sdpa", "--relax"),
        ("socrot_optimal.cbf", "--relax"),
    ],
)
def test_real_files_are_refused_for_their_cause(name, cause):
    with pytest.raises(sj.InputError, match=cause):
        sj.read(instances.FOLDER / "refused" / name)
