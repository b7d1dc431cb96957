"""The variables of a MATLAB file of version 5 to 7.

`scipy.io.loadmat` trusts the type codes and sizes in a file, and a damaged one can crash the
interpreter. This reader checks them, and needs only numbers, text, cells and plain structs.
"""

import math
import struct
import zlib
from collections.abc import Container, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpjordan.base.errors import InputError
from sdpjordan.formats.limits import require_memory
from sdpjordan.formats.matlab.values import (
    DEEPEST,
    cell_array,
    characters,
    checked_sparse,
    complex_array,
)

_HEADER = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}

# The codes of data elements, and of array classes, in MathWorks' "MAT-File Format".
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8"}
_NUMBERS |= {13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _CHARACTERS, _SPARSE, _NUMERIC, _OPAQUE = 1, 2, 4, 5, range(6, 16), 17
_IS_COMPLEX, _IS_LOGICAL = 0x800, 0x200

# Enough of a compressed variable to hold its tag, and the most that zlib can inflate its input.
_PREVIEW = 1024
_MAX_INFLATION = 1032

_Elements = Iterator[tuple[int, memoryview]]


def is_level5(data: bytes) -> bool:
    return data[_HEADER - 4 : _HEADER] in _BYTE_ORDERS


def read_variables(data: bytes, names: Container[str]) -> dict[str, Any]:
    """The named variables, and every struct."""
    reader, variables = _Reader(_BYTE_ORDERS[data[_HEADER - 4 : _HEADER]]), {}
    try:
        for code, body in reader.elements(memoryview(data)[_HEADER:]):
            if code == _COMPRESSED:
                code, body = reader.inflate(body)
            if code != _MATRIX:
                raise ValueError(f"unknown element type {code}")
            name, value = reader.array(body, names)
            variables[name] = value
    except (ValueError, OverflowError, StopIteration, struct.error, zlib.error) as error:
        place = f"after the variable {[*variables][-1]!r}" if variables else "in its first variable"
        raise InputError(f"the MATLAB file is truncated or damaged {place}.") from error
    return variables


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

    def inflate(self, packed: memoryview) -> tuple[int, memoryview]:
        """The element within. It ends with the data, since Octave overstates some sizes."""
        tag = zlib.decompressobj().decompress(packed[:_PREVIEW], 8)
        code, size = struct.unpack(self.order + "II", tag)
        require_memory(2 * min(size, _MAX_INFLATION * len(packed)))
        stream = zlib.decompressobj()
        data = stream.decompress(packed, size + 16)
        if not stream.eof:
            raise ValueError("a compressed element does not end where it should")
        return code, memoryview(data)[8:]

    def array(self, body: memoryview, names: Container[str], depth: int = 0) -> tuple[str, Any]:
        if not body:
            return "", np.zeros((0, 0))
        parts = self.elements(body)
        flags = int(self.numbers(parts)[:1].item())
        if (kind := flags & 0xFF) == _OPAQUE:
            return "", None
        shape = tuple(map(int, self.numbers(parts)))
        name = bytes(next(parts)[1]).decode("latin-1")
        if kind == _STRUCT and depth < DEEPEST and math.prod(shape) == 1:
            return name, self.fields(parts, names, depth + 1)
        if depth == 0 and name not in names:
            return name, None
        if kind == _CELL and depth < DEEPEST:
            return name, cell_array([self.array(p, names, depth + 1)[1] for _, p in parts], shape)
        if kind == _SPARSE:
            rows, starts = self.numbers(parts), self.numbers(parts)
            # MATLAB labels the bytes of a logical sparse matrix as doubles. All of them are 1.
            values = np.ones(len(rows)) if flags & _IS_LOGICAL else self.values(parts, flags)
            return name, checked_sparse(values, rows, starts, shape)
        if kind in _NUMERIC:
            return name, self.values(parts, flags).reshape(shape, order="F")
        return name, characters(self.numbers(parts)) if kind == _CHARACTERS else None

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
