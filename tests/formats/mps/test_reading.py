import re

import pytest

import sdpjordan as sj
from tests.formats.samples import (
    FIXED_MPS,
    MPS,
    QPS,
    assert_refused,
    assert_same,
    optimum,
    read_text,
)

pytestmark = pytest.mark.filterwarnings("error")

FREE = re.sub(" +", " ", MPS)
SENSE = "OBJSENSE\n MAX\n"


def changed(old, new):
    assert old in FREE
    return FREE.replace(old, new)


def test_ranges_bounds_sense_and_constant(tmp_path):
    assert optimum(read_text(tmp_path, MPS)) == 23


SPELLINGS = {
    "free": FREE,
    "tabs": changed(" ", "\t"),
    "Fortran": changed("2.5", "0.25D+01"),
    "lower case": FREE.lower(),
    "no indentation": changed("\n ", "\n"),
    "indented headings": changed("\n", "\n "),
    "sense on one line": changed(SENSE, "OBJSENSE MAXIMIZE\n"),
    "sense before the name": SENSE + changed(SENSE, ""),
    "sense at the end": changed(SENSE, "").replace("ENDATA", SENSE + "ENDATA"),
    "sense in a comment": "*SENSE:Maximize\n" + changed(SENSE, ""),
    "a section over a comment": "*SENSE:Minimize\n" + FREE,
    "chosen objective": changed("ROWS\n", "OBJNAME\n GAIN\nROWS\n N OTHER\n").replace(
        " W GAIN 1.0", " W GAIN 1.0 OTHER 9"
    ),
    "chosen on one line": changed("ROWS\n", "OBJNAME GAIN\nROWS\n N OTHER\n"),
    "a second free row": changed(" E LINK", " E LINK\n N IDLE").replace(
        "GAIN -10.0", "GAIN -10.0 IDLE 5"
    ),
    "sets without names": re.sub(" (RHS|RNG|BND) ", " ", FREE),
    "a set named like a row": changed(" RHS ", " SUM "),
    "a set named like a column": changed(" BND ", " Y "),
    "comments": changed("2.5\n", "2.5 $ why\n* more\n"),
    "comments that touch their dollar": changed("\n", " $why not\n").replace(
        "COLUMNS", "$note\nCOLUMNS\n $X and $Y\n"
    ),
    "a comment beside names with a dollar": changed("2.5\n", "2.5 $why\n").replace("SUM", "$S"),
    "indented comments": changed("\n", "\n  * part 2 of the model\n *\n $ why\n * X GAIN 9\n"),
    "a comment like data in ROWS": changed("ROWS\n", "ROWS\n * part 1\n"),
    "no last line end": FREE.rstrip(),
    "needless bounds": changed("ENDATA", " PL BND X\n LO BND X 0\n UP BND Z 1e30\nENDATA"),
    "an empty quadratic section": changed("ENDATA", "QUADOBJ\nENDATA"),
    "a section in two parts": changed(" RHS GAIN -10.0\n", "").replace(
        "ENDATA", "RHS\n RHS GAIN -10\nENDATA"
    ),
    "text after the end": FREE + "That is all.\n",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_give_the_same_problem(tmp_path, spelling):
    assert_same(read_text(tmp_path, SPELLINGS[spelling]), read_text(tmp_path, MPS))


@pytest.mark.parametrize("old", ["X", "SUM", "GAIN"])
@pytest.mark.parametrize(
    "name", ["name", "objsense", "OBJNAME", "RHS", "max", "csection", "1", "$a"]
)
def test_a_row_or_column_may_have_any_name(tmp_path, old, name):
    assert_same(read_text(tmp_path, re.sub(rf"\b{old}\b", name, FREE)), read_text(tmp_path, MPS))


def test_a_misspelt_name_with_a_dollar_is_no_comment(tmp_path):
    text = "ROWS\n N $C\n G $R\nCOLUMNS\n X $C 1 $Q 1\nRHS\n $R 1\nENDATA"
    with pytest.raises(sj.InputError, match=r"\$Q"):
        read_text(tmp_path, text)


STARRED = {
    "free": FREE,
    "tabs": SPELLINGS["tabs"],
    "unnamed sets": SPELLINGS["sets without names"],
    "chosen objective": SPELLINGS["chosen objective"],
    "comments": SPELLINGS["indented comments"].replace(" X GAIN 9", ""),
    "markers": changed(" W GAIN", " M 'MARKER' 'INTORG'\n W GAIN"),
    "quadratic": QPS,
}


@pytest.mark.parametrize("star", ["*", "**", "*a"])
@pytest.mark.parametrize("sample", STARRED)
def test_any_name_may_begin_with_a_star(tmp_path, sample, star):
    text = STARRED[sample]
    expected = read_text(tmp_path, text, relax=True)
    for name in ["X", "Y", "Z", "W", "M", "SUM", "LINK", "GAIN", "RHS", "RNG", "BND"]:
        starred = re.sub(rf"(?<=[ \t]){name}\b", star, text)
        assert_same(read_text(tmp_path, starred, relax=True), expected)


@pytest.mark.parametrize("star", ["*", "* B", "*B"])
def test_a_fixed_name_may_begin_with_a_star(tmp_path, star):
    expected = read_text(tmp_path, FIXED_MPS, relax=True)
    for name in ["NET GAIN", "ROW 1", "COL A", "COL B", "COL C", "MY SET"]:
        text = FIXED_MPS.replace(name, star.ljust(len(name)))
        assert_same(read_text(tmp_path, text, relax=True), expected)


def test_fixed_names_may_hold_spaces_or_be_blank(tmp_path):
    assert_refused(tmp_path, FIXED_MPS, "integer variables.*--relax")
    assert optimum(read_text(tmp_path, FIXED_MPS, relax=True)) == 8.5
    assert_refused(tmp_path, FIXED_MPS.replace("SET    COL B", "SET    COL D"), "line 16.*'COL D'")


def interval(folder, row="N R", column="", rest="", **options):
    """The least and the most x within [-50, 50], where the row R is x."""
    text = (
        f"ROWS\n N X\n {row}\n G FLOOR\n L CAP\nCOLUMNS\n{column} X X 1 R 1\n X FLOOR 1 CAP 1\n"
        f"RHS\n FLOOR -50 CAP 50\n R 4\n{rest}\nENDATA"
    )
    return [optimum(read_text(folder, sense + text, **options)) for sense in ("", SENSE)]


@pytest.mark.parametrize(
    ("kind", "span", "ends"),
    [
        ("E", 3, [4, 7]),
        ("E", -3, [1, 4]),
        ("L", -3, [1, 4]),
        ("G", -3, [4, 7]),
        ("G", 1e30, [4, 50]),
    ],
)
def test_ranges(tmp_path, kind, span, ends):
    assert interval(tmp_path, f"{kind} R", rest=f"RANGES\n R {span}") == ends


@pytest.mark.parametrize(
    ("bounds", "ends"),
    [
        ("MI B X", [-50, 50]),
        ("FR X", [-50, 50]),
        ("FR X 0", [-50, 50]),
        ("UP B X -2\nMI B X", [-50, -2]),
        ("LO B X -Inf", [-50, 50]),
        ("BV B X 1", [0, 1]),
        ("LI B X -3\nUI B X 8", [-3, 8]),
        ("LO B X 2\nSC B X 5", [0, 5]),
    ],
)
def test_bounds(tmp_path, bounds, ends):
    assert interval(tmp_path, rest=f"BOUNDS\n{bounds}", relax=True) == ends


@pytest.mark.parametrize(("bounds", "ends"), [("", [0, 1]), ("BOUNDS\n LO B X 0", [0, 50])])
def test_a_marked_column_is_binary_unless_it_has_a_bound(tmp_path, bounds, ends):
    assert interval(tmp_path, column=" M 'MARKER' 'INTORG'\n", rest=bounds, relax=True) == ends


@pytest.mark.parametrize(
    ("following", "line"),
    [("RANGES", " TWO SUM 1"), ("BOUNDS", " TWO LINK 1"), ("ENDATA", " UP TWO X 1")],
)
def test_only_the_first_set_counts(tmp_path, following, line):
    with pytest.warns(UserWarning, match="second set of .*'TWO'; only the first"):
        problem = read_text(tmp_path, changed(following, f"{line}\n{following}"))
    assert_same(problem, read_text(tmp_path, MPS))


def test_a_negative_upper_bound_alone_is_announced(tmp_path):
    with pytest.warns(UserWarning, match="line 21 puts an upper bound below.*MI"):
        problem = read_text(tmp_path, changed("Y 1.5", "Y -1.5"))
    assert problem.cones == read_text(tmp_path, MPS).cones


def test_a_tiny_coefficient_is_kept(tmp_path):
    assert 1e-15 in read_text(tmp_path, changed("\nRHS", "\n W LINK 1e-15\nRHS")).A.data


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4.0", "4,0", "line 16 lacks a number.*decimal commas"),
        ("1.5", "big", "line 21 lacks a number"),
        ("Y 1.5", "Y", "line 21 lacks a number"),
        ("SUM 2.5", "SUM", "line 19 lacks a number"),
        ("W GAIN 1.0", "* GAIN 1,5", "line 14 lacks a number.*decimal commas"),
        ("W GAIN 1.0", "* GAIN 1 SUM", "line 14 lacks a number"),
        ("W GAIN 1.0", "* GONE 1", "line 14 names 'GONE'"),
        ("W GAIN 1.0", "W GAIN nan", "line 14 lacks a number"),
        ("W GAIN 1.0", "W GAIN inf", "line 14 has an infinite coefficient"),
        ("W GAIN 1.0", "W GAIN 1 SUM 1 LINK 1", "line 14 has more than COLUMNS takes"),
        ("LINK -7.0", "LINK 1e30", "row 'LINK' must equal or pass an infinite"),
        ("Z -6.0", "Z 1e30", "line 22 has a bound that no number meets"),
        ("ENDATA", "", "truncated"),
        ("X LINK", "X LONK", "line 11 names 'LONK', which ROWS does not declare"),
        ("BND Y", "BND YY", "line 21 names 'YY', which COLUMNS does not declare"),
        ("X LINK", "X SUM", "line 11 has a duplicate entry"),
        ("GAIN -10.0", "SUM 4.0", "line 17 has a duplicate entry"),
        ("LO BND Z", "UP BND Y", "line 22 gives a column a duplicate bound"),
        ("W GAIN", "X GAIN", "line 14 returns to an earlier column"),
        ("E LINK", "E SUM", "line 8 declares a row a second time"),
        ("E LINK", "Q LINK", "line 8 should give N, E, L or G"),
        ("UP BND", "UQ BND", "line 21 starts with no type of bound"),
        ("UP BND", "SC BND", "semi-continuous variables.*--relax"),
        ("W GAIN 1.0", "M 'MARKER' 'INTEND'", "line 14 breaks the turns"),
        ("MAX", "MOST", "OBJSENSE on line 3 must be followed by MIN or MAX"),
        ("OBJSENSE", "OBJSENCE", "line 3 reads 'OBJSENCE'"),
        ("ROWS", "OBJNAME SUM\nROWS", "'SUM', which is no row of type N"),
        ("BOUNDS", "BONDS", "line 20 lacks a number where RANGES needs one: 'BONDS'"),
        ("ENDATA", "RHS\n RHS SUM 1\nENDATA", "line 25 has a duplicate entry"),
        ("GAIN -10.0", "GAIN inf", "row 'GAIN' must equal or pass an infinite"),
        ("ENDATA", "CSECTION K 0 QUAD\n X\n Y\nENDATA", "line 24 declares cones"),
        ("ENDATA", "SOS\n S1 SOS\n X 1\nENDATA", "special ordered sets"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    assert_refused(tmp_path, changed(old, new), message)


@pytest.mark.parametrize("mark", "*$")
def test_a_column_named_like_a_comment_is_not_dropped(tmp_path, mark):
    text = f"ROWS\n N C\n G R\nCOLUMNS\n {mark} C 1 R 1 $ why\n Y C 2 R 1\nRHS\n R 1\nENDATA"
    assert optimum(read_text(tmp_path, text)) == 1
