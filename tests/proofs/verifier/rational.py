"""Exact arithmetic in Q(√2), and the cones and linear equations over it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import total_ordering

import numpy as np

import sdpjordan as sj
from sdpjordan.model.cones import MatrixCone
from sdpjordan.model.vectorization import SQRT2, triangle, units

UNIT = Fraction(1, 2**53)
#: How far the manual says that a datum may be off.
DATA = Fraction(1, 2**50)


@total_ordering
@dataclass(frozen=True, eq=False)
class Surd:
    """p + q √2."""

    p: Fraction
    q: Fraction = Fraction(0)

    @classmethod
    def of(cls, value):
        return value if isinstance(value, Surd) else cls(Fraction(value))

    def __add__(self, other):
        other = Surd.of(other)
        return Surd(self.p + other.p, self.q + other.q)

    def __mul__(self, other):
        other = Surd.of(other)
        return Surd(self.p * other.p + 2 * self.q * other.q, self.p * other.q + self.q * other.p)

    def __truediv__(self, other):
        other = Surd.of(other)
        norm = other.p**2 - 2 * other.q**2
        return self * Surd(other.p / norm, -other.q / norm)

    def __neg__(self):
        return Surd(-self.p, -self.q)

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    def __eq__(self, other):
        other = Surd.of(other)
        return self.p == other.p and self.q == other.q

    def __lt__(self, other):
        d = self - Surd.of(other)
        return d.p * abs(d.p) + 2 * d.q * abs(d.q) < 0

    def __rtruediv__(self, other):
        return Surd.of(other) / self

    __radd__, __rmul__ = __add__, __mul__


def exactly(values):
    """Floats, or a sparse matrix of them, as an array of fractions."""
    values = values.toarray() if hasattr(values, "toarray") else np.asarray(values, dtype=float)
    return np.frompyfunc(Fraction, 1, 1)(values)


def as_read(values):
    """The same, but with the float of √2 k as √2 k, for a k of at most 20 bits."""

    def read(value):
        fraction, power = np.frexp(float(value) / SQRT2)
        k = np.ldexp(np.rint(fraction * 2**20), power - 20)
        return Surd(Fraction(0), Fraction(k)) if k and k * SQRT2 == value else value

    return np.frompyfunc(read, 1, 1)(exactly(values))


def some_solution(M, b):
    """Of M z = b, by Gauss–Jordan elimination, or None."""
    rows, pivots = np.column_stack([M, b]), {}
    for i, row in enumerate(rows):
        if (j := next((j for j, entry in enumerate(row) if entry != 0), None)) is None:
            continue
        if j == M.shape[1]:
            return None
        pivots[j], pivot = i, Surd.of(row[j])
        row[:] = [Surd.of(entry) / pivot for entry in row]
        for k in range(len(rows)):
            if k != i and (factor := rows[k, j]) != 0:
                rows[k] -= row * np.array(factor)
    return np.array([rows[pivots[j], -1] if j in pivots else 0 for j in range(M.shape[1])], object)


def is_semidefinite(M):
    while len(M):
        if M[0, 0] < 0 or (M[0, 0] == 0 and any(entry != 0 for entry in M[0])):
            return False
        M = M[1:, 1:] - (np.outer(M[0, 1:], M[0, 1:]) / np.array(M[0, 0]) if M[0, 0] != 0 else 0)
    return True


def in_cones(cones, x):
    parts = np.split(x, np.cumsum([cone.dimension for cone in cones]))
    return all(_in_cone(cone, part) for cone, part in zip(cones, parts, strict=False))


def _in_cone(cone, x):
    if isinstance(cone, MatrixCone):
        return is_semidefinite(_times_root_two(cone, x))
    if isinstance(cone, sj.SecondOrder):
        return x[0] >= 0 and x[0] * x[0] >= x[1:] @ x[1:]
    if isinstance(cone, sj.RotatedSecondOrder):
        return x[0] >= 0 and x[1] >= 0 and 2 * x[0] * x[1] >= x[2:] @ x[2:]
    return isinstance(cone, sj.Free) or all(entry >= 0 for entry in x)


def _times_root_two(cone, x):
    d = cone.degree
    M = np.full((cone.size, d, cone.size, d), Surd.of(0))
    for i, j, part, value in zip(*triangle(cone.size, d), x, strict=True):
        factor = Surd(Fraction(0), Fraction(1)) if i == j else Surd.of(1)
        M[i, :, j] += units(d)[part].astype(int).astype(object) * np.array(factor * value)
        M[j, :, i] = M[i, :, j].T.copy()
    return M.reshape(cone.size * d, -1)
