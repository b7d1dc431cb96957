"""What holds for every format that is read."""

import bz2
import csv
import gzip
import lzma
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import scipy.io

import sdpjordan as sj
from sdpjordan.formats.packing import zstd
from tests import instances
from tests.formats import fuzzing, samples
from tests.formats.matlab_samples import OCTAVE_SEDUMI, level5
from tests.formats.samples import assert_refused, assert_same, read_text, zipped

SAVINGS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zstd": lambda text: zstd.compress(text.encode()),
    "zip": lambda text: zipped({"folder/": "", "folder/p": text, "__MACOSX/folder/._p": "x"}),
    "gzip in a zip": lambda text: zipped({"p.gz": gzip.compress(text.encode())}),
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
@pytest.mark.parametrize("sample", ["SDPA", "DENSE_SDPA", "CBF", "POWER_CBF", "MPS", "QPS"])
def test_encoding_compression_and_name_do_not_matter(tmp_path, sample, saving):
    text = getattr(samples, sample)
    assert_same(read_text(tmp_path, SAVINGS[saving](text), "WRONG.MAT"), read_text(tmp_path, text))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b"", "empty"),
        (b"* nothing\n\n", "nothing but comments"),
        (b"\n<html>", "line 2 reads '<html>'"),
        (b"PK\x03\x04", "zip archive is truncated"),
        (zipped({"a.cbf": "", "b.cbf": ""}), "zip archive of 2 files, 'a.cbf', 'b.cbf'"),
        (zstd.compress(samples.SDPA.encode())[:-9], "zstd data are truncated"),
        (b"Octave-1-L", "Octave's binary format; save it with"),
        (gzip.compress(samples.SDPA.encode())[:-9], "gzip data are truncated"),
        (b"MATLAB 5.0 MAT-file", "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_problem_is_described(tmp_path, contents, message):
    assert_refused(tmp_path, contents, message)


@pytest.mark.parametrize("padding", [b" ", b"\n", b"\0", b"* remark\n", b"1".ljust(2000)])
def test_a_gigabyte_of_padding_is_refused_at_its_start(tmp_path, padding):
    packed = gzip.compress(padding * (2**24 // len(padding)), 1)
    assert_refused(tmp_path, packed * 64, "hardly a number in it, from byte 0 on")


def test_padding_is_refused_after_a_problem_and_in_a_zip(tmp_path):
    contents = zipped({"p": samples.SDPA.encode() * 200 + b" " * 2**25})
    assert_refused(tmp_path, contents, "hardly a number in it")


def test_names_without_digits_are_no_padding(tmp_path):
    names = np.random.default_rng(0).integers(ord("a"), ord("z"), (2**16, 256), np.uint8)
    names[:, :3], names[:, -1] = list(b" N "), ord("\n")
    text = b"ROWS\n E R\n%bCOLUMNS\n X R 1\nRHS\n R 4\nENDATA" % names.tobytes()
    assert read_text(tmp_path, text).b.tolist() == [4]


def test_zeros_in_a_matlab_file_are_no_padding(tmp_path):
    data = {"A": 2.0, "b": 4.0, "c": 1.0, "K": {"l": 1.0}, "unused": np.zeros(2**21 + 1)}
    assert read_text(tmp_path, gzip.compress(level5(data), 1)).b.tolist() == [4]


def test_a_warning_names_the_file_and_points_at_the_caller(tmp_path):
    (tmp_path / "cut.cbf").write_text(samples.CBF.partition("OBJFCOORD")[0])
    with pytest.warns(UserWarning, match=r"cut\.cbf: it ends after") as caught:
        sj.read(tmp_path / "cut.cbf")
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("saving", ["gzip", "Windows", "UTF-16"])
@pytest.mark.parametrize(
    "text",
    [samples.SDPA, samples.DENSE_SDPA, samples.CBF, samples.POWER_CBF, OCTAVE_SEDUMI],
    ids=["SDPA", "dense SDPA", "CBF", "power CBF", "Octave"],
)
@pytest.mark.filterwarnings("error")
def test_a_last_line_that_does_not_end_is_announced(tmp_path, text, saving):
    cut = text.rstrip()
    with pytest.warns(UserWarning, match=f"line {len(cut.splitlines())}, .* has no line end"):
        problem = read_text(tmp_path, SAVINGS[saving](cut))
    assert_same(read_text(tmp_path, SAVINGS[saving](cut + "\n  ")), problem)


@pytest.mark.parametrize("name", ["p.cbf", "p.dat-s"])
@pytest.mark.filterwarnings("error")
def test_no_cut_inside_the_last_line_passes_in_silence(tmp_path, name):
    sj.write(sj.Problem([1], [[1.375]], [2.625], [sj.PSD(1)], maximize=True), tmp_path / name)
    text = (tmp_path / name).read_text().rstrip()
    for end in range(text.rindex("\n") + 2, len(text) + 1):
        with pytest.raises((sj.InputError, UserWarning)):
            read_text(tmp_path, text[:end])


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(sj.InputError, match=r"absent\.cbf: No such file"):
        sj.read(tmp_path / "absent.cbf")


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
def test_huge_declarations_are_refused_under_a_memory_cap(tmp_path):
    # A matrix variable costs what its entries in the file do, up to a limit. Vectors cost more.
    for order, size, K in ((10**9, 10**9, {"s": 10**9}), (50_000, -(10**9), {"l": 10**9})):
        (tmp_path / f"{order}.dat-s").write_text(f"1\n1\n{size}\n")
        (tmp_path / f"{order}.cbf").write_text(f"VER\n3\nPSDCON\n1\n{order}\n")
        scipy.io.savemat(tmp_path / f"{order}.mat", {"A": [], "b": [], "c": [], "K": K})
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


@pytest.mark.parametrize("sample", fuzzing.SAMPLES)
def test_a_mutated_file_gives_a_problem_or_an_error_of_ours(tmp_path, sample):
    counts = Counter(fuzzing.outcome(tmp_path, fuzzing.mutant(sample, seed)) for seed in range(150))
    assert fuzzing.outcome(tmp_path, fuzzing.SAMPLES[sample]) == "read"
    assert counts["refused"] > 0


def _instances(wanted):
    if not (table := instances.FOLDER / "expected.csv").is_file():
        return []
    return [row["file"] for row in csv.DictReader(table.read_text().splitlines()) if wanted(row)]


@instances.needs_instances
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", _instances(lambda row: row["full"]))
def test_real_files_have_their_dimension(name):
    cones = sj.read(instances.FOLDER / name).cones
    dimension = sum(cone.dimension for cone in cones if not isinstance(cone, sj.Free))
    assert dimension == instances.expected(name).full


@instances.needs_instances
@pytest.mark.parametrize(
    "name", _instances(lambda row: row["file"].startswith("formats/") or not row["full"])
)
def test_real_files_of_every_format_give_their_answer(name):
    result = sj.solve(sj.read(instances.FOLDER / name, relax=True))
    if not (instances.expected(name).hard and result.status == "inaccurate"):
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
        ("example_D.cbf", "--relax"),
        ("example_integer.sdpa", "--relax"),
        ("socrot_optimal.cbf", "--relax"),
    ],
)
def test_real_files_are_refused_for_their_cause(name, cause):
    with pytest.raises(sj.InputError, match=cause):
        sj.read(instances.FOLDER / "refused" / name)
