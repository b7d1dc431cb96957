"""Telling the format of a problem from the contents of its file."""

import re

from sdpjordan.base.errors import InputError
from sdpjordan.formats import mosek_task
from sdpjordan.formats.cbf.reading import read_cbf
from sdpjordan.formats.cbf.writing import CBF
from sdpjordan.formats.matlab import hdf5, level5, octave
from sdpjordan.formats.matlab.reading import NAMES, read_workspace
from sdpjordan.formats.mosek_task import read_task
from sdpjordan.formats.mps.reading import read_mps
from sdpjordan.formats.refusals import Warn
from sdpjordan.formats.remarks import Remarks
from sdpjordan.formats.sdpa.reading import read_sdpa
from sdpjordan.formats.sdpa.writing import SDPA
from sdpjordan.formats.text import check_last_line, plain_text, quoted
from sdpjordan.model.problem import Problem

_LEADING_COMMENTS = re.compile(rb'(?:\s++|["*#%].*+)*+')
_SDPA_START = re.compile(rb"[\s{(\[]*+[+-]?\d")
_KEYWORD = re.compile(rb"^[ \t]*+(VER|ROWS)[ \t]*+(?:[#$].*)?$", re.MULTILINE | re.IGNORECASE)
_UNREAD = {
    rb"7z\xbc\xaf": "it is a 7z archive; unpack it first.",
    rb"Rar!\x1a": "it is a RAR archive; unpack it first.",
    rb"PK\x03\x04": "it is a zip archive within another; unpack it first.",
    rb"(?s).{257}ustar": "it is a tar archive; unpack it first.",
    rb"MATLAB": "the MATLAB file is truncated or damaged in its header.",
    rb"Octave-1-": "it is in Octave's binary format; save it with -v7 or -text.",
}


def parse(data: bytes, suffix: str, relax: bool, warn: Warn) -> Problem:
    """The problem in unpacked data. The suffix of the file's name only settles doubts."""
    if level5.is_level5(data):
        return read_workspace(level5.read_variables(data, NAMES), warn)
    if hdf5.is_hdf5(data):
        return read_workspace(hdf5.PARSER.run(data), warn)
    if data.startswith(mosek_task.TASK_START):
        return read_task(mosek_task.TASK, data, relax=relax)
    for magic, complaint in _UNREAD.items():
        if re.match(magic, data):
            raise InputError(complaint)
    return _parse_text(plain_text(data), suffix, relax, warn)


def _parse_text(text: bytes, suffix: str, relax: bool, warn: Warn) -> Problem:
    start = _LEADING_COMMENTS.match(text).end()  # type: ignore[union-attr]
    comments = text[:start]
    if octave.is_octave_text(comments):
        check_last_line(text, warn)
        return read_workspace(octave.read_variables(text, NAMES), warn)
    if start == len(text):
        raise InputError("it holds nothing but comments and blank lines.")
    if _SDPA_START.match(text, start):
        check_last_line(text, warn)
        problem = read_sdpa(text, relax=relax, warn=warn, named_dense=suffix == ".dat")
        return SDPA.restore(problem, Remarks.find(comments))
    keyword = found[1].upper() if (found := _KEYWORD.search(text)) else None
    if keyword == b"ROWS":
        return read_mps(text, relax=relax, warn=warn)
    if mosek_task.JSON_START.match(text, start):
        return read_task(mosek_task.JSON, text, relax=relax)
    if mosek_task.PTF_START.match(text, start):
        check_last_line(text, warn)
        return read_task(mosek_task.PTF, text, relax=relax)
    if keyword == b"VER" or suffix == ".cbf":
        check_last_line(text, warn)
        return CBF.restore(read_cbf(text, relax=relax, warn=warn), Remarks.find(comments))
    if suffix in (".mps", ".qps"):
        return read_mps(text, relax=relax, warn=warn)
    number, line = comments.count(b"\n") + 1, text[start : start + 80].partition(b"\n")[0]
    raise InputError(
        f"line {number} reads {quoted(line)}, which starts no SDPA, MATLAB, CBF, MPS, QPS or "
        "MOSEK file."
    )
