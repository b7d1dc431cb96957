"""The variables of a MATLAB file of version 5 to 7.

`scipy.io.loadmat` trusts the type codes and sizes in a file, and a damaged one can crash the
interpreter. This reader checks them, and needs only numbers, text and plain structs.
"""

import math
import struct
import zlib
from collections.abc import Container, Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from sdpjordan.formats.limits import require_bytes
from sdpjordan.model.errors import InputError

_HEADER = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}

# The codes of data elements, and of array classes, in MathWorks' "MAT-File Format".
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8"}
_NUMBERS |= {13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT, _CHARACTERS, _SPARSE, _NUMERIC, _OPAQUE = 2, 4, 5, range(6, 16), 17
_IS_COMPLEX, _IS_LOGICAL = 0x800, 0x200

# Enough of a compressed variable to hold its tag, and the most that zlib can inflate its input.
_PREVIEW = 1024
_MAX_INFLATION = 1032

_Elements = Iterator[tuple[int, memoryview]]


def is_matlab(data: bytes) -> bool:
    return data[_HEADER - 4 : _HEADER] in _BYTE_ORDERS


def read_variables(data: bytes, names: Container[str]) -> dict[str, Any]:
    """The named variables, and every struct, as arrays, CSC arrays and dictionaries.

    Text is an array of character codes. Anything else, such as a cell array, is None.
    """
    reader, variables = _Reader(_BYTE_ORDERS[data[_HEADER - 4 : _HEADER]]), {}
    try:
        for code, body in reader.elements(memoryview(data)[_HEADER:]):
            if code == _COMPRESSED:
                code, body = next(reader.elements(memoryview(reader.inflate(body))))
            if code != _MATRIX:
                raise ValueError(f"unknown element type {code}")
            name, value = reader.array(body, names)
            variables[name] = value
    except (ValueError, OverflowError, StopIteration, struct.error, zlib.error) as error:
        place = f"after the variable {[*variables][-1]!r}" if variables else "in its first variable"
        raise InputError(f"the MATLAB file is truncated or damaged {place}.") from error
    return variables


def checked_sparse(values: Any, rows: Any, starts: Any, shape: tuple[int, ...]) -> sp.csc_array:
    """A CSC array from untrusted parts. SciPy's routines assume that indices are in range."""
    if any(part.dtype.kind not in "iu" for part in (rows, starts)) or len(shape) != 2:
        raise ValueError("a sparse matrix needs whole indices and two dimensions")
    starts = starts.astype(np.int64)
    if len(starts) != shape[1] + 1 or starts[0] != 0 or (starts[1:] < starts[:-1]).any():
        raise ValueError("the column starts of a sparse matrix are out of order")
    values, rows = values[: starts[-1]], rows[: starts[-1]].astype(np.int64)
    if not len(values) == len(rows) == starts[-1] or ((rows < 0) | (rows >= shape[0])).any():
        raise ValueError("a row index of a sparse matrix is out of range")
    values = values.astype(complex if values.dtype.kind == "c" else float)
    return sp.csc_array((values, rows, starts), shape=shape)


def complex_array(real: Any, imaginary: Any) -> NDArray[np.complex128]:
    values = real.astype(complex)
    values.imag = imaginary
    return values


class _Reader:
    """The parser for one byte order."""

    def __init__(self, order: str) -> None:
        self.order = order

    def elements(self, data: memoryview) -> _Elements:
        """The type code and the contents of each element in turn."""
        at = 0
        while at < len(data):
            code, size = struct.unpack_from(self.order + "II", data, at)
            if code >> 16:  # A small element shares its eight bytes with its tag.
                code, size, start, at = code & 0xFFFF, code >> 16, at + 4, at + 8
            else:
                start, at = at + 8, at + 8 + size + (0 if code == _COMPRESSED else -size % 8)
            if start + size > min(at, len(data)):
                raise ValueError("an element runs past its end")
            yield code, data[start : start + size]

    def inflate(self, packed: memoryview) -> bytes:
        tag = zlib.decompressobj().decompress(packed[:_PREVIEW], 8)
        size = 8 + struct.unpack(self.order + "II", tag)[1]
        require_bytes(2 * min(size, _MAX_INFLATION * len(packed)))
        stream = zlib.decompressobj()
        data = stream.decompress(packed, size + 8)
        if not stream.eof:
            raise ValueError("a compressed element does not end where it should")
        return data

    def array(self, body: memoryview, names: Container[str], depth: int = 0) -> tuple[str, Any]:
        if not body:
            return "", np.zeros((0, 0))
        parts = self.elements(body)
        flags = int(self.numbers(parts)[:1].item())
        if (kind := flags & 0xFF) == _OPAQUE:
            return "", None
        shape = tuple(map(int, self.numbers(parts)))
        name = bytes(next(parts)[1]).decode("latin-1")
        if kind == _STRUCT and depth < 2 and math.prod(shape) == 1:
            return name, self.fields(parts, names, depth + 1)
        if depth == 0 and name not in names:
            return name, None
        if kind == _SPARSE:
            rows, starts = self.numbers(parts), self.numbers(parts)
            # MATLAB labels the bytes of a logical sparse matrix as doubles. All of them are 1.
            values = np.ones(len(rows)) if flags & _IS_LOGICAL else self.values(parts, flags)
            return name, checked_sparse(values, rows, starts, shape)
        if kind in _NUMERIC:
            return name, self.values(parts, flags).reshape(shape, order="F")
        return name, self.numbers(parts) if kind == _CHARACTERS else None

    def fields(self, parts: _Elements, names: Container[str], depth: int) -> dict[str, Any]:
        width, labels = int(self.numbers(parts).item()), bytes(next(parts)[1])
        fields = {}
        for start in range(0, len(labels), max(width, 1)):
            label = labels[start : start + width].partition(b"\0")[0].decode("latin-1")
            fields[label] = self.array(next(parts)[1], names, depth)[1]
        return fields

    def values(self, parts: _Elements, flags: int) -> NDArray[Any]:
        real = self.numbers(parts)
        return complex_array(real, self.numbers(parts)) if flags & _IS_COMPLEX else real

    def numbers(self, parts: _Elements) -> NDArray[Any]:
        code, body = next(parts)
        if code not in _NUMBERS:
            raise ValueError(f"unknown number type {code}")
        return np.frombuffer(body, self.order + _NUMBERS[code])
