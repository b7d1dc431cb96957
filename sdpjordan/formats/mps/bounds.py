"""The section BOUNDS of an MPS file."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sdpjordan.base.arrays import Floats, Ints, Mask
from sdpjordan.formats.mps.cards import Cards, look_up, upper

# Writers spell infinity 1e20 or 1e30.
_INFINITE = 1e20

# Stand-ins for the number on the line, and for a side that a type leaves alone.
_VALUE, _UNSET = 2.0, np.nan
# For each type: the lower bound, the upper bound, and whether it is integer or semi-continuous.
_TYPES = {
    b"LO": (_VALUE, _UNSET, False, False),
    b"UP": (_UNSET, _VALUE, False, False),
    b"FX": (_VALUE, _VALUE, False, False),
    b"MI": (-np.inf, _UNSET, False, False),
    b"PL": (_UNSET, np.inf, False, False),
    b"FR": (-np.inf, np.inf, False, False),
    b"BV": (0.0, 1.0, True, False),
    b"LI": (_VALUE, _UNSET, True, False),
    b"UI": (_UNSET, _VALUE, True, False),
    b"SC": (_UNSET, _VALUE, False, True),
    b"SI": (_UNSET, _VALUE, True, True),
}


class Bounds(NamedTuple):
    """The bounds of the continuous relaxation, and the kind of variable that was relaxed."""

    lower: Floats
    upper: Floats
    discrete: str | None


def with_infinities(values: Floats) -> Floats:
    return np.where(np.abs(values) >= _INFINITE, np.copysign(np.inf, values), values)


def read_bounds(
    cards: Cards, columns: Mapping[bytes, int], marked: Mask, doubts: list[str]
) -> Bounds:
    """`marked` are the columns between integer markers."""
    lines, column, (low, high, integer, semi) = _entries(cards, columns, doubts)
    cards.refuse(lines[(low == np.inf) | (high == -np.inf)], "has a bound that no number meets")
    least, most = (_side(cards, lines, column, side, len(columns)) for side in (low, high))
    if (negative := (high < 0) & np.isnan(least[column]) & (semi == 0)).any():
        doubts.append(
            f"line {cards.numbers[lines[negative][0]]} puts an upper bound below the default lower "
            "bound 0, which is infeasible; add a bound MI if there is to be no lower one."
        )
    # A marked column without any bound is binary, as in CPLEX, Gurobi and HiGHS.
    most[marked & np.isnan(least) & np.isnan(most)] = 1.0
    least[np.isnan(least)], most[np.isnan(most)] = 0.0, np.inf
    # A semi-continuous variable may also be 0.
    may_vanish = column[semi == 1]
    least[may_vanish], most[may_vanish] = least[may_vanish].clip(max=0), most[may_vanish].clip(0)
    discrete = "semi-continuous" if semi.any() else None
    return Bounds(least, most, "integer" if marked.any() or integer.any() else discrete)


def _entries(
    cards: Cards, columns: Mapping[bytes, int], doubts: list[str]
) -> tuple[Ints, Ints, Floats]:
    """The lines that count, the column of each, and the four facts of `_TYPES` about each."""
    kinds = look_up(upper(cards.words(cards.all, 0)), {name: k for k, name in enumerate(_TYPES)})
    cards.refuse(cards.all[kinds < 0], "starts with no type of bound")
    cards.refuse(cards.all[cards.lengths > 4], "has more than a type, a set, a column and a value")
    facts = np.array([*_TYPES.values()])[kinds]
    valued = (facts == _VALUE).any(axis=1)
    # The name of the set may be left out, and a type that needs no value may have one.
    second, third = (look_up(cards.words(cards.all, k), columns) >= 0 for k in (1, 2))
    named_if_three = np.where(valued, third & ~second, third | ~second)
    named = np.where(cards.lengths == 3, named_if_three, cards.lengths == 4)
    place, values = 1 + named, np.zeros((len(kinds), 1))
    values[valued, 0] = with_infinities(cards.values(cards.all[valued], place[valued] + 1))
    column = cards.indices(cards.all, place, columns, "COLUMNS")
    used = cards.in_first_set(np.where(named, 1, -1), doubts)
    return cards.all[used], column[used], np.where(facts == _VALUE, values, facts)[used].T


def _side(cards: Cards, lines: Ints, column: Ints, values: Floats, count: int) -> Floats:
    """The lower or the upper bound of each column, or NaN. Programs differ on a second one."""
    given, bounds = np.flatnonzero(~np.isnan(values)), np.full(count, np.nan)
    bounded, first = np.unique(column[given], return_index=True)
    bounds[bounded] = values[given[first]]
    conflicts = given[bounds[column[given]] != values[given]]
    cards.refuse(lines[conflicts], "gives a column a duplicate bound, with another value")
    return bounds
