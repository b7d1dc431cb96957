"""The header of an SDPA file: m, the number of blocks, their sizes, and the vector c.

CSDP starts each of the four on a new line, and ignores what is left of the last one. SDPA lets them
flow from line to line, and skips the labels between them. SDPAP puts a letter after a block's size
for its kind of cone.
"""

import re
import string
from itertools import dropwhile, takewhile

import numpy as np

from sdpjordan.base.arrays import Floats
from sdpjordan.base.errors import InputError
from sdpjordan.formats.limits import require_size
from sdpjordan.formats.text import REAL, Line, Passage, quoted
from sdpjordan.model.cones import PSD, Cone, Free, Nonnegative, SecondOrder

# Where a label touches a number, as in `3mDIM` or `3=m`. One letter may be an exponent's.
_SEAM = re.compile(rb"=|:(?!\d)|(?<=[\d.])(?=[A-Za-z]{2})")
_SIZE = re.compile(REAL.pattern + rb"[A-Za-z]?")
_LETTERS = string.ascii_letters.encode()
_KINDS: dict[bytes, type[Cone]] = {b"F": Free, b"L": Nonnegative, b"Q": SecondOrder, b"S": PSD}


class Header:
    """The blocks' `kinds` and `sizes`, the vector `c`, the `body` after them, and any `doubts`."""

    def __init__(self, passage: Passage, *, flowing: bool) -> None:
        self.body, self._flowing = passage, flowing
        self.doubts: list[str] = []
        equations, line = self._count("the number of constraints")
        require_size(0, equations, f"line {line.number}")
        words, line = self._list(self._count("the number of blocks")[0], "block sizes", _SIZE)
        self.kinds = [_kind(word, line) for word in words]
        sizes = abs(_values([word.rstrip(_LETTERS) for word in words], line))
        if (sizes != np.floor(sizes)).any() or not sizes.all():
            raise line.error("has a block size that is zero or not a whole number")
        bounded, square = sizes.clip(max=1e100), [kind is PSD for kind in self.kinds]
        variables = np.where(square, bounded * (bounded + 1) / 2, bounded)
        require_size(variables.sum(), equations, f"line {line.number}", variables[square].sum())
        self.sizes = sizes.astype(np.int64)
        self.c = _values(*self._list(equations, "objective coefficients", REAL))

    def _count(self, what: str) -> tuple[int, Line]:
        if (line := next(self.body.lines(), None)) is None:
            raise InputError(f"it ends before {what}, so it looks truncated.")
        words = self._numbers(line, REAL)
        if words and self._move_past(line, words[1:]):
            value = float(_values(words[:1], line)[0])
            if value >= 0 and value.is_integer():
                return int(value), line
        raise line.error(f"should give {what}, but reads {quoted(line.text)}")

    def _list(self, count: int, what: str, pattern: re.Pattern[bytes]) -> tuple[list[bytes], Line]:
        """`count` numbers that may run over several lines, and the first of those."""
        if count == 0:
            return [], Line(self.body.first_line, b"", [], 0)
        first: Line | None = None
        words: list[bytes] = []
        for line in self.body.lines():
            # A short list must not swallow the entries after it.
            if first and is_like_entry(line) and len(first.words) != len(line.words):
                break
            first, more, needed = first or line, self._numbers(line, pattern), count - len(words)
            if len(more) < needed and not self._flowing and b"=" not in line.text:
                line.require_numbers(pattern)
            if words and len(more) > needed and not self._flowing:
                break
            words += more
            if len(words) >= count:
                if not self._move_past(line, words[count:]):
                    break
                return words[:count], first
        if first is None:
            raise InputError(f"it ends before the {what}, so it looks truncated.")
        hint = first.comma_hint() if len(words) > count else ""
        raise first.error(f"gives {len(words)} {what}, but the header declares {count}{hint}")

    def _numbers(self, line: Line, pattern: re.Pattern[bytes]) -> list[bytes]:
        """The numbers before a label, as in `2 3 -2 = block structure`, or in a flow after one."""
        spaced = next(Passage(_SEAM.sub(rb" \g<0> ", line.text)).lines()).words
        if self._flowing:
            spaced = list(dropwhile(lambda word: not pattern.fullmatch(word), spaced))
        return list(takewhile(pattern.fullmatch, spaced))

    def _move_past(self, line: Line, surplus: list[bytes]) -> bool:
        """Whether the numbers that are left on a line can be kept for later, or else dropped."""
        self.body = self.body.after(line)
        if surplus and self._flowing:
            self.body = Passage(b"%b\n%b" % (b" ".join(surplus), self.body.text), line.number)
        elif surplus:
            self.doubts.append(
                f"line {line.number} has more numbers than the header needs; "
                f"as in CSDP, {quoted(b' '.join(surplus))} is ignored."
            )
            entry = is_like_entry(line) or is_like_entry(line._replace(words=surplus[:5]))
            return not (entry or line.comma_hint())
        return True


def _values(words: list[bytes], line: Line) -> Floats:
    return Passage(b" ".join(words), line.number).numbers()


def _kind(size: bytes, line: Line) -> type[Cone]:
    """The letter after a size decides, as in SDPAP, and without one the sign does."""
    if not (letter := size[-1:].upper()).isalpha():
        return Nonnegative if size.startswith(b"-") else PSD
    if letter not in _KINDS:
        raise line.error(f"has the block size {quoted(size)}, whose letter is not F, L, Q or S")
    return _KINDS[letter]


def is_like_entry(line: Line) -> bool:
    indices = line.words[:4]
    return len(line.words) == 5 and all(map(bytes.isdigit, indices)) and b"0" not in indices[1:]
