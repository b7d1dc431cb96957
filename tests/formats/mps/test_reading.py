import re
import sys

import pytest

import sdpjordan as sj
from tests.formats.samples import MPS, assert_refused, assert_same, optimum, read_text


def test_ranges_bounds_sense_and_constant(tmp_path):
    assert optimum(read_text(tmp_path, MPS)) == 23


def test_fixed_and_free_spellings_agree(tmp_path):
    expected = read_text(tmp_path, MPS)
    free = re.sub(" +", "\t", MPS.replace("2.5", "0.25D+01")).replace("\n", "\r\n")
    assert_same(read_text(tmp_path, free.encode("utf-16")), expected)


def test_integer_variables_need_relax(tmp_path):
    text = MPS.replace(" UP BND", " UI BND").replace("1.5", "2.0")
    assert_refused(tmp_path, text, "integer variables.*--relax")
    assert optimum(read_text(tmp_path, text, relax=True)) == 24


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4.0", "4,0", "line 16 lacks a number.*decimal commas"),
        ("1.5", "big", "line 21 lacks a number"),
        ("ENDATA", "", "truncated"),
        ("X         LINK", "X         LONK", "LONK"),
        ("X         LINK", "X         SUM ", "duplicate"),
        ("ENDATA", "QUADOBJ\n    X  X  -1.0\nENDATA", "quadratic"),
    ],
)
def test_what_highs_would_pass_over_is_refused(tmp_path, old, new, message):
    assert_refused(tmp_path, MPS.replace(old, new), message)


def test_a_dropped_coefficient_is_announced(tmp_path):
    with pytest.warns(UserWarning, match="1e-12 or less"):
        problem = read_text(tmp_path, MPS.replace("\nRHS", "\n    W  SUM  1e-15\nRHS"))
    assert_same(problem, read_text(tmp_path, MPS))


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(sj.UnavailableError, match="pip install highspy"):
        read_text(tmp_path, MPS)
