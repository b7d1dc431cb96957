"""Reading MPS files, fixed or free, through HiGHS.

x holds the columns, then the slacks of lower limits, then those of upper limits, rows first.
A column whose lower bound is 0 is nonnegative itself, and needs no slack for that.
"""

import re
import warnings
from itertools import groupby
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpjordan.formats.entries import with_variable_cones
from sdpjordan.formats.isolation import Parser
from sdpjordan.formats.refusals import integers_refused
from sdpjordan.formats.text import REAL, quoted
from sdpjordan.model.cones import Free, Nonnegative
from sdpjordan.model.errors import InputError
from sdpjordan.model.problem import Problem

_PARSER = Parser("sdpjordan.formats.mps.highs_child", "highspy", "MPS", ".mps")

_NUMBER = rb"(?:%b|[+-]?inf(?:inity)?)" % REAL.pattern
_PAIRS = rb"(?:\S+ +)?\S+ +%b(?: +\S+ +%b)?" % (_NUMBER, _NUMBER)
# In the fixed format a name may hold spaces, and only the columns tell where the numbers are.
_FIXED_PAIRS = rb" {4}.{8}  .{8}  +%b(?: +(?<=.{39}).{8}  +%b)?" % (_NUMBER, _NUMBER)
_COEFFICIENTS = rb"%b| *%b|.*'MARKER'.*" % (_FIXED_PAIRS, _PAIRS)
_LINES = {
    b"COLUMNS": _COEFFICIENTS,
    b"RHS": _COEFFICIENTS,
    b"RANGES": _COEFFICIENTS,
    b"BOUNDS": rb" *(?:(?:FR|MI|PL|BV) .*|.* %b)" % _NUMBER,
}
_HEADING = re.compile(
    rb"\n *(ROWS|COLUMNS|RHS|RANGES|BOUNDS|ENDATA) *(?=\n)"
    rb"|\n(OBJSENSE|QUADOBJ|QMATRIX|QSECTION|QCMATRIX|CSECTION|SOS|SETS|INDICATORS)\b.*",
    re.IGNORECASE,
)


def read_mps(text: bytes, *, relax: bool) -> Problem:
    text = text.replace(b"\t", b" ") + b"\n"
    _check_numbers(text)
    model = _PARSER.run(text)
    if (model["kinds"] != "kContinuous").any() and not relax:
        raise integers_refused("it")
    if model["dropped"]:
        warnings.warn("HiGHS read the coefficients of 1e-12 or less as zero.", stacklevel=4)
    return _conic_form(model)


def _check_numbers(text: bytes) -> None:
    """HiGHS takes '1,5' for 1 and a word for 0, so the numbers are looked at before it does."""
    headings = list(_HEADING.finditer(text))
    names = [(heading[1] or heading[2]).upper() for heading in headings]
    if b"ENDATA" not in names:
        raise InputError("it has no line ENDATA, so it looks truncated.")
    for name, heading, following in zip(names, headings, headings[1:], strict=False):
        if name in _LINES:
            unlike = re.compile(rb"\n(?!(?:\*.*|%b|) *$)(.*)" % _LINES[name], re.I | re.M)
            if fault := unlike.search(text, heading.end(), following.start()):
                number = text.count(b"\n", 0, fault.start(1)) + 1
                comma = "; write decimal commas as points" if b"," in fault[1] else ""
                raise InputError(
                    f"line {number} lacks a number where {name.decode()} needs one: "
                    f"{quoted(b' '.join(fault[1].split()))}{comma}."
                )


def _conic_form(model: dict[str, Any]) -> Problem:
    rows, columns = model["rows"], model["columns"]
    m, n = rows.shape[1], columns.shape[1]
    # A semi-continuous variable may also be 0.
    semi = np.flatnonzero(np.isin(model["kinds"], ["kSemiContinuous", "kSemiInteger"]))
    columns[0, semi] = np.minimum(columns[0, semi], 0.0)
    nonnegative = (columns[0] == 0) & (columns[1] != 0)
    columns[0, nonnegative] = -np.inf

    matrix = sp.csc_array((model["values"], model["indices"], model["starts"]), shape=(m, n))
    limited = sp.vstack([matrix, sp.eye_array(n)], format="csr")
    lower, upper = np.hstack([rows, columns])
    equal = lower == upper
    below, above = ~equal & (lower != -np.inf), ~equal & (upper != np.inf)
    problem = Problem.from_inequalities(
        model["cost"],
        sp.vstack([-limited[below], limited[above]]),
        np.concatenate([0.0 - lower[below], upper[above]]),
        [Nonnegative(below.sum() + above.sum())],
        limited[equal],
        lower[equal],
        maximize=bool(model["maximize"]),
        offset=float(model["offset"]),
    )
    runs = groupby(nonnegative.tolist())
    cones = [(Nonnegative if signed else Free)(len(list(run))) for signed, run in runs]
    return with_variable_cones(problem, cones)
