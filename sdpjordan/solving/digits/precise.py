"""An answer in fractions, and how many of its digits are right."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sdpjordan.base.arrays import Ints
from sdpjordan.model.cones import Cone
from sdpjordan.model.vectorization import unpack_entries

_Vector = Callable[[], NDArray[Any]]
# Digits that are found and kept beyond those that are claimed.
_GUARD = 1


@dataclass(frozen=True, eq=False, repr=False)
class Precise:
    """`objective` is right to `digits` significant digits, or if it is 0, to so many decimals.

    `x`, `y` and `s` hold Fractions, and are formed on first use. `x` and `s` have an array for each
    cone, with a last axis for the parts of a complex entry.
    """

    objective: Fraction
    digits: int
    _cones: tuple[Cone, ...]
    _vectors: tuple[_Vector, ...]

    @classmethod
    def of(
        cls, value: Fraction, error: Fraction, most: int, cones: tuple[Cone, ...], *vectors: _Vector
    ) -> Self:
        digits = min(digits_of(value, error), most)
        rounded = Fraction(decimal(value, digits + 2 * _GUARD)) * (abs(value) > error or not digits)
        return cls(rounded, digits, cones, vectors)

    @cached_property
    def x(self) -> list[NDArray[Any]]:
        return unpack_entries(self._vectors[0](), self._cones)

    @cached_property
    def y(self) -> NDArray[Any]:
        return self._vectors[1]()

    @cached_property
    def s(self) -> list[NDArray[Any]]:
        return unpack_entries(self._vectors[2](), self._cones)

    def __str__(self) -> str:
        return f"{decimal(self.objective, self.digits):g}"

    def __repr__(self) -> str:
        return f"<Precise: objective {self}, {self.digits} digits>"


def digits_of(value: Fraction, error: Fraction) -> int:
    if not error:
        return sys.maxsize
    ratio = (abs(value) if abs(value) > error else 1) / error
    return max(math.floor(math.log10(ratio.numerator) - math.log10(ratio.denominator)) - _GUARD, 0)


def decimal(number: Fraction, digits: int) -> Decimal:
    return Context(max(digits, 1)).divide(Decimal(number.numerator), Decimal(number.denominator))


def spread(values: NDArray[Any], labels: Ints) -> NDArray[Any]:
    """The vector with a value for each label: 0 for 0, and the opposite for a negative label."""
    return np.concatenate([[Fraction(0)], values, -values[::-1]])[labels]
