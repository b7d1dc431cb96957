"""Writing sparse SDPA files."""

from typing import BinaryIO

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.arrays import assemble, reduce_rows
from sdpjordan.formats.entries import BlockTable, stacked
from sdpjordan.formats.remarks import Remarks
from sdpjordan.formats.targets import Target
from sdpjordan.formats.text import write_table
from sdpjordan.model.cones import PSD, Nonnegative
from sdpjordan.model.problem import Problem, cost_of, derive


def _write(problem: Problem, remarks: Remarks, stream: BinaryIO) -> None:
    sizes = [cone.size if isinstance(cone, PSD) else -cone.size for cone in problem.cones]
    lists = [" ".join(map(repr, numbers)) for numbers in (sizes, problem.b.tolist())]
    header = f"{len(problem.b)}\n{len(sizes)}\n{lists[0]}\n{lists[1]}\n"
    stream.write((remarks.lines("* ") + header).encode())
    matrix, block, row, column, _, value = BlockTable.of(problem.cones).entries(stacked(problem))
    write_table(stream, matrix, block + 1, row + 1, column + 1, value)


def _pad(problem: Problem) -> Problem:
    """Give the maximisation a row if it has none, and each empty row two variables of its own.

    CSDP refuses both kinds of emptiness. With t ≥ 0 at cost -t₁ - t₂, the row 0 = 0 becomes
    t₁ - t₂ = 0, which keeps an interior on both sides, and 0 = b becomes -sign(b)(t₁ + t₂) = b,
    which stays infeasible. A solution or a ray of the result is one of the problem without t.
    """
    if not len(problem.b):
        problem = derive(problem, A=sp.csr_array((1, problem.A.shape[1])), b=np.zeros(1))
    empty = np.flatnonzero(reduce_rows(np.add, problem.A, problem.A.data != 0) == 0)
    if not (count := 2 * len(empty)):
        return problem
    signs = np.sign(problem.b[empty, None])
    values = np.where(signs == 0, [1.0, -1.0], -signs)
    columns = np.arange(count).reshape(-1, 2)
    padding = assemble([(empty[:, None], columns, values)], (len(problem.b), count))
    return derive(
        problem,
        c=sp.hstack([cost_of(problem), sp.csr_array(np.full((1, count), -1.0))], format="csr"),
        A=sp.hstack([problem.A, padding], format="csr"),
        cones=(*problem.cones, Nonnegative(count)),
    )


SDPA = Target("SDPA", ((Nonnegative, PSD),), maximize=True, write=_write, pad=_pad)
