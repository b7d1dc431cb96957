"""Reading and writing problems, whatever the format."""

import warnings

from sdpjordan.base.errors import InputError
from sdpjordan.formats.cbf.writing import CBF
from sdpjordan.formats.packing import ZIP, only_member
from sdpjordan.formats.recognition import parse
from sdpjordan.formats.remarks import Remarks
from sdpjordan.formats.sdpa.writing import SDPA
from sdpjordan.formats.sedumi.writing import SEDUMI
from sdpjordan.formats.streams import FilePath, extension, reading, writing
from sdpjordan.formats.targets import Target
from sdpjordan.model.cones import Cone
from sdpjordan.model.problem import Problem
from sdpjordan.model.validation import not_a_problem

_TARGETS = {".dat-s": SDPA, ".mat": SEDUMI, ".cbf": CBF}


def read(path: FilePath, *, relax: bool = False) -> Problem:
    """The problem in an SDPA, SeDuMi, SDPT3, CBF, MPS, QPS or MOSEK file, plain or compressed.

    The format is found from the contents. A file with integer variables is refused unless
    `relax` is set, which drops the integrality and keeps the bounds. A `UserWarning` names
    anything in the file that is in doubt.
    """
    doubts: list[str] = []
    with reading(path) as data:
        name, contents = only_member(data) if data.startswith(ZIP) else (path, data)
        problem = parse(contents, extension(name), relax, doubts.append)
    for doubt in doubts:
        warnings.warn(f"Reading {path}: {doubt}", stacklevel=2)
    return problem


def write(problem: Problem, path: FilePath) -> None:
    """Write sparse SDPA (.dat-s), SeDuMi (.mat) or CBF (.cbf), perhaps with .gz, .bz2, .xz or .zst.

    Symmetric cones that the format lacks are converted; exponential and power cones need CBF. If it
    cannot hold the objective's sense or constant, they go where only `read` looks, and a
    `UserWarning` says what other programs will report.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"write takes a Problem and then a path. {not_a_problem(problem)}")
    require_writable(problem, path)
    target = _target(path)
    fitted, notes = target.fit(problem)
    if notes.negated or notes.offset:
        warnings.warn(_caveat(target, notes), stacklevel=2)
    with writing(path) as stream:
        target.write(fitted, notes, stream)


def require_writable(problem: Problem, path: FilePath) -> None:
    """Refuse a problem with cones that a file of this name cannot hold."""
    if obstacle := _target(path).obstacle(problem):
        raise InputError(f"Cannot write {path}: {obstacle}; write a .cbf file.")


def writable_cones(path: FilePath) -> frozenset[type[Cone]]:
    """The cone types that `write` puts into a file of this name without converting them."""
    return _target(path).cones


def _target(path: FilePath) -> Target:
    if (target := _TARGETS.get(extension(path))) is None:
        raise InputError(
            f"Cannot write {path}: the name must end in one of {', '.join(_TARGETS)}, "
            "with .gz, .bz2, .xz or .zst after it to compress."
        )
    return target


def _caveat(target: Target, notes: Remarks) -> str:
    sense = f"always {'maximises' if target.maximize else 'minimises'}"
    lacks = [sense] * notes.negated + ["has no objective constant"] * bool(notes.offset)
    value = "-v" if notes.negated else "v"
    if notes.offset:
        value += f" {'+' if notes.offset > 0 else '-'} {abs(notes.offset)!r}"
    return (
        f"The {target.name} format {' and '.join(lacks)}: where another program reports the "
        f"objective v for this file, the true one is {value}. sdpjordan corrects this itself."
    )
