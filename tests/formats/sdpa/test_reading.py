import numpy as np
import picos
import pytest
import scipy.linalg
import sdpap

import sdpjordan as sj
from tests.formats.samples import (
    DENSE_SDPA,
    SDPA,
    SDPA_PROBLEM,
    assert_refused,
    assert_same,
    optimum,
    read_text,
)

pytestmark = pytest.mark.filterwarnings("error", "ignore:Problem.* is deprecated")

SPELLINGS = {
    "clean": SDPA,
    "dense": DENSE_SDPA,
    "dense without braces": DENSE_SDPA.translate(str.maketrans("{},", "   ")),
    "dense upper triangle": DENSE_SDPA.replace("{0, 1}, {1, 0}", "{0, 1}, {0, 0}"),
    "dense lower triangle": DENSE_SDPA.replace("{0, 1}, {1, 0}", "{0, 0}, {1, 0}"),
    "tabs": SDPA.replace(" ", "\t"),
    "commas": SDPA.replace(" ", ","),
    "braces": SDPA.replace("2 -2", "(2, -2) = sizes").replace("0 1 1 2 1.0", "{0, 1, 1, 2, 1.0}"),
    "blank lines": SDPA.replace("\n", "\n \n"),
    "comments": SDPA.replace("\n", " * why\n* more\n"),
    "Fortran": SDPA.replace("2.5", "0.25D+01").replace("0.5", "5d-1"),
    "lower triangle": SDPA.replace("0 1 1 2", "0 1 2 1"),
    "both triangles": SDPA + "0 1 2 1 1.0\n",
    "wrapped header": SDPA.replace("1.0 2.5", "1.0\n2.5").replace("2 -2", "2\n-2"),
    "labels that touch": SDPA.replace(" = constraints", "mDIM").replace(" = blocks", "nBLOCK"),
    "labels in front": SDPA.replace("2 -2", "sizes: 2 -2").replace("1.0 2.5", "costs\n1.0 2.5"),
    "counts on one line": SDPA.replace(" = constraints\n", " "),
    "sizes after the count": SDPA.replace(" = blocks\n", " "),
    "costs after the sizes": SDPA.replace("-2\n", "-2 "),
    "an entry after the costs": SDPA.replace("2.5\n", "2.5 "),
    "dense with one line of header": DENSE_SDPA.replace("\n", " ", 3),
    "a comment like a section": "*INTEGER programs come later\n* 2024\n" + SDPA,
    "letters": SDPA.replace("2 -2", "2S 2L"),
    "one letter": SDPA.replace("2 -2", "2S -2"),
    "letters overrule signs": SDPA.replace("2 -2", "-2S -2L"),
    "letters in braces": SDPA.replace("2 -2", "{2s,2l}=sizes"),
    "letters on two lines": SDPA.replace("2 -2", "2S\n2L"),
    "letters after a label": SDPA.replace("2 -2", "sizes: 2S 2L"),
    "dense with letters": DENSE_SDPA.replace("-2", "2L", 1),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_give_the_same_problem(tmp_path, spelling):
    assert_same(read_text(tmp_path, SPELLINGS[spelling]), SDPA_PROBLEM)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0 2 1 1 0.5", "0 1 2 1 3.0", "line 7 gives the entry of line 6 twice"),
        ("0.5", "0,5", "line 7 has 6 numbers.*decimal commas"),
        ("1.0 2.5", "1,0 2,5", "line 5 gives 4 objective.*decimal commas"),
        ("1.0 2.5", "1.0", "line 5 gives 1 objective coefficients, but the header declares 2"),
        ("1.0 2.5", "1.0 nan", "line 5 has 'nan'"),
        ("0.5", "NaN", "line 7 has a NaN"),
        ("0.5", "1e999", "line 7 has a NaN or infinite"),
        ("0.5", "half", "line 7 has 'half'"),
        ("0 1 1 2", "0 1 1 3", "line 6 has the column index 3.*1 to 2"),
        ("0 1 1 2", "0 1 1.5 2", "line 6 has the row index 1.5"),
        ("0 1 1 2", "0 3 1 2", "line 6 has the block number 3"),
        ("0 1 1 2", "3 1 1 2", "line 6 has the matrix number 3"),
        ("0 2 1 1", "0 2 1 2", "line 7 has an off-diagonal entry"),
        ("1.0 2.5\n", "", "line 5 gives 5 objective coefficients"),
        ("2.5", "2.5j", "line 5 has '2.5j'"),
        ("2 -2", "2S 2R", "line 4 has the block size '2R', whose letter is not F, L, Q or S"),
        ("2 -2", "2S 0L", "line 4 has a block size"),
        ("2 -2", "2Q 2L", "line 6 has an off-diagonal entry"),
        ("2.5", "2S", "line 5 has '2S'"),
        ("2 -2", "2 0", "line 4 has a block size"),
        ("2 2 2 2 1.0\n", "2 2 2", "line 11 has 3 numbers"),
        ("2 2 2 2 1.0\n", "", "matrix 2 of 2.*truncated"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    assert_refused(tmp_path, SDPA.replace(old, new), message)


def test_dense_faults_are_named(tmp_path):
    assert_refused(tmp_path, DENSE_SDPA.replace("1}, {1", "1}, {2"), "line 5.*symmetric")
    assert_refused(tmp_path, DENSE_SDPA[:-8], "16 numbers where the block sizes need 18")


def test_a_sparse_file_with_the_length_of_a_dense_one_stays_sparse(tmp_path):
    problem = read_text(tmp_path, "1\n1\n-5\n1\n0 1 1 1 3\n1 1 2 2 4\n", "misnamed.dat")
    assert problem.c.tolist() == [3, 0, 0, 0, 0]


@pytest.mark.parametrize("entry", ["1 2 2+3j", "2 1 2-3j", "1 2 (2+3i)"])
def test_complex_entries_are_hermitian(tmp_path, entry):
    problem = read_text(tmp_path, f"1\n2\n2 -1\n1\n0 1 {entry}\n0 2 1 1 5\n1 1 1 1 1-0j\n")
    matrix, scalar = problem.unpack(problem.c)
    np.testing.assert_allclose(matrix, [[0, 2 + 3j], [2 - 3j, 0]])
    assert problem.cones == (sj.HermitianPSD(2), sj.Nonnegative(1)) and scalar == 5


def test_a_complex_diagonal_is_refused(tmp_path):
    assert_refused(tmp_path, "1\n1\n2\n1\n1 1 1 1 1+2j\n", "line 5 has a complex diagonal")


def test_integer_marks_need_relax(tmp_path):
    text = SDPA + "*INTEGER\n*1\n"
    assert_refused(tmp_path, text, "line 12 declares integer variables.*--relax")
    assert_same(read_text(tmp_path, text, relax=True), SDPA_PROBLEM)


@pytest.mark.parametrize("line", ["2 = constraints", "2 = blocks", "2 -2", "1.0 2.5"])
def test_surplus_numbers_in_the_header_are_dropped_as_in_csdp(tmp_path, line):
    text = SDPA.replace(line, line.partition("=")[0] + " 7")
    with pytest.warns(UserWarning, match="more numbers than the header needs.*'7' is ignored"):
        assert_same(read_text(tmp_path, text), SDPA_PROBLEM)


@pytest.mark.parametrize("unused", [1, 3])
def test_picos_leaves_unused_variables_without_entries(tmp_path, unused):
    x, model = picos.RealVariable("x", 1 + unused), picos.Problem()
    model.minimize = x[0]
    model += x[0] * np.eye(2) >> np.array([[1.0, 2.0], [2.0, 1.0]])
    model.write_to_file(str(tmp_path / "p.dat-s"))
    with pytest.warns(UserWarning, match=f"matrix 2 of {1 + unused}; unless it is truncated"):
        assert optimum(sj.read(tmp_path / "p.dat-s")) == 3


@pytest.mark.parametrize("text", ["3\n1\n2\n1 0 0\n1 1 1 1 1\n", "2\n1\n2\n1 0\n1 1 1 1 1"])
def test_a_cut_before_equations_with_a_zero_right_side_is_still_seen(tmp_path, text):
    assert_refused(tmp_path, text, "matrix 2 of .*looks truncated")


@pytest.mark.parametrize("relax", [False, True])
@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("*INTEGER\n*1\n*RANK1\n*1\n", "line 14 declares rank-one constraints"),
        ("*RANK1 * the blocks\n* 1\n", "line 12 declares rank-one constraints"),
        ("-2 2 1 1 1\n*INTEGER\n*2\n", "line 12 declares indicator constraints"),
    ],
)
def test_what_relaxing_cannot_mend_is_named_first(tmp_path, ending, message, relax):
    with pytest.raises(sj.InputError, match=message):
        read_text(tmp_path, SDPA + ending, relax=relax)


@pytest.mark.parametrize("letters", ["F", "L", "Q", "S", "LS", "FLQQSS"])
def test_what_sdpap_exports_keeps_its_optimum(tmp_path, letters):
    # For each kind: a cost, one equation's row and right side, and the least cost.
    blocks = {
        "F": ([1], [2], -3, -1.5),
        "L": ([2, 3], [1, 1], 1, 2),
        "Q": ([0, 3, 4], [1, 0, 0], 1, -5),
        "S": ([1, 2, 2, 1], [1, 0, 0, 1], 1, -1),
    }
    costs, rows, b, values = zip(*map(blocks.get, letters), strict=True)
    free, linear, conic, square = map(letters.count, "FLQS")
    K = sdpap.SymCone(f=free, l=2 * linear, q=(3,) * conic, s=(2,) * square)
    A, b, c = scipy.linalg.block_diag(*rows), np.c_[list(b)], np.c_[np.concatenate(costs)]
    sdpap.exportsdpa(str(tmp_path / "p.dat-s"), A, b, c, K, sdpap.SymCone(f=len(b)))
    assert optimum(sj.read(tmp_path / "p.dat-s")) == -sum(values)
