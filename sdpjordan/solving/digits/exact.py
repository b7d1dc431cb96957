"""Exact matrices: FLINT's integers in an array, with one fraction for their unit."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz, fmpz_mat, nmod_mat
from numpy.typing import NDArray

from sdpjordan.base.arrays import Floats, Ints, largest

# Floats are cut off at this many bits below the largest, and the result is then taken as exact.
_BITS = 80
_PRIME = 2**61 - 1
_integers = np.frompyfunc(lambda number: fmpz(int(number)), 1, 1)


@dataclass(frozen=True, eq=False)
class Exact:
    integers: NDArray[Any]
    unit: Fraction = Fraction(1)

    @staticmethod
    def near(values: Floats, unit: Fraction = Fraction(1)) -> "Exact":
        shift = _BITS - math.frexp(largest(values))[1]
        return Exact(_integers(np.ldexp(values, shift)), unit / Fraction(2) ** shift)

    @staticmethod
    def of(fractions: NDArray[Any]) -> "Exact":
        common = math.lcm(*{fraction.denominator for fraction in fractions.flat})
        return Exact(_integers(fractions * common), Fraction(1, common))

    def fractions(self) -> NDArray[Any]:
        return np.frompyfunc(int, 1, 1)(self.integers) * self.unit

    def floats(self) -> tuple[Floats, Fraction]:
        """Floats of size 1, and their unit."""
        shift = max(np.abs(self.integers).max(initial=0).bit_length() - 4 * _BITS, 0)
        values = (self.integers >> shift).astype(float)
        return values / (top := largest(values) or 1.0), self.unit * 2**shift * Fraction(top)

    def __getitem__(self, index: Any) -> "Exact":
        return Exact(self.integers[index], self.unit)

    def __matmul__(self, other: "Exact") -> "Exact":
        return Exact(product(self.integers, other.integers), self.unit * other.unit)

    def __sub__(self, other: "Exact") -> "Exact":
        (left, right), unit = _aligned(self, other)
        return Exact(left - right, unit)

    def padded(self, rows: Ints, height: int) -> "Exact":
        """As these rows of a matrix that is otherwise zero."""
        integers = np.zeros((height, self.integers.shape[1]), dtype=object)
        integers[rows] = self.integers
        return Exact(integers, self.unit)

    @property
    def T(self) -> "Exact":
        return Exact(self.integers.T, self.unit)

    def solve(self, sides: "Exact") -> "Exact":
        """For few sides this is far quicker than an inverse, whose every entry is long."""
        solved = _matrix(self.integers).solve(_matrix(sides.integers))
        numerators, denominator = solved.numer_denom()
        return Exact(_array(numerators), sides.unit / (self.unit * int(denominator)))


def joined(first: Exact, second: Exact, axis: int) -> Exact:
    parts, unit = _aligned(first, second)
    return Exact(np.concatenate(parts, axis), unit)


def product(left: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    return _array(_matrix(left) * _matrix(right))


def independent_columns(integers: NDArray[Any]) -> Ints:
    """The first that span all, by elimination modulo a large prime."""
    echelon, rank = nmod_mat(_matrix(integers), _PRIME).rref()
    return np.array([np.argmax(row != 0) for row in _array(echelon)[:rank]], dtype=int)


def _aligned(first: Exact, second: Exact) -> tuple[list[NDArray[Any]], Fraction]:
    p, q = (first.unit / second.unit).as_integer_ratio()
    return [first.integers * fmpz(p), second.integers * fmpz(q)], second.unit / q


def _matrix(integers: NDArray[Any]) -> Any:
    return fmpz_mat(len(integers), integers.shape[1], integers.ravel().tolist())


def _array(matrix: Any) -> NDArray[Any]:
    return np.fromiter(matrix.entries(), object).reshape(matrix.nrows(), matrix.ncols())
