"""The outer syntax of MPS: headings, the lines under them, and what they say of the objective."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple, Self

from sdpjordan.base.errors import InputError
from sdpjordan.formats.mps.cards import SPACE, Cards
from sdpjordan.formats.mps.fixed import as_free
from sdpjordan.formats.text import Passage, quoted

_TABLES = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION")
_UNSUPPORTED = {
    "a quadratic constraint": "QCMATRIX",
    "cones (write a CBF file instead)": "CSECTION",
    "special ordered sets": "SOS SETS",
    "indicator constraints": "INDICATORS",
    "lazy constraints or cuts": "LAZYCONS USERCUTS DELAYEDROWS MODELCUTS",
    "general constraints": "GENCONS",
    "piecewise linear terms": "PWLOBJ PWLNAM PWLCON",
}
_CONTENTS = {name: what for what, names in _UNSUPPORTED.items() for name in names.split()}
_KEYWORDS = "|".join([*_TABLES, *_QUADRATIC, *_CONTENTS, "OBJSENSE", "OBJNAME", "ENDATA"]).encode()

# A column may be named like a keyword, and writers indent freely, so the shape of a line decides:
# no data line has a single word, or starts with one of these and has just one more.
_HEADING = re.compile(
    rb"\n *+((?:%b)(?= *$)|(?:OBJSENSE|OBJNAME|QSECTION|QCMATRIX)(?= +\S+ *$)"
    rb"|(?<=\n)CSECTION(?= .*[A-Z] *$))" % _KEYWORDS,
    re.IGNORECASE | re.MULTILINE,
)
_COMMENT = re.compile(rb"\n\*.*")
# People indent comments, but a lone * or $ is also a name. So where a line may start with a name,
# it is a comment only if it has no value in the place where data have one.
_INDENTED_COMMENT = re.compile(rb"\n ++[*$](?!\S).*")
_VALUE = rb"[+-]?(?:\.?\d\S*+|(?i:inf(?:inity)?|nan))(?!\S)"
_PAIR = rb"(?: ++\S++ ++%b)" % _VALUE
_DATA_SHAPES = (
    rb" ++\S%b++(?: ++\S++){0,2} *+$" % _PAIR,  # The last pair may be faulty.
    rb" ++\S ++%b%b? *+$" % (_VALUE, _PAIR),  # A row, in a set without a name.
    rb" ++\S ++(?i:'MARKER')",
    rb"(?: {4}\S.{17}| {14}\S.{7}) {2,13}%b" % _VALUE,  # Fixed fields, whose names may hold spaces.
)
_DATA = re.compile(rb"\n(?:%b)" % b"|".join(_DATA_SHAPES))
_NAMES_FIRST = {"COLUMNS", "RHS", "RANGES", *_QUADRATIC, *_CONTENTS}
_TRAILING_COMMENT = re.compile(rb"(?<=\S) ++\$(?!\S).*")
_DOLLAR_WORD = re.compile(rb"(?<!\S)\$\S*+(?=( ++%b *$)?)" % _VALUE)
# The places where a row, a column or a set is given a name that begins with a dollar.
_DOLLAR_NAME = re.compile(
    rb"(?im)^ *+(?:(?:[NELG]|UP|LO|FX|FR|MI|PL|BV|LI|UI) ++(\$\S++)|(\$\S++)%b)" % _PAIR
)
_NAME = re.compile(rb"(?im)^(?:NAME\b| +NAME +\S).*")
_SENSE = re.compile(rb"(MIN|MAX)(?:IMI[SZ]E|IMUM)?", re.IGNORECASE)
_STRAY_SENSE = re.compile(rb"(?im)^ *+(?:OBJ_?SEN.*|%b *)$" % _SENSE.pattern)
# PuLP records the sense only in this comment.
_PULP_SENSE = re.compile(rb"(?im)^\* *SENSE *: *%b\s*?$" % _SENSE.pattern)
_TO_SPACES = bytes.maketrans(b"\t\v\f", b"   ")


class Sections(NamedTuple):
    """What follows each keyword, from the rest of its own line on. A missing section is empty.

    There is a QSECTION for each row, so its key is the whole heading, as in `QSECTION COST`.
    """

    bodies: dict[str, Passage]
    maximize: bool

    @classmethod
    def of(cls, text: bytes) -> Self:
        text = text.translate(_TO_SPACES)
        bare = _COMMENT.sub(b"\n", b"\n" + text)
        title, bodies = _split(_TRAILING_COMMENT.sub(b"", bare) if b" $" in bare else bare)
        if stray := _STRAY_SENSE.search(title):
            number = title.count(b"\n", 0, stray.start())
            raise InputError(f"line {number} reads {quoted(stray[0])}; write OBJSENSE MAX or MIN.")
        if body := bodies.get("OBJSENSE"):
            if not (sense := _SENSE.fullmatch(_setting(body))):
                raise InputError(
                    f"OBJSENSE on line {body.first_line} must be followed by MIN or MAX alone."
                )
        else:
            sense = _PULP_SENSE.search(text)
        return cls(bodies, sense is not None and sense[1].upper() == b"MAX")

    def cards(self, heading: str) -> Cards:
        return Cards(_keyword(heading), self.bodies.get(heading, Passage(b"")))

    def place(self, heading: str) -> str:
        return f"{_keyword(heading)} on line {self.bodies[heading].first_line}"

    def quadratic(self) -> dict[str, bytes]:
        """The headings that have quadratic terms under them, and the row that each may name."""
        return {
            heading: heading.partition(" ")[2].encode()
            for heading, body in self.bodies.items()
            if _keyword(heading) in _QUADRATIC and body.text.strip()
        }

    def objective(self) -> bytes | None:
        """The row that OBJNAME chooses."""
        body = self.bodies.get("OBJNAME")
        return _setting(body).replace(b" ", SPACE) if body else None

    def by_columns(self) -> Self | None:
        """The sections as the fixed format reads them, if they keep to it."""
        bodies = dict(self.bodies)
        for heading in bodies.keys() & {*_TABLES, *self.quadratic()}:
            if (text := as_free(_keyword(heading), bodies[heading].text)) is None:
                return None
            bodies[heading] = Passage(text, bodies[heading].first_line)
        return self._replace(bodies=bodies)


def without_remarks(text: bytes) -> bytes:
    """The text without comments that touch their dollar. Such a word is one unless it is a name."""
    text = text.translate(_TO_SPACES)
    names = {first or second for first, second in _DOLLAR_NAME.findall(text)}

    def cut(line: re.Match[bytes]) -> bytes:
        for word in _DOLLAR_WORD.finditer(line[0]):
            # Where names begin so, one that comes with a value is more likely misspelt.
            if word[0] not in names and not (names and word[1]):
                return line[0][: word.start()].rstrip()
        return line[0]

    return re.sub(rb"(?m)^.*\$.*", cut, text)


def _split(text: bytes) -> tuple[bytes, dict[str, Passage]]:
    """What stands before the first heading, and the sections up to ENDATA."""
    title, *pieces = _HEADING.split(text)
    number, ended = title.count(b"\n"), False
    parts: dict[str, list[Passage]] = defaultdict(list)
    for word, body in zip(pieces[::2], pieces[1::2], strict=True):
        heading = keyword = word.upper().decode()
        body = _without_indented_comments(keyword, body)
        number, (rest, end, lines) = number + 1, body.partition(b"\n")
        if keyword in _CONTENTS and lines.strip():
            raise InputError(
                f"{keyword} on line {number} declares {_CONTENTS[keyword]}; "
                "only linear constraints and a linear or quadratic objective are read."
            )
        if keyword == "QSECTION":
            heading, body = f"{keyword} {rest.strip().decode()}", end + lines
        # Some writers put the quadratic objective after a first ENDATA.
        if "ENDATA" not in parts or keyword in (*_QUADRATIC, "ENDATA"):
            parts[heading].append(Passage(body, number))
            ended = keyword == "ENDATA"
        number += body.count(b"\n")
    if not ended:
        raise InputError("it does not end with a line ENDATA, so it looks truncated.")
    if "ROWS" not in parts:
        raise InputError("it has no line ROWS, which MPS requires.")
    return title, {heading: _joined(passages) for heading, passages in parts.items()}


def _without_indented_comments(keyword: str, body: bytes) -> bytes:
    if keyword in _NAMES_FIRST:
        return _INDENTED_COMMENT.sub(lambda line: line[0] if _DATA.match(line[0]) else b"\n", body)
    bare = _INDENTED_COMMENT.sub(b"\n", body)
    return body if keyword == "OBJNAME" and not bare.strip() else bare


def _keyword(heading: str) -> str:
    return heading.partition(" ")[0]


def _joined(parts: list[Passage]) -> Passage:
    """A section whose heading is repeated, with blank lines for what stands between its parts."""
    texts = [
        part.text + b"\n" * (following.first_line - part.first_line - part.text.count(b"\n"))
        for part, following in pairwise(parts)
    ]
    return Passage(b"".join([*texts, parts[-1].text]), parts[0].first_line)


def _setting(body: Passage) -> bytes:
    """The value of OBJSENSE or OBJNAME, which may come before the line NAME."""
    return _NAME.sub(b"", body.text).strip() or body.text.strip()
