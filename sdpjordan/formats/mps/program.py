"""The program that the sections of an MPS file describe."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.arrays import Floats, Ints, Mask, Sparse
from sdpjordan.base.errors import InputError
from sdpjordan.formats.mps.bounds import Bounds, read_bounds, with_infinities
from sdpjordan.formats.mps.cards import (
    DITTO,
    Cards,
    Words,
    carried,
    look_up,
    numbered,
    shown,
    upper,
)
from sdpjordan.formats.mps.quadratic import Quadratic, read_quadratic
from sdpjordan.formats.mps.sections import Sections

_FREE, _EQUAL, _LESS, _GREATER = range(4)
_ROW_TYPES = {b"N": _FREE, b"E": _EQUAL, b"L": _LESS, b"G": _GREATER}


class Program(NamedTuple):
    """The objective's three parts, and a lower and an upper limit on each entry of matrix·x."""

    quadratic: Quadratic | None
    cost: Floats
    offset: float
    matrix: Sparse
    limits: Floats
    bounds: Bounds
    doubts: list[str]


def read_program(sections: Sections) -> Program:
    doubts: list[str] = []
    names, rows, types = _rows(sections.cards("ROWS"))
    objective = _objective(sections.objective(), rows, types)
    columns, matrix, integer = _columns(sections.cards("COLUMNS"), rows)
    quadratic = read_quadratic(sections, next(iter(names[objective]), None), columns, doubts)
    matrix.resize((len(rows), len(columns)))
    integer = np.pad(integer, (0, len(columns) - len(integer)))
    right, spans = (_vector(sections.cards(name), rows, doubts) for name in ("RHS", "RANGES"))
    right = np.where(np.isnan(right), 0.0, right)
    bounds = read_bounds(sections.cards("BOUNDS"), columns, integer, doubts)
    limits = _limits(types, with_infinities(right), with_infinities(spans))
    impossible = ~((limits[0] < np.inf) & (limits[1] > -np.inf))
    impossible[objective] = np.isinf(right[objective])
    if impossible.any():
        name = shown(names[impossible.argmax()])
        raise InputError(f"the row {name} must equal or pass an infinite right-hand side.")
    cost, offset = matrix[objective].sum(axis=0), 0.0 - float(right[objective].sum())
    return Program(quadratic, cost, offset, matrix, limits, bounds, doubts)


def _rows(cards: Cards) -> tuple[Words, dict[bytes, int], Ints]:
    """The names in order, the number of each name, and the types."""
    types = look_up(upper(cards.words(cards.all, 0)), _ROW_TYPES)
    faulty = (cards.lengths != 2) | (types < 0)
    cards.refuse(cards.all[faulty], "should give N, E, L or G and the name of a row")
    rows, repeats = numbered(names := cards.words(cards.all, 1))
    cards.refuse(repeats, "declares a row a second time")
    return names, rows, types


def _objective(name: bytes | None, rows: Mapping[bytes, int], types: Ints) -> Ints:
    """The row of the objective, if there is one."""
    if name is None:
        return np.flatnonzero(types == _FREE)[:1]
    if name not in rows or types[rows[name]] != _FREE:
        raise InputError(f"OBJNAME names {shown(name)}, which is no row of type N.")
    return np.array([rows[name]])


def _columns(cards: Cards, rows: Mapping[bytes, int]) -> tuple[dict[bytes, int], Sparse, Mask]:
    """The columns by name, the matrix, and which columns stand between integer markers."""
    marker = upper(cards.words(cards.all, 1)) == b"'MARKER'"
    kinds = look_up(upper(cards.words(cards.all[marker], 2)), {b"'INTORG'": 0, b"'INTEND'": 1})
    out_of_turn = kinds != np.arange(len(kinds)) % 2
    cards.refuse(cards.all[marker][out_of_turn], "breaks the turns of 'INTORG' and 'INTEND'")

    lines = cards.all[~marker]
    names = cards.words(lines, 0)
    names = carried(names, names == DITTO)
    new = np.ones(len(lines), bool)
    new[1:] = names[1:] != names[:-1]
    columns, repeats = numbered(names[new])
    cards.refuse(lines[new][repeats], "returns to an earlier column, or uses its name again")

    entries, row, value = cards.pairs(lines, np.ones_like(lines), rows, "ROWS")
    cards.refuse(lines[entries[np.isinf(value)]], "has an infinite coefficient")
    column = (np.cumsum(new) - 1)[entries]
    cards.refuse_repeats(lines[entries], column * len(rows) + row)
    matrix = sp.csr_array((value, (row, column)), shape=(len(rows), len(columns)))
    return columns, matrix, (np.cumsum(marker) % 2 == 1)[lines[new]]


def _vector(cards: Cards, rows: Mapping[bytes, int], doubts: list[str]) -> Floats:
    """The value that RHS or RANGES gives each row, or NaN."""
    # The name of the set may be left out. An even line that starts with no row lacks a number.
    named = (cards.lengths % 2 == 1) | (look_up(cards.words(cards.all, 0), rows) < 0)
    lines, row, value = cards.pairs(cards.all, named.astype(int), rows, "ROWS")
    used = cards.in_first_set(named - 1, doubts)[lines]
    cards.refuse_repeats(lines[used], row[used])
    vector = np.full(len(rows), np.nan)
    vector[row[used]] = value[used]
    return vector


def _limits(types: Ints, right: Floats, spans: Floats) -> Floats:
    """A range extends a row away from its right-hand side; its sign counts only in an equation."""
    down = (types == _LESS) | ((types == _EQUAL) & (spans < 0))
    width = np.where(np.isnan(spans), np.where(types == _EQUAL, 0.0, np.inf), np.abs(spans))
    far = np.where(np.isinf(width), 0.0, right) + np.where(down, -width, width)
    limits = np.where(down, [far, right], [right, far])
    limits[:, types == _FREE] = [[-np.inf], [np.inf]]
    return limits
