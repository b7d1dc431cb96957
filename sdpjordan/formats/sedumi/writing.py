"""Writing SeDuMi's variables to a MATLAB file."""

import io
from typing import Any, BinaryIO

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import memory
from sdpjordan.base.arrays import starts_of
from sdpjordan.base.errors import TooLargeError
from sdpjordan.formats.entries import BlockTable, stacked
from sdpjordan.formats.remarks import NAME, Remarks
from sdpjordan.formats.targets import Target
from sdpjordan.model.cones import (
    PSD,
    Free,
    HermitianPSD,
    Nonnegative,
    RotatedSecondOrder,
    SecondOrder,
)
from sdpjordan.model.problem import Problem

_FIELDS = {
    "f": (Free,),
    "l": (Nonnegative,),
    "q": (SecondOrder,),
    "r": (RotatedSecondOrder,),
    "s": (PSD, HermitianPSD),
}


def _write(problem: Problem, remarks: Remarks, stream: BinaryIO) -> None:
    from scipy.io import matlab  # Slow to import, and needed by no other format.

    data = _full_matrices(problem)
    if data.shape[1] >= 2**31:
        raise TooLargeError("A MATLAB matrix has fewer than 2³¹ rows; write a .cbf file.")
    variables = {"b": problem.b[:, None], "c": data[:1].T.tocsc(), "K": _cone_struct(problem)}
    # SeDuMi takes a square matrix for At, whatever its name. Its A is the conjugate of Atᵀ.
    # MATLAB stores a number for each column, which a large sparse block has too many of.
    if data.shape[0] - 1 == data.shape[1] or 8 * (data.shape[1] - data.nnz) > memory.SMALL:
        variables["At"] = data[1:].T.tocsc()
    else:
        variables["A"] = data[1:].conj().tocsc()
    if text := remarks.lines():
        variables[NAME] = text
    buffer = io.BytesIO()  # savemat seeks, which a compressed stream cannot.
    try:
        matlab.savemat(buffer, variables, do_compression=True)
    except (matlab.MatWriteError, OverflowError) as error:
        raise TooLargeError("A MATLAB variable holds at most 4 GB; write a .cbf file.") from error
    stream.write(buffer.getvalue())


def _full_matrices(problem: Problem) -> sp.csr_array:
    """The cost above the rows of A, with each matrix block in full, by columns."""
    blocks = BlockTable.of(problem.cones)
    matrix, block, row, column, part, value = blocks.entries(stacked(problem))
    if part.any():
        value = np.where(part == 1, 1j * value, value)
    lengths = blocks.full_lengths
    start, stride = starts_of(lengths)[block], (blocks.sizes * (blocks.degrees > 0))[block]
    upper, lower, off = start + column * stride + row, start + row * stride + column, row != column
    indices = (np.concatenate([matrix, matrix[off]]), np.concatenate([upper, lower[off]]))
    values = np.concatenate([value, value[off].conj()])
    return sp.csr_array((values, indices), shape=(len(problem.b) + 1, int(lengths.sum())))


def _cone_struct(problem: Problem) -> dict[str, Any]:
    K: dict[str, Any] = {
        field: np.array([[cone.size for cone in problem.cones if type(cone) in kinds]], float)
        for field, kinds in _FIELDS.items()
    }
    K["f"], K["l"] = K["f"].sum(), K["l"].sum()
    hermitian = [type(cone) is HermitianPSD for cone in problem.cones if type(cone) in _FIELDS["s"]]
    if any(hermitian):
        K["scomplex"] = np.flatnonzero(hermitian)[None] + 1.0
    return K


SEDUMI = Target("SeDuMi", tuple(_FIELDS.values()), maximize=False, write=_write)
