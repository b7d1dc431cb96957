import pytest

from tests.formats.samples import CBF, assert_refused, assert_same, optimum, read_text

HEAD = "VER\n4\nOBJSENSE\n"


def test_every_section_takes_part_in_the_optimum(tmp_path):
    assert optimum(read_text(tmp_path, CBF)) == 6.5


@pytest.mark.parametrize(
    ("old", "new"),
    [(" ", "\t"), ("\n\n", "\n"), ("\n", " # why\n"), ("4.0", "0.4D+01"), ("1 0 2.0", "0 1 2.0")],
)
def test_spellings_give_the_same_problem(tmp_path, old, new):
    assert_same(read_text(tmp_path, CBF.replace(old, new)), read_text(tmp_path, CBF))


@pytest.mark.parametrize(
    ("body", "value"),
    [
        # x ≤ 0 and y = 0, with a row that constrains nothing.
        ("MAX\nVAR\n2 2\nL- 1\nL= 1\nCON\n1 1\nF 1\nOBJACOORD\n2\n0 1\n1 -1\nBCOORD\n1\n0 -9", 0),
        # x - 3 ≤ 0.
        (
            "MAX\nVAR\n1 1\nF 1\nCON\n1 1\nL- 1\nOBJACOORD\n1\n0 1\n"
            "ACOORD\n1\n0 0 1\nBCOORD\n1\n0 -3",
            3,
        ),
        # 2·x·1 ≥ 4².
        (
            "MIN\nVAR\n1 1\nF 1\nCON\n3 1\nQR 3\nOBJACOORD\n1\n0 1\n"
            "ACOORD\n1\n0 0 1\nBCOORD\n2\n1 1\n2 4",
            8,
        ),
        # [[x, 0, 3/√2], [0, 1, 0], [3/√2, 0, 1]] ⪰ 0, packed by the columns of the lower triangle.
        (
            "MIN\nVAR\n1 1\nF 1\nCON\n6 1\nSVECPSD 6\nOBJACOORD\n1\n0 1\nACOORD\n1\n0 0 1\n"
            "BCOORD\n3\n2 3\n3 1\n5 1",
            4.5,
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no coefficients")
def test_cones_have_their_defined_meaning(tmp_path, body, value):
    assert optimum(read_text(tmp_path, f"{HEAD}{body}\n")) == value


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Q 3", "EXP 6", "line 23 has a cone EXP of length 6; it must be 3"),
        ("Q 3", "SVECPSD 4", "line 23 has a cone SVECPSD of length 4; no triangle"),
        ("Q 3", "GMEANABS 1", "line 23 has a cone GMEANABS of length 1; the least is 2"),
        ("Q 3", "@0:POW* 3", r"line 23 asks for entry 0 of POW\*CONES, which has 0"),
        ("Q 3", "POW 3", "line 23 has the unknown cone 'POW'; write @0:POW"),
        ("Q 3", "@0:Q 3", "line 23 has the unknown cone '@0:Q'"),
        ("Q 3", "Z 3", "line 23 has the unknown cone 'Z'"),
        ("Q 3", "Q 2", "CON on line 21 declares 4 entries, but has 3"),
        ("VER\n3", "VER\n9", "version 9"),
        ("MIN", "", "OBJSENSE on line 5"),
        ("2 4.0", "1 4.0", "line 50 gives the entry of line 49 twice"),
        ("2 4.0", "2 4,0", "line 50 has 3 numbers.*decimal commas"),
        ("2 4.0", "4 4.0", "line 50 has the constraint 4.*0 to 3"),
        ("0 1 0 2.0\n", "", "DCOORD on line 58 declares 1 lines, but has 0"),
        ("DCOORD", "XCOORD", "line 58 has the unknown keyword"),
        ("DCOORD", "PSDCONRANK1", "line 58 declares rank-one constraints"),
        ("DCOORD", "CHANGE", "line 58 starts a second problem"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    assert_refused(tmp_path, CBF.replace(old, new), message)


def test_integer_variables_need_relax(tmp_path):
    text = CBF + "INT\n1\n0\n"
    assert_refused(tmp_path, text, "INT on line 61 declares integer variables.*--relax")
    assert_same(read_text(tmp_path, text, relax=True), read_text(tmp_path, CBF))


@pytest.mark.parametrize(
    ("cut", "message"),
    [("\nOBJFCOORD", "ends after its declarations"), ("\nFCOORD", "have no coefficients")],
)
def test_a_cut_between_sections_is_announced(tmp_path, cut, message):
    with pytest.warns(UserWarning, match=message):
        problem = read_text(tmp_path, CBF.partition(cut)[0])
    assert problem.cones == read_text(tmp_path, CBF).cones
