"""The outer syntax of CBF: keywords, each followed by a count and that many lines."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from sdpjordan.base.arrays import Floats
from sdpjordan.base.errors import InputError
from sdpjordan.formats.cbf.domains import WEIGHT_TABLES, Domain, Weights, is_count, parse_domain
from sdpjordan.formats.refusals import nonconvex_refused
from sdpjordan.formats.text import Passage, quoted, without_comments

_NEWEST_VERSION = 4
_KEYWORDS = frozenset(
    {"VER", "OBJSENSE", "PSDVAR", "VAR", "INT", "PSDCON", "CON", "POWCONES", "POW*CONES"}
    | {f"{name}COORD" for name in ("OBJF", "OBJA", "OBJB", "F", "A", "B", "H", "D")}
)
_KEYWORD_LINE = re.compile(rb"\n[ \t]*(?!M(?:IN|AX))([A-Z][A-Z*]*1?)[ \t]*(?=\n)", re.IGNORECASE)


class Sections:
    """The sections of a CBF file by keyword. A missing one reads as empty."""

    def __init__(self, text: bytes) -> None:
        pieces = _KEYWORD_LINE.split(b"\n%b\n" % without_comments(text, b"#"))
        if stray := next(Passage(pieces[0], 0).lines(), None):
            raise stray.error(f"reads {quoted(stray.text)} where the keyword VER should be")
        self._bodies: dict[str, Passage] = {}
        number = pieces[0].count(b"\n")
        for word, body in zip(pieces[1::2], pieces[2::2], strict=True):
            keyword, number = word.decode().upper(), number + 1
            if keyword == "CHANGE":
                raise InputError(f"line {number} starts a second problem; keep one to a file.")
            if keyword in ("PSDVARRANK1", "PSDCONRANK1"):  # SCIP-SDP's extension
                raise nonconvex_refused(f"line {number}", "rank-one")
            if keyword not in _KEYWORDS or keyword in self._bodies:
                fault = "repeats the" if keyword in self._bodies else "has the unknown"
                raise InputError(f"line {number} {fault} keyword {quoted(word)}.")
            self._bodies[keyword] = Passage(body, number)
            number += body.count(b"\n")
        if not 1 <= (version := self.number("VER")) <= _NEWEST_VERSION:
            raise InputError(
                f"{self.place('VER')} declares version {version:g} of CBF; "
                f"versions 1 to {_NEWEST_VERSION} are known."
            )

    def __contains__(self, keyword: str) -> bool:
        return keyword in self._bodies

    def __iter__(self) -> Iterator[str]:
        return iter(self._bodies)

    def place(self, keyword: str) -> str:
        return f"{keyword} on line {self._body(keyword).first_line}"

    def maximize(self) -> bool:
        words = self._body("OBJSENSE").text.upper().split()
        if words not in ([b"MIN"], [b"MAX"]):
            raise InputError(f"{self.place('OBJSENSE')} must be followed by MIN or MAX alone.")
        return words == [b"MAX"]

    def number(self, keyword: str) -> float:
        """The value of a section that holds a single number."""
        values = self._body(keyword).table(["value"])
        if values.size != 1:
            raise InputError(f"{self.place(keyword)} must be followed by one number.")
        return float(values.item())

    def table(self, keyword: str, columns: Sequence[str]) -> tuple[Floats, Passage]:
        """The rows of a section, and the lines that they come from."""
        if keyword not in self:
            return np.zeros((0, len(columns))), Passage(b"")
        (count,), rest = self._counts(keyword, 1)
        table = rest.table(columns)
        self._require_count(keyword, "lines", count, len(table))
        return table, rest

    def domains(self, keyword: str) -> list[Domain]:
        """The cones of VAR or CON."""
        if keyword not in self:
            return []
        (total, count), rest = self._counts(keyword, 2)
        domains = [parse_domain(line, self._weight_tables) for line in rest.lines()]
        self._require_count(keyword, "cones", count, len(domains))
        self._require_count(keyword, "entries", total, sum(domain.size for domain in domains))
        return domains

    @cached_property
    def _weight_tables(self) -> dict[str, list[Weights]]:
        keywords = dict.fromkeys(WEIGHT_TABLES.values())
        return {keyword: self._weights(keyword) if keyword in self else [] for keyword in keywords}

    def _weights(self, keyword: str) -> list[Weights]:
        """Each entry of the table is a count, and then that many weights."""
        (count, total), rest = self._counts(keyword, 2)
        column = rest.table(["weight"])[:, 0]
        rest.refuse(column <= 0, f"has a number that is not positive in {keyword}")
        numbers, table, start = column.tolist(), [], 0
        while start < len(numbers):
            end = start + 1 + int(numbers[start])
            if end > len(numbers) or not numbers[start].is_integer():
                raise rest.line(start).error("should give the number of weights that follow it")
            table.append(tuple(numbers[start + 1 : end]))
            start = end
        self._require_count(keyword, "cones", count, len(table))
        self._require_count(keyword, "weights", total, len(numbers) - len(table))
        return table

    def _body(self, keyword: str) -> Passage:
        if keyword not in self:
            raise InputError(f"it lacks the keyword {keyword}, which CBF requires.")
        return self._bodies[keyword]

    def _counts(self, keyword: str, width: int) -> tuple[list[int], Passage]:
        body = self._body(keyword)
        for line in islice(body.lines(), 1):
            if len(line.words) == width and all(map(is_count, line.words)):
                return list(map(int, line.words)), body.after(line)
            raise line.error(f"should give the size of {keyword}, but reads {quoted(line.text)}")
        raise InputError(f"{self.place(keyword)} has nothing after it, so it looks truncated.")

    def _require_count(self, keyword: str, what: str, declared: int, found: int) -> None:
        if declared != found:
            raise InputError(f"{self.place(keyword)} declares {declared} {what}, but has {found}.")
