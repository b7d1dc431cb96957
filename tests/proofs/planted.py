"""Problems with integer data, in any units, whose optimal value is known as a fraction.

Vectors are held by their entries, as Python integers. A coordinate is √2 times an entry off the
diagonal of a matrix, so such entries count twice in a dot product.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

import sdpjordan as sj
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import SQRT2, pack_parts, units

CONES = [sj.Nonnegative, sj.SecondOrder, sj.RotatedSecondOrder, sj.PSD, sj.PSD]
CONES += [sj.HermitianPSD, sj.QuaternionPSD]
KINDS = ["interior", "equations"] * 3 + ["inequalities", "quadratic", "infeasible", "unbounded"]


class Planted(NamedTuple):
    """`value` is infinite without an optimum, and then the other side is feasible."""

    problem: sj.Problem
    value: Fraction | float

    def refutes(self, proof):
        least = -self.value if self.problem.maximize else self.value
        needed = {"primal_infeasible": math.inf, "dual_infeasible": -math.inf}
        return (
            not proof.lower <= self.value <= proof.upper or needed.get(proof.status, least) != least
        )


def planted(seed, kind=None, scaled=True):
    """Unless the kind is "interior", sides may lack an interior point and rows may be dependent."""
    rng = np.random.default_rng(seed)
    kind = kind or rng.choice(KINDS)
    cones = [rng.choice(CONES)(rng.integers(2, 5)) for _ in range(rng.integers(1, 4))]
    is_standard = kind not in ("inequalities", "quadratic")
    cones += [sj.Free(rng.integers(1, 3))] * (is_standard and rng.random() < 0.4)
    space = _Space(cones, rng)
    space.reach *= scaled
    build = space.in_standard_form if is_standard else space.with_inequalities
    return build(kind, sense=int(rng.choice([-1, 1])), offset=int(rng.integers(-9, 10)))


class _Space:
    def __init__(self, cones, rng):
        self.cones, self.rng, self.layout = cones, rng, Layout(cones)
        self.roots = np.ones(self.layout.dimension)
        for blocks in self.layout.matrices:
            blocks.scatter(blocks.weights, self.roots)
        self.twice = np.where(self.roots == SQRT2, 2, 1).astype(object)
        self.base, self.reach = [(1, 0), (2, 20), (10, 2), (10, 6)][rng.integers(4)]

    def integers(self, *shape):
        return (self.rng.integers(-3, 4, shape) * (self.rng.random(shape) < 0.7)).astype(object)

    def scales(self, count):
        powers = self.rng.integers(-self.reach, self.reach + 1, count)
        return np.array([Fraction(self.base) ** int(power) for power in powers], dtype=object)

    def cone_scales(self):
        roots = self.scales(self.layout.dimension)
        return roots[self.layout.ends[0]] * roots[self.layout.ends[1]]

    def identity(self):
        e = np.zeros(self.layout.dimension, dtype=int)
        e[self.layout.diagonal], e[self.layout.free] = 1, 0
        return e.astype(object)

    def across(self, rows, d):
        """Multiples of the rows, less their parts along d."""
        return rows * (d @ (self.twice * d) or 1) - np.multiply.outer(rows @ (self.twice * d), d)

    def pair(self):
        """Points of the cones and of their duals whose dot product is 0."""
        pairs = [_complementary(cone, self.rng) for cone in self.cones]
        return [
            np.concatenate(side).astype(int).astype(object) for side in zip(*pairs, strict=True)
        ]

    def in_standard_form(self, kind, sense, offset):
        rng, twice, n = self.rng, self.twice, self.layout.dimension
        (x, s), A = self.pair(), self.integers(rng.integers(1, max(n, 2)), n)
        if kind == "interior":
            while not (e := self.identity()) @ x:
                x, s = self.pair()
            # The trace is fixed, and a multiple of the identity is feasible.
            rows = np.eye(n, dtype=int).astype(object) * 19 + self.integers(n, n)
            A = np.vstack([e, self.across(rows[1 : min(len(A), n - 1)], (e @ e) * x - (e @ x) * e)])
        elif rng.random() < 0.2:
            A[0] = s
        if kind != "interior" and rng.random() < 0.3:
            A = np.vstack([A, self.integers(2, len(A)) @ A])
        y = self.integers(len(A))
        b, c = A @ (twice * x), y @ A + s
        value = c @ (twice * x) + offset
        if kind == "infeasible":
            row, side = -self.pair()[1] - self.pair()[1] - y @ A, 1 - y @ b
            A, b, value = np.vstack([A, row]), np.append(b, side), math.inf
        elif kind == "unbounded" and (ray := self.pair()[0] + self.pair()[0]).any():
            A, c = self.across(A, ray), self.across(c, ray)
            b, c, value = A @ (twice * x), c - ray, -math.inf
        rows, columns, (unit,) = self.scales(len(b)), self.cone_scales(), sense * self.scales(1)
        A, b, c = _floats(rows[:, None] * A * columns, rows * b, unit * c * columns)
        options = {"maximize": sense < 0, "offset": float(unit * offset)}
        problem = sj.Problem(c * self.roots, A * self.roots, b, self.cones, **options)
        return Planted(problem, unit * value)

    def with_inequalities(self, kind, sense, offset):
        rng, n = self.rng, self.layout.dimension
        count, (slack, multiplier) = rng.integers(1, min(n, 8) + 1), self.pair()
        G, A, v = (
            self.integers(n, count),
            self.integers(rng.integers(3), count),
            self.integers(count),
        )
        F = self.integers(rng.integers(1, count + 2) * (kind == "quadratic"), count)
        P = F.T @ F
        c = self.integers(len(A)) @ A - (self.twice * multiplier) @ G - P @ v
        value = c @ v + Fraction(v @ P @ v, 2) + offset
        rows, columns, (unit,) = self.cone_scales(), self.scales(count), sense * self.scales(1)
        c, G, h = _floats(unit * c * columns, rows[:, None] * G * columns, rows * (G @ v + slack))
        A, b, P = _floats(A * columns, A @ v, unit * columns[:, None] * P * columns)
        options = {"maximize": sense < 0, "offset": float(unit * offset), "P": P}
        G, h = self.roots[:, None] * G, self.roots * h
        problem = sj.Problem.from_inequalities(c, G, h, self.cones, A, b, **options)
        return Planted(problem, unit * value)


def _floats(*arrays):
    return [array.astype(float) for array in arrays]


def _complementary(cone, rng):
    n = cone.size
    if isinstance(cone, sj.Free):
        return rng.integers(-3, 4, n), np.zeros(n)
    rank = 2 if isinstance(cone, sj.SecondOrder | sj.RotatedSecondOrder) else n
    in_x = rng.random(rank) < 0.5
    spectra = [rng.integers(1, 4, rank) * side * (rng.random(rank) < 0.9) for side in (in_x, ~in_x)]
    if isinstance(cone, sj.Nonnegative):
        return spectra
    if isinstance(cone, sj.SecondOrder | sj.RotatedSecondOrder):
        p, q = rng.integers(-2, 3, n - 2), rng.integers(1, 3)
        if isinstance(cone, sj.SecondOrder):
            frame = [[p @ p + q * q, sign * (p @ p - q * q), *sign * 2 * q * p] for sign in (1, -1)]
        else:
            frame = [[p @ p, 2 * q * q, *2 * q * p], [2 * q * q, p @ p, *-2 * q * p]]
        return [spectrum @ frame for spectrum in spectra]
    d = cone.degree
    parts = rng.integers(-1, 2, (n, n, d)) * np.tri(n, k=-1)[..., None]
    T = np.tensordot(parts, units(d), 1).swapaxes(1, 2).reshape(n * d, n * d) + np.eye(n * d)
    frames = T, np.rint(np.linalg.inv(T)).T
    matrices = [F * spectrum.repeat(d) @ F.T for F, spectrum in zip(frames, spectra, strict=True)]
    return [pack_parts(M[:, ::d].reshape(n, d, n).swapaxes(1, 2)) for M in matrices]
