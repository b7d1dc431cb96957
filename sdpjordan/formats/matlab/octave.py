"""The variables of a file in Octave's text format, which its `save` writes by default.

Each value is a name, a type, some attributes such as `# rows: 2`, and then its numbers. The members
of a struct or a cell array follow it as further values.
"""

import math
import re
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.errors import InputError
from sdpjordan.formats.limits import require_memory
from sdpjordan.formats.matlab.values import DEEPEST, cell_array, complex_array
from sdpjordan.formats.text import COMMA_HINT, Passage, quoted

_START = re.compile(rb"(?m)^[ \t]*+[#%][ \t]*+name:[ \t]*+(\S*+)\s*+[#%][ \t]*+type:(.*)")
_COMMENTS = re.compile(rb"(?:\s*+[#%].*)*+")
_ATTRIBUTE = re.compile(rb"[#%][ \t]*+(\w++):[ \t]*+(\S*)")
_COUNT = re.compile(r"\d{1,15}")
_NUMERIC = {"scalar", "matrix", "bool", "null_matrix", "range", "double_range"}
# Types whose attribute `length` counts the values that belong to them.
_WITH_FIELDS = {"scalar struct", "struct", "class", "function handle"}
_MAX_NESTING, _MAX_DIMENSIONS = 100, 32


class _Record(NamedTuple):
    name: str
    kind: str
    attributes: dict[str, str]
    data: Passage
    line: int

    def error(self, complaint: str) -> InputError:
        return InputError(
            f"the variable {quoted(self.name.encode())} on line {self.line} {complaint}."
        )

    def size(self, attribute: str) -> int:
        if not _COUNT.fullmatch(count := self.attributes.get(attribute, "")):
            raise self.error(f"lacks a line '# {attribute}:' with a whole number")
        return int(count)

    def shape(self) -> tuple[tuple[int, ...], Passage]:
        """The extents, and the numbers that follow them."""
        if "ndims" not in self.attributes:
            return (self.size("rows"), self.size("columns")), self.data
        line = next(self.data.lines(), None)
        if line is None or not all(_COUNT.fullmatch(word.decode()) for word in line.words):
            raise self.error("lacks its dimensions")
        if len(line.words) != min(self.size("ndims"), _MAX_DIMENSIONS):
            raise self.error("has another number of dimensions than it declares")
        return tuple(map(int, line.words)), self.data.after(line)


def is_octave_text(leading_comments: bytes) -> bool:
    return _START.search(leading_comments) is not None


def read_variables(text: bytes, names: Container[str]) -> dict[str, Any]:
    """The named variables, and every struct."""
    records, variables = _records(text), {}
    for record in records:
        wanted = record.name in names or record.kind == "scalar struct"
        variables[record.name] = _value(record, records, 0, wanted)
    return variables


def _records(text: bytes) -> Iterator[_Record]:
    starts, line, seen = list(_START.finditer(text)), 1, 0
    for start, end in zip(starts, [s.start() for s in starts[1:]] + [len(text)], strict=True):
        kind = b" ".join(start[2].split()).decode().removeprefix("global ")
        data = _COMMENTS.match(text, start.end(), end).end()  # type: ignore[union-attr]
        # The number of fields comes after the dimensions, or after the code of a function.
        found = _ATTRIBUTE.findall(text, start.end(), end if kind in _WITH_FIELDS else data)
        line, seen = line + text.count(b"\n", seen, start.start()), start.start()
        passage = Passage(text[data:end], line + text.count(b"\n", seen, data))
        attributes = {key.decode(): value.decode() for key, value in found}
        yield _Record(start[1].decode(), kind, attributes, passage, line)


def _value(record: _Record, rest: Iterator[_Record], depth: int, wanted: bool) -> Any:
    """The value of a record, or None. Its members are taken from `rest` in either case."""
    if depth > _MAX_NESTING:
        raise record.error("is nested too deeply")
    wanted &= depth < DEEPEST or record.kind not in ("cell", "scalar struct")
    members = []
    for _ in range(_member_count(record)):
        if (member := next(rest, None)) is None:
            raise record.error("lacks some of its members, so the file looks truncated")
        members.append((member.name, _value(member, rest, depth + 1, wanted)))
    if not wanted:
        return None
    if record.kind == "scalar struct":
        return dict(members)
    if record.kind == "lazy_index":
        return members[0][1]
    if record.kind.endswith("string"):
        return record.data.text.strip().decode()
    try:
        if record.kind == "cell":
            return cell_array([value for _, value in members], record.shape()[0])
        return _array(record) if _NUMERIC.intersection(record.kind.split()) else None
    except InputError:
        raise
    except (ValueError, OverflowError) as error:
        raise record.error("has impossible dimensions") from error


def _member_count(record: _Record) -> int:
    if record.kind == "cell":
        return math.prod(record.shape()[0])
    if record.kind == "function handle" and "length" not in record.attributes:
        return 0
    if record.kind in _WITH_FIELDS:
        return record.size("length")
    return int(record.kind == "lazy_index")


def _array(record: _Record) -> Any:
    words = record.kind.split()
    if record.kind.endswith("range"):
        return _range(record)
    if "permutation" in words:
        return _permutation(record)
    if not record.kind.endswith("matrix"):
        return _entries(record, record.data, 1).reshape(1, 1)
    shape, data = record.shape()
    if "sparse" in words:
        width = 3 + ("complex" in words)
        i, j, *parts = _numbers(record, data, width * record.size("nnz")).reshape(-1, width).T
        indices = _indices(record, i, shape[0]), _indices(record, j, shape[-1])
        return sp.coo_array((complex_array(*parts) if width == 4 else parts[0], indices), shape)
    if "diagonal" in words:
        diagonal = np.arange(len(values := _entries(record, data, min(shape))))
        return sp.coo_array((values, (diagonal, diagonal)), shape)
    values = _entries(record, data, math.prod(shape))
    return values.reshape(shape, order="F" if "ndims" in record.attributes else "C")


def _permutation(record: _Record) -> Any:
    order = record.size("size")
    rows = _indices(record, _numbers(record, record.data, order), order)
    matrix = sp.coo_array((np.ones(order), (rows, np.arange(order))), shape=(order, order))
    return matrix.T if record.attributes.get("orient") == "r" else matrix


def _range(record: _Record) -> Any:
    first, limit, step = _numbers(record, record.data, 3).tolist()
    if not math.isfinite(first + limit + step):
        raise record.error("is a range that is not finite")
    # A limit that is meant to be reached may be missed by rounding.
    count = max(math.floor((limit - first) / step * (1 + 1e-15)) + 1, 0) if step else 0
    require_memory(16 * count)
    return (first + step * np.arange(count))[None]


def _entries(record: _Record, data: Passage, count: int) -> Any:
    if "complex" in record.kind:
        return complex_array(*_numbers(record, data, 2 * count).reshape(-1, 2).T)
    return _numbers(record, data, count)


def _numbers(record: _Record, data: Passage, count: int) -> Any:
    # Variables beside the problem may hold Inf, NaN or Octave's NA.
    values = Passage(data.text.replace(b"NA", b"NaN"), data.first_line).numbers(finite=False)
    if len(values) != count:
        commas = len(values) > count and b"," in data.text and "complex" not in record.kind
        raise record.error(
            f"has {len(values)} numbers where {count} are needed{COMMA_HINT * commas}"
        )
    return values


def _indices(record: _Record, values: Any, last: int) -> Any:
    if not ((values >= 1) & (values <= last) & (values == np.floor(values))).all():
        raise record.error(f"has an index that is out of the range 1 to {last}")
    return values.astype(np.int64) - 1
