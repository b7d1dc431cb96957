"""Text as people save it, read as tables of numbers that remember their lines."""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpjordan.base import memory
from sdpjordan.base.arrays import Ints, Mask
from sdpjordan.base.errors import InputError
from sdpjordan.formats.refusals import Warn

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What word processors and web pages make of spaces, line ends, minus signs and quotes.
_TYPOGRAPHY = {
    "[\xa0\u2000-\u200a\u202f\u3000]": " ",
    "[\ufeff\u200b]": "",
    "[\x85\u2028\u2029]": "\n",
    "[\u2212\u2013]": "-",
    "[\u201c\u201d]": '"',
}
# Punctuation separates numbers, and Fortran writes exponents with a D.
_TO_NUMBERS = bytes.maketrans(b",;{}()[]\t\v\f\x1c\x1d\x1e\x1fdD", b" " * 15 + b"ee")
_WORD = re.compile(rb"[^\s,;{}()\[\]\x1c-\x1f]+")
_UNSIGNED = rb"(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?"
REAL = re.compile(rb"[+-]?" + _UNSIGNED)
_COMPLEX = re.compile(rb"[+-]?%b(?:(?:[+-]%b)?j)?" % (_UNSIGNED, _UNSIGNED))
_FILLED = re.compile(_WORD.pattern + rb".*\n?")
_ROWS_AT_ONCE = 2**16
# The number itself, and the index arrays and sparse matrices that are made of a table.
_BYTES_PER_NUMBER = 24

COMMA_HINT = "; a comma separates numbers, so write decimal commas as points"


def plain_text(data: bytes) -> bytes:
    """Text in any common encoding as ASCII with Unix line ends. Other letters are escaped."""
    encoding = _encoding(data)
    if encoding != "utf-8" or not data.isascii():
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding != "utf-8":
                raise InputError(f"its {encoding.upper()} text is truncated or damaged.") from error
            # A legacy code page matters only in comments, since numbers are ASCII in all of them.
            text = data.decode("cp1252", "replace")
        for pattern, plain in _TYPOGRAPHY.items():
            text = re.sub(pattern, plain, text)
        data = text.encode("ascii", "backslashreplace")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    return {(False, True) * 2: "utf-16-le", (True, False) * 2: "utf-16-be"}.get(
        tuple(byte == 0 for byte in data[:4]),  # type: ignore[arg-type]
        "utf-8",
    )


def without_comments(text: bytes, marks: bytes) -> bytes:
    """The text with each line cut at the first of the marks."""
    for mark in marks:
        if mark in text:
            text = re.sub(re.escape(bytes([mark])) + rb".*", b"", text)
    return text


def unended_line(text: bytes) -> bytes:
    """The last line if it has no line end, without its blanks. Programs end every line."""
    return text[text.rfind(b"\n") + 1 :].strip()


def quoted(text: bytes) -> str:
    """A short, printable excerpt for a message."""
    text = text.strip()
    return repr(text[:40].decode("ascii", "replace") + "..." * (len(text) > 40))


class Line(NamedTuple):
    """A line that is not blank. `end` is the offset of the next line in its passage."""

    number: int
    text: bytes
    words: list[bytes]
    end: int

    def error(self, complaint: str) -> InputError:
        return InputError(f"line {self.number} {complaint}.")

    def comma_hint(self) -> str:
        """What to add to a complaint about too many numbers."""
        return COMMA_HINT if re.search(rb"\d,\d", self.text) else ""

    def require_numbers(self, pattern: re.Pattern[bytes] = REAL) -> None:
        for word in self.words:
            if not pattern.fullmatch(word):
                raise self.error(f"has {quoted(word)} where a finite number should be")


