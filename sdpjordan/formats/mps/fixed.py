"""The fixed format, in which a name may hold spaces or be blank, respelled in the free format."""

import re

import numpy as np

from sdpjordan.base import memory
from sdpjordan.formats.mps.cards import DITTO, SPACE

# The three fields for names, and the blank columns beside them, counted from 0.
_NAMES = (slice(4, 12), slice(14, 22), slice(39, 47))
_GUTTERS = [0, 3, 12, 13, 22, 23, 47, 48]
_WIDTH = 72
# A comment starts with a dollar sign where a name would, and card numbers follow column 72.
_REMARK = re.compile(rb"(?m)^(.{14}|.{39})\$.*|^(.{71} ).*")
# A marker holds no data, and its words are often out of place.
_MARKER = re.compile(rb"(?m)^.*'MARKER' +'(INT...)'.*")
_BLANK = ord(" ")


def as_free(section: str, text: bytes) -> bytes | None:
    """The same lines with a word for each field, or None if they do not keep to the columns."""
    text = _MARKER.sub(rb"    MARKER    'MARKER'  '\1'", _REMARK.sub(rb"\1\2", text))
    memory.require(4 * _WIDTH * text.count(b"\n"), f"parsing its {section}")
    lines = text.split(b"\n")
    if max(map(len, lines)) > _WIDTH or b"\0" in text:
        return None
    grid = np.array(lines, f"S{_WIDTH + 1}").view(np.uint8).reshape(len(lines), -1)
    grid[grid == 0] = _BLANK
    filled = grid != _BLANK
    used = filled.any(axis=1)
    needed = filled[used, _NAMES[section != "ROWS"]].any(axis=1)
    if filled[:, _GUTTERS].any() or not needed.all():
        return None
    for field in _NAMES:
        letters = filled[:, field]
        before = letters.cumsum(axis=1, dtype=np.uint8)
        grid[:, field][~letters & (before > 0) & (before < before[:, -1:])] = ord(SPACE)
    grid[used & ~filled[:, _NAMES[0]].any(axis=1), _NAMES[0].start] = ord(DITTO)
    grid[:, -1] = ord("\n")
    return grid.tobytes()
