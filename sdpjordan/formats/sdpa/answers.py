"""The answers that CSDP and SDPA write for an SDPA file, in the coordinates of that file."""

import re
from typing import NamedTuple

import numpy as np

from sdpjordan.base.arrays import Floats
from sdpjordan.base.errors import InputError
from sdpjordan.formats.entries import BlockTable
from sdpjordan.formats.sdpa.reading import ENTRY, dense_matrices, sparse_matrices
from sdpjordan.formats.text import Passage, quoted
from sdpjordan.model.problem import Problem

MORE_DIGITS = "set xPrint, XPrint and YPrint to %+.16e in SDPA's parameter file"
OTHER_PROBLEM = "it is truncated, or the solution of another problem"

# With fewer decimals than this, rounding alone can fail the check at the default tolerance.
_ENOUGH_DECIMALS = re.compile(rb"\.\d{8}")
_PHASE = re.compile(rb"phase\.value\s*=\s*(\w+)")


class Iterate(NamedTuple):
    """A solver's last point.

    `feasible` is False if the file itself says that the point misses the equations, and `rounded`
    is True if it was printed with too few digits.
    """

    x: Floats
    y: Floats
    s: Floats
    message: str
    feasible: bool = True
    rounded: bool = False


def is_sdpa_result(text: bytes) -> bool:
    return b"phase.value" in text or text.lstrip().startswith(b"SDPA")


def read_csdp_solution(text: bytes, written: Problem) -> Iterate:
    """One line for y, then entries as in a sparse SDPA file: matrix 1 is s, and matrix 2 is x."""
    passage = Passage(text)
    if (first := next(passage.lines(), None)) is None or not re.match(rb"\s*[-+.\d]", first.text):
        start = quoted(first.text if first else b"")
        raise InputError(f"it starts with {start}, unlike a solution of CSDP, SDPA or sdpjordan.")
    y, body = _multipliers(Passage(first.text, first.number), written), passage.after(first)
    table, blocks = body.table(ENTRY), BlockTable.of(written.cones)
    matrix = body.indices(table[:, 0], "matrix number", 1, 2) - 1
    try:
        s, x = sparse_matrices(body, table, matrix, blocks, 2).toarray()
    except InputError as error:
        raise InputError(f"{str(error)[:-1]}, so it is the solution of another problem.") from error
    return Iterate(x, y, s, "Read from a CSDP solution file.")


def read_sdpa_result(text: bytes, written: Problem) -> Iterate:
    """SDPA calls our dual its primal: its xVec is y, its xMat is s, and its yMat is x."""
    if (phase := _PHASE.search(text)) is None:
        raise InputError("it has no line phase.value, so SDPA did not finish.")
    y, s, x = (_braced(text, name) for name in (b"xVec", b"xMat", b"yMat"))
    multipliers, blocks = _multipliers(y, written), BlockTable.of(written.cones)
    for matrix in (s, x):
        if (found := matrix.count()) != (needed := blocks.full_lengths.sum()):
            raise InputError(
                f"the matrix from line {matrix.first_line} on has {found} numbers where the "
                f"problem needs {needed}, so {OTHER_PROBLEM}."
            )
    primal, slack = (dense_matrices(matrix, blocks, 1).toarray()[0] for matrix in (x, s))
    return Iterate(
        primal,
        multipliers,
        slack,
        f"SDPA ended in phase {phase[1].decode()}.",
        feasible=phase[1] in (b"pdOPT", b"pdFEAS"),
        rounded=not all(_ENOUGH_DECIMALS.search(part.text) for part in (x, y, s)),
    )


def _multipliers(source: Passage, written: Problem) -> Floats:
    if len(y := source.numbers()) != len(written.b):
        raise InputError(
            f"its y has {len(y)} entries where the problem has {len(written.b)} equations, "
            f"so {OTHER_PROBLEM}."
        )
    return y


def _braced(text: bytes, name: bytes) -> Passage:
    """What stands between the outer braces after `name =`."""
    if (opening := re.search(name + rb"\s*=\s*(?={)", text)) is None:
        raise InputError(
            f"it has no {name.decode()}, which is cut off or not printed; {MORE_DIGITS}."
        )
    start = opening.end()
    rest = np.frombuffer(text, np.uint8, offset=start)
    braces = np.flatnonzero((rest == ord("{")) | (rest == ord("}")))
    closed = braces[np.cumsum(np.where(rest[braces] == ord("{"), 1, -1)) == 0]
    if not len(closed):
        raise InputError(f"it ends inside {name.decode()}, so it is truncated.")
    return Passage(text[start : start + closed[0]], text.count(b"\n", 0, start) + 1)
