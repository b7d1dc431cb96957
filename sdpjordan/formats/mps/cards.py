"""The data lines of one MPS section, as arrays of words that remember their lines."""

import re
from collections.abc import Mapping
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sdpjordan.base import memory
from sdpjordan.base.arrays import Floats, Ints, Mask
from sdpjordan.base.errors import InputError
from sdpjordan.formats.text import REAL, Passage, quoted

# An array of `bytes` objects. One of fixed width would make every name as long as the longest.
Words: TypeAlias = NDArray[Any]

# In the fixed format, these stand for a space within a name and for a name that is left blank.
SPACE, DITTO = b"\x01", b"\x02"

_NOT_A_NUMBER = re.compile(rb"\n(?!(?:%b|[+-]?inf(?:inity)?)\n|\Z)" % REAL.pattern, re.IGNORECASE)
_BYTES_PER_WORD = 120


class Cards:
    """The lines that are not blank. A field is given by its line and its place in that line."""

    def __init__(self, section: str, passage: Passage) -> None:
        self.section, text = section, passage.text
        codes = np.frombuffer(b" " + text, np.uint8)
        filled = (codes != ord(" ")) & (codes != ord("\n"))
        begins = filled[1:] > filled[:-1]
        memory.require(_BYTES_PER_WORD * int(begins.sum()), f"parsing its {section}")
        lines = np.searchsorted(np.flatnonzero(codes[1:] == ord("\n")), np.flatnonzero(begins))
        self._words = np.array([*text.split(), b""], dtype=object)
        self._starts = np.flatnonzero(np.diff(lines, prepend=-1))
        self.numbers = passage.first_line + lines[self._starts]
        self.lengths = np.diff(self._starts, append=len(lines))
        self.all = np.arange(len(self.lengths))

    def words(self, lines: Ints, place: Ints | int) -> Words:
        """A field of each of the lines, empty where a line is too short."""
        within = (place >= 0) & (place < self.lengths[lines])
        return self._words[np.where(within, self._starts[lines] + place, -1)]

    def values(self, lines: Ints, place: Ints | int) -> Floats:
        """A field that holds numbers, which may be infinite."""
        text = b"\n".join([b"", *self.words(lines, place), b""])
        if fault := _NOT_A_NUMBER.search(text):
            line = lines[text.count(b"\n", 0, fault.start())]
            comma = b"," in text[fault.end() : text.index(b"\n", fault.end())]
            raise self.error(
                line,
                f"lacks a number where {self.section} needs one: {self.excerpt(line)}"
                + "; write decimal commas as points" * comma,
            )
        numbers = text.translate(bytes.maketrans(b"dD", b"ee")).split()
        return np.fromiter(map(float, numbers), float, len(lines))

    def indices(self, lines: Ints, place: Ints | int, names: Mapping[bytes, int], of: str) -> Ints:
        """A field that holds names declared in the section `of`."""
        words = self.words(lines, place)
        indices = look_up(words, names)
        if (indices < 0).any():
            k = indices.argmin()
            raise self.error(lines[k], f"names {shown(words[k])}, which {of} does not declare")
        return indices

    def pairs(
        self, lines: Ints, first: Ints, names: Mapping[bytes, int], of: str
    ) -> tuple[Ints, Ints, Floats]:
        """The one or two pairs of a name and a value from place `first` of each line on.

        The first array says which of the lines each pair is from.
        """
        words = self.lengths[lines] - first
        self.refuse(lines[words > 4], f"has more than {self.section} takes, two names with values")
        entries = np.repeat(np.arange(len(lines)), 1 + (words > 2))
        place = first[entries] + 2 * (np.diff(entries, prepend=-1) == 0)
        value = self.values(lines[entries], place + 1)
        return entries, self.indices(lines[entries], place, names, of), value

    def in_first_set(self, place: Ints, doubts: list[str]) -> Mask:
        """Which lines belong to the first of the alternative sets. A blank name continues a set."""
        names = self.words(self.all, place)
        blank = (names == b"") | (names == DITTO)
        names = carried(names, blank)
        first = names[~blank][:1]
        other = (names != first) & np.maximum.accumulate(~blank) if len(first) else ~blank
        if other.any():
            line = other.argmax()
            doubts.append(
                f"line {self.numbers[line]} starts a second set of {self.section}, "
                f"{shown(names[line])}; only the first, {shown(first[0])}, is used."
            )
        return ~other

    def refuse(self, lines: Ints, complaint: str) -> None:
        """Complain of the first of the lines, if there is one."""
        if len(lines):
            raise self.error(lines.min(), f"{complaint}: {self.excerpt(lines.min())}")

    def refuse_repeats(
        self, lines: Ints, keys: Ints, complaint: str = "has a duplicate entry"
    ) -> None:
        """Some programs add a repeated entry, and others keep the first or the last."""
        order = np.argsort(keys, kind="stable")
        self.refuse(lines[order[1:][np.diff(keys[order]) == 0]], complaint)

    def error(self, line: int, complaint: str) -> InputError:
        return InputError(f"line {self.numbers[line]} {complaint}.")

    def excerpt(self, line: int) -> str:
        return shown(b" ".join(self._words[self._starts[line] :][: self.lengths[line]]))


def look_up(words: Words, table: Mapping[bytes, int]) -> Ints:
    """The number that the table gives each word, or -1."""
    return np.fromiter(map(table.get, words, repeat(-1)), np.int64, len(words))


def numbered(names: Words) -> tuple[dict[bytes, int], Ints]:
    """The position of each name's first use, and the positions at which a name is used again."""
    table = dict(zip(names[::-1], reversed(range(len(names))), strict=True))
    return table, np.flatnonzero(look_up(names, table) != np.arange(len(names)))


def upper(words: Words) -> Words:
    return np.fromiter(map(bytes.upper, words), object, len(words))


def carried(words: Words, blank: Mask) -> Words:
    """The words, with each blank one replaced by the last before it that is not."""
    return words[np.maximum.accumulate(np.where(blank, 0, np.arange(len(words))))]


def shown(text: bytes) -> str:
    return quoted(text.replace(SPACE, b" ").replace(DITTO, b""))
