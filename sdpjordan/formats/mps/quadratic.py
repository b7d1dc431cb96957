"""The quadratic part x·Qx/2 of the objective, which makes an MPS file a QPS file."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, Sparse
from sdpjordan.base.errors import InputError
from sdpjordan.formats.mps.cards import DITTO, Cards, Words, carried, look_up, shown
from sdpjordan.formats.mps.sections import Sections


class Quadratic(NamedTuple):
    """Q with both of its triangles, and the section that gave it."""

    matrix: Sparse
    place: str


def read_quadratic(
    sections: Sections, objective: bytes | None, columns: dict[bytes, int], doubts: list[str]
) -> Quadratic | None:
    """`objective` names its row. `columns` gains those that only this part declares."""
    if (heading := _heading(sections, objective)) is None:
        return None
    cards = sections.cards(heading)
    names = cards.words(cards.all, 0)
    names = carried(names, names == DITTO)
    _declare(cards, names, columns, doubts)
    lines, j, values = cards.pairs(cards.all, np.ones_like(cards.all), columns, "COLUMNS")
    i, count = look_up(names, columns)[lines], len(columns)
    cards.refuse(lines[i < 0], "starts with a column that COLUMNS does not declare")
    cards.refuse(lines[np.isinf(values)], "has an infinite coefficient")
    cards.refuse_repeats(lines, i * count + j)
    if heading == "QMATRIX":
        _require_mirrored(cards, lines, i * count + j, j * count + i, values)
        values = values / 2
    else:
        # Programs differ on whether an entry and its mirror image add up.
        complaint = f"mirrors an earlier entry, but {cards.section} takes one triangle, and QMATRIX"
        cards.refuse_repeats(
            lines, np.minimum(i, j) * count + np.maximum(i, j), f"{complaint} both"
        )
        values = np.where(i == j, values / 2, values)
    half = sp.csr_array((values, (i, j)), shape=(count, count))
    return Quadratic(half + half.T, sections.place(heading))


def _heading(sections: Sections, objective: bytes | None) -> str | None:
    headings = sections.quadratic()
    for heading, row in headings.items():
        if row not in (b"", objective):
            raise InputError(
                f"{sections.place(heading)} declares a quadratic constraint, {shown(row)}; "
                "only the objective may be quadratic."
            )
    if len(headings) > 1:
        first, second, *_ = map(sections.place, headings)
        raise InputError(f"{second} gives the quadratic objective again, after {first}.")
    return next(iter(headings), None)


def _declare(cards: Cards, names: Words, columns: dict[bytes, int], doubts: list[str]) -> None:
    """HiGHS leaves a column out of COLUMNS if it has no linear coefficient."""
    squares = (look_up(names, columns) < 0) & (names == cards.words(cards.all, 1))
    if new := dict.fromkeys(names[squares]):
        others = f" and {len(new) - 1:,} more" * (len(new) > 1)
        doubts.append(
            f"line {cards.numbers[squares][0]} names {shown(names[squares][0])}{others}, which "
            "COLUMNS does not declare; such a column comes last, and has no linear coefficient."
        )
        columns.update({name: k for k, name in enumerate(new, len(columns))})


def _require_mirrored(cards: Cards, lines: Ints, keys: Ints, mirrors: Ints, values: Floats) -> None:
    order = np.argsort(keys)
    found = order[np.searchsorted(keys[order], mirrors).clip(max=len(keys) - 1)]
    images = np.where(keys[found] == mirrors, values[found], 0.0)
    cards.refuse(
        lines[np.abs(values / 2 - images / 2) > tolerances.EQUAL * np.abs(values / 2)],
        "lacks an equal mirror image, but QMATRIX takes both triangles, and QUADOBJ one",
    )
