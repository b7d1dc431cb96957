"""Writing the Conic Benchmark Format: variables in cones, and equations A x - b = 0."""

from typing import Any, BinaryIO

import numpy as np

from sdpjordan.formats.cbf.reading import CONE_NAMES
from sdpjordan.formats.entries import BlockTable, stacked
from sdpjordan.formats.remarks import Remarks
from sdpjordan.formats.targets import Target
from sdpjordan.formats.text import write_table
from sdpjordan.model.cones import PSD
from sdpjordan.model.problem import Problem

_NAMES = {kind: name for name, kind in CONE_NAMES.items()}


def _write(problem: Problem, remarks: Remarks, stream: BinaryIO) -> None:
    def section(keyword: str, chosen: Any, *columns: Any) -> None:
        if chosen.any():
            stream.write(f"\n{keyword}\n{chosen.sum()}\n".encode())
            write_table(stream, *(column[chosen] for column in columns))

    blocks, m = BlockTable.of(problem.cones), len(problem.b)
    vectors = [cone for cone in problem.cones if not isinstance(cone, PSD)]
    sense = "MAX" if problem.maximize else "MIN"
    stream.write(f"{remarks.lines('# ')}VER\n3\n\nOBJSENSE\n{sense}\n".encode())
    section("PSDVAR", blocks.degrees > 0, blocks.sizes)
    if vectors:
        cones = "".join(f"{_NAMES[type(cone)]} {cone.size}\n" for cone in vectors)
        stream.write(f"\nVAR\n{sum(c.size for c in vectors)} {len(vectors)}\n{cones}".encode())
    if m:
        stream.write(f"\nCON\n{m} 1\nL= {m}\n".encode())

    matrix, block, row, column, _, value = blocks.entries(stacked(problem))
    cost, scalar = matrix == 0, block < len(vectors)
    variable, lower = blocks.starts[block] + row, (block - len(vectors), column, row)
    section("OBJFCOORD", cost & ~scalar, *lower, value)
    section("OBJACOORD", cost & scalar, variable, value)
    if problem.offset:
        stream.write(f"\nOBJBCOORD\n{float(problem.offset)!r}\n".encode())
    section("FCOORD", ~cost & ~scalar, matrix - 1, *lower, value)
    section("ACOORD", ~cost & scalar, matrix - 1, variable, value)
    section("BCOORD", problem.b != 0, np.arange(m), -problem.b)


CBF = Target("CBF", (tuple(_NAMES), (PSD,)), maximize=None, write=_write)