@dataclass(frozen=True)
class Passage:
    """Consecutive lines of plain text, and the number of the first."""

    text: bytes
    first_line: int = 1

    def lines(self) -> Iterator[Line]:
        number, start = self.first_line, 0
        for found in _FILLED.finditer(self.text):
            number += self.text.count(b"\n", start, found.start())
            start = self.text.rfind(b"\n", 0, found.start()) + 1
            text = self.text[start : found.end()]
            yield Line(number, text, _WORD.findall(text), found.end())

    def after(self, line: Line) -> "Passage":
        return Passage(self.text[line.end :], line.number + 1)

    def line(self, row: int) -> Line:
        """The line behind a row of `table`."""
        return next(islice(self.lines(), row, None))

    def line_of_number(self, index: int) -> Line:
        """The line behind an element of `numbers`."""
        for line in self.lines():
            if (index := index - len(line.words)) < 0:
                break
        return line

    def count(self) -> int:
        """How many words there are."""
        filled = np.frombuffer(b" " + self.text.translate(_TO_NUMBERS), np.uint8) > ord(" ")
        return int(np.count_nonzero(filled[1:] > filled[:-1]))

    def numbers(self, dtype: type = float, *, finite: bool = True) -> NDArray[Any]:
        """All the numbers, however they are spread over lines."""
        values = _parse(self.text.replace(b"\n", b" "), dtype)
        if values is None:
            raise self._fault(dtype, None)
        if finite and not (valid := np.isfinite(values.ravel())).all():
            raise self.line_of_number(int(valid.argmin())).error("has a NaN or infinite number")
        return values.ravel()

    def table(self, columns: Sequence[str], dtype: type = float) -> NDArray[Any]:
        """One row per line, each with a number for every named column."""
        values = _parse(self.text, dtype)
        if values is None or (values.size and values.shape[1] != len(columns)):
            raise self._fault(dtype, columns)
        values = values.reshape(-1, len(columns))
        if not np.isfinite(values).all():
            self.refuse(~np.isfinite(values).all(axis=1), "has a NaN or infinite number")
        return values

    def indices(self, column: NDArray[Any], name: str, first: int, last: Any) -> Ints:
        """A column of a table as whole numbers from `first` to `last`, which may vary by row."""
        values = np.ascontiguousarray(column.real)
        valid = (values >= first) & (values <= last) & (np.floor(values) == column)
        if not valid.all():
            row = int(valid.argmin())
            bound = np.broadcast_to(last, values.shape)[row]
            span = f"the range {first} to {bound}" if bound >= first else "range: none is declared"
            raise self.line(row).error(f"has the {name} {column[row]:.12g}, which is out of {span}")
        return values.astype(np.int64)

    def refuse(self, rows: Mask, complaint: str) -> None:
        """Complain of the first of the marked rows, if there is one."""
        if rows.any():
            raise self.line(int(rows.argmax())).error(complaint)

    def _fault(self, dtype: type, columns: Sequence[str] | None) -> InputError:
        """Find what NumPy stumbled over. Only a faulty file is read line by line."""
        for line in self.lines():
            line.require_numbers(_COMPLEX if dtype is complex else REAL)
            if columns and (found := len(line.words)) != len(columns):
                hint = line.comma_hint() if found > len(columns) else ""
                return line.error(
                    f"has {found} numbers where {len(columns)} are needed "
                    f"({', '.join(columns)}){hint}"
                )
        return InputError(f"the text from line {self.first_line} on is not made of numbers.")


def _parse(text: bytes, dtype: type) -> NDArray[Any] | None:
    text = text.translate(_TO_NUMBERS)
    if not text or text.isspace():
        return np.zeros((0, 0), dtype)
    # There is at most a number to every two bytes, so most texts need not be counted.
    if not memory.fits(_BYTES_PER_NUMBER * len(text) / 2):
        memory.require(_BYTES_PER_NUMBER * Passage(text).count(), "parsing its numbers")
    try:
        return np.loadtxt(io.BytesIO(text), dtype, comments=None, ndmin=2, encoding="ascii")
    except ValueError:
        return None


def write_table(stream: BinaryIO, *columns: NDArray[Any]) -> None:
    """One line per row. A float takes the fewest digits that read back to the same number."""
    line = " ".join(["%r"] * len(columns)) + "\n"
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        rows = zip(*(c[start : start + _ROWS_AT_ONCE].tolist() for c in columns), strict=True)
        stream.write("".join(map(line.__mod__, rows)).encode())


def check_last_line(text: bytes, warn: Warn) -> None:
    """In a format without an end mark, a cut inside a number leaves a valid file."""
    if line := unended_line(text):
        number = text.count(b"\n") + 1
        warn(
            f"line {number}, {quoted(line)}, has no line end, so the file may be truncated; "
            "if it is whole, end that line."
        )
