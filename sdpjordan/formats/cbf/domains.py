"""The cones that CBF names, and those of them that are ours as they stand."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from sdpjordan.formats.arrangement import Order
from sdpjordan.formats.entries import BlockTable
from sdpjordan.formats.text import Line, quoted
from sdpjordan.model.cones import (
    PSD,
    Cone,
    Exponential,
    Free,
    Nonnegative,
    Power,
    RotatedSecondOrder,
    SecondOrder,
)

Weights: TypeAlias = tuple[float, ...]

CONE_NAMES: dict[str, type[Cone]] = {
    "F": Free,
    "L+": Nonnegative,
    "Q": SecondOrder,
    "QR": RotatedSecondOrder,
}
#: The section that holds the weights of each kind of power cone.
WEIGHT_TABLES = {"POW": "POWCONES", "POWH": "POWCONES", "POW*": "POW*CONES", "POWH*": "POW*CONES"}

_LEAST_SIZES = {"F": 0, "L+": 0, "L-": 0, "L=": 0, "SVECPSD": 0, "Q": 1, "ONENORM": 1, "INFNORM": 1}
_LEAST_SIZES |= dict.fromkeys(("QR", "GMEANABS", "GMEANABS*", "GMEAN", "GMEAN*"), 2)
_LEAST_SIZES |= {"EXP": 3, "EXP*": 3}


class Domain(NamedTuple):
    """One line of VAR or CON, or a matrix of PSDCON, named PSD. Only a power cone has weights."""

    name: str
    size: int
    line: int
    weights: Weights = ()

    @property
    def cone(self) -> Cone | None:
        """The cone of ours that this is, in the order of `exponentials_reversed`, if any."""
        if self.name in CONE_NAMES:
            return CONE_NAMES[self.name](self.size)
        if self.name == "POW" and (len(self.weights), self.size) == (2, 3):
            alpha = self.weights[0] / sum(self.weights)
            return Power(alpha) if 0 < alpha < 1 else None
        return Exponential() if self.name == "EXP" else None


def parse_domain(line: Line, tables: Mapping[str, Sequence[Weights]]) -> Domain:
    """A cone and its length, as in `Q 3`. `@2:POW 3` takes the third weights of its table."""
    reference, _, name = line.words[0].upper().rpartition(b":")
    kind, indexed = name.decode(), reference.startswith(b"@") and is_count(reference[1:])
    if kind not in (WEIGHT_TABLES if indexed else () if reference else _LEAST_SIZES):
        hint = f"; write @0:{kind}, with the number of its weights" * (kind in WEIGHT_TABLES)
        raise line.error(f"has the unknown cone {quoted(line.words[0])}{hint}")
    if len(line.words) != 2 or not is_count(line.words[1]):
        raise line.error(f"should give a cone and its length, but reads {quoted(line.text)}")
    size, weights = int(line.words[1]), tuple[float, ...]()
    if indexed:
        index, table = int(reference[1:]), tables[WEIGHT_TABLES[kind]]
        if index >= len(table):
            raise line.error(
                f"asks for entry {index} of {WEIGHT_TABLES[kind]}, which has {len(table)}, "
                "counted from 0"
            )
        weights = table[index]
    if fault := _misfit(kind, size, len(weights)):
        raise line.error(f"has a cone {kind} of length {size}; {fault}")
    return Domain(kind, size, line.number, weights)


def _misfit(kind: str, size: int, weights: int) -> str | None:
    least = weights + kind.startswith("POWH") if weights else _LEAST_SIZES[kind]
    if kind.startswith(("EXP", "POWH")) and size != least:
        return f"it must be {least}"
    if kind == "SVECPSD" and packed(size).dimension != size:
        return "no triangle of a matrix has that"
    return f"the least is {least}" if size < least else None


def is_count(word: bytes) -> bool:
    return word.isdigit() and len(word) < 100


def packed(length: int) -> Cone:
    """The cone of the matrices whose triangle has this length."""
    return PSD(math.isqrt(2 * length))


def exponentials_reversed(cones: Sequence[Cone]) -> Order:
    """The coordinates in CBF's order, or back: its exponential cone starts with the bound z."""
    blocks = BlockTable.of(cones)
    turned = np.array([isinstance(cone, Exponential) for cone in cones], dtype=bool)[:, None]
    lengths = np.where(turned, 1, blocks.dimensions[:, None] * [1, 0, 0])
    starts = blocks.starts[:, None] + turned * [2, 1, 0]
    return Order(starts[lengths > 0], lengths[lengths > 0])
