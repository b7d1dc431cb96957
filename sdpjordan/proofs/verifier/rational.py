"""The check of an exact certificate. It stands alone, and no rounding error can affect it.

The problem is: minimise c·x + offset with A x = b and x in K. The four claims, and why a point of
each system proves its claim, are at the head of `systems`.

**The data** are fractions, which the certificate supplies and `Data` compares with the floats. The
√2 of `svec` is taken out by a change of variables: x = √2 ξ at the `column_roots`, and y = η/√2 at
the `row_roots`, whose rows are divided by √2. In the same way s = √2 σ, so that Aᵀy + s = c
becomes Aᵀη + w σ = c, with w = 2 at the column roots and 1 elsewhere. The roots of a matrix are
its coordinates off the diagonal, which makes ξ and σ its entries.

**The arithmetic** is FLINT's. Floats only guess the t and the L of `is_semidefinite`, where any
guess is sound.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
from flint import fmpq, fmpz_mat
from numpy.typing import NDArray

from sdpjordan.base import memory
from sdpjordan.base.arrays import Floats, Ints, Mask, row_indices
from sdpjordan.model.blocks import MatrixBlocks
from sdpjordan.model.cones import Free
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.proofs.verifier.certificate import RationalPoint, Reading, require_short
from sdpjordan.proofs.verifier.rounding import UnprovedError
from sdpjordan.proofs.verifier.systems import CLAIMS, System

#: An array of FLINT's fractions.
Rationals = NDArray[Any]

# A datum's fraction has at most this many digits, and is within this part of its float.
DIGITS, NEAR = 12, Fraction(1, 2**50)


class RationalSystem(NamedTuple):
    """Minimise cost·z + offset, where the entries (rows, columns, values) take z to `sides`."""

    rows: Ints
    columns: Ints
    values: Rationals
    sides: Rationals
    cost: Rationals
    offset: fmpq
    layout: Layout
    w: Ints


def magnitudes(problem: Problem, row_roots: Mask, column_roots: Mask) -> tuple[Floats, Ints, Ints]:
    """The distinct sizes of the data, negated where they hold a √2. Then for each entry of A, b, c
    and the offset in turn, its place among those, and the factor that it has besides.
    """
    r, k = row_roots.astype(int), column_roots.astype(int)
    floats = np.concatenate([problem.A.data, problem.b, problem.c, [problem.offset]])
    powers = np.concatenate([k[problem.A.indices] - r[row_indices(problem.A)], -r, k, [0]])
    sizes, places = np.unique(np.where(powers, -1, 1) * np.abs(floats), return_inverse=True)
    return sizes, places, np.sign(floats).astype(int) * np.where(powers == 1, 2, 1)


class Data:
    """A, b, c and the offset as fractions. `changed` has those that are not just their floats."""

    def __init__(self, primal: System, reading: Reading) -> None:
        if primal.P.nnz:
            raise UnprovedError("the objective is quadratic")
        problem = primal.problem
        layout, (m, n) = layout_of(problem), problem.A.shape
        rows, roots = (np.asarray(r, dtype=bool) for r in (reading.row_roots, reading.column_roots))
        if (rows.shape, roots.shape) != ((m,), (n,)) or not _keep_the_cones(roots, layout):
            raise UnprovedError("the roots of two do not fit the problem")
        sizes, places, factors = magnitudes(problem, rows, roots)
        if len(sizes) != len(reading.fractions):
            raise UnprovedError("the fractions do not fit the problem")
        pairs = list(zip(sizes.tolist(), reading.fractions, strict=True))
        for size, fraction in pairs:
            require_short(fraction.numerator, fraction.denominator)
            if not _is_reading(size, fraction):
                raise UnprovedError(f"the fraction given for the datum {abs(size)} is not its own")
        # Where there is a block, `svec` accounts for a √2 beside a number that a float can hold.
        self.changed = [
            (size, f)
            for size, f in pairs
            if f != (float(f) if size < 0 and layout.blocks else size)
        ]
        data = _rationals(reading.fractions)[places] * factors.astype(object)
        self.A, self.b, self.c, (self.offset,) = np.split(data, np.cumsum([problem.A.nnz, m, n]))
        self.problem, self.reading, self.row_roots, self.w = problem, reading, rows, 1 + roots

    def system(self, claim: str) -> RationalSystem:
        """The variables are ξ, or (η, σ) with σ on the cones alone. A ray has no right sides."""
        if claim not in CLAIMS:
            raise UnprovedError(f"there is no claim {claim!r}")
        A, layout, m = self.problem.A, layout_of(self.problem), len(self.b)
        affine = int(claim in ("primal", "dual"))
        if claim in ("primal", "dual_infeasible"):
            entries = row_indices(A), A.indices, self.A
            return RationalSystem(
                *entries, self.b * affine, self.c, self.offset * affine, layout, self.w
            )
        conic = layout.conic
        return RationalSystem(
            rows=np.append(A.indices, conic),
            columns=np.append(row_indices(A), m + np.arange(len(conic))),
            values=np.append(self.A, self.w[conic].astype(object)),
            sides=self.c * affine,
            cost=np.append(-self.b, np.zeros(len(conic), dtype=object)),
            offset=-self.offset * affine,
            layout=Layout([Free(m), *(c for c in layout.cones if not isinstance(c, Free))]),
            w=np.append(np.ones(m, dtype=int), self.w[conic]),
        )


def _keep_the_cones(roots: Mask, layout: Layout) -> bool:
    return all(
        (blocks.gather(roots) == (blocks.weights > 1)).all() for blocks in layout.matrices
    ) and all((roots[s.diagonal[:, 0]] == roots[s.diagonal[:, -1]]).all() for s in layout.spins)


def _is_reading(size: float, fraction: Fraction) -> bool:
    """An integer is itself. Any other datum is a short fraction or decimal within its rounding."""
    if size % 1 == 0 and abs(size) < 2**53:
        return fraction == size >= 0
    plain = size if size > 0 else -size / math.sqrt(2)
    is_short = 0 < fraction.numerator * fraction.denominator <= 10**DIGITS
    if not (is_short or fraction == Fraction(f"{plain:.{DIGITS - 1}e}")):
        return False
    ratio = fraction**2 * (2 if size < 0 else 1) / Fraction(size) ** 2
    return (1 - NEAR) ** 2 <= ratio <= (1 + NEAR) ** 2


def _rationals(fractions: tuple[Fraction, ...]) -> Rationals:
    return np.array([fmpq(f.numerator, f.denominator) for f in fractions], dtype=object)


def exact_value(system: RationalSystem, point: RationalPoint) -> Fraction:
    """The objective at a feasible point, or `UnprovedError`."""
    labels, denominator = np.asarray(point.labels), 1
    is_known = labels.dtype.kind == "i" and ((labels >= 0) & (labels < len(point.values))).all()
    if labels.shape != system.cost.shape or not is_known:
        raise UnprovedError("the point does not fit the problem")
    for value in point.values:
        require_short(value.numerator, value.denominator)
        require_short(denominator := math.lcm(denominator, value.denominator))
    z, sums = _rationals(point.values)[labels], np.zeros(len(system.sides), dtype=object)
    np.add.at(sums, system.rows, system.values * z[system.columns])
    if (sums != system.sides).any():
        raise UnprovedError("the point does not meet the equations")
    whole = np.array([int(value * denominator) for value in point.values], dtype=object)
    if not _is_in_cones(system, whole, labels, point.kernels):
        raise UnprovedError("the point is not in the cone")
    value = system.cost @ z + system.offset
    if point.claim not in ("primal", "dual") and value >= 0:
        raise UnprovedError("the ray gains nothing")
    require_short(int(value.p), int(value.q))
    return Fraction(int(value.p), int(value.q))


def _is_in_cones(
    system: RationalSystem, values: NDArray[Any], labels: Ints, kernels: tuple[Ints, ...]
) -> bool:
    """For the integers `values[labels]`. Each matrix takes the next of the kernels."""
    layout, z, w = system.layout, values[labels], system.w.astype(object)
    if (z[layout.scalars] < 0).any() or len(kernels) != sum(map(len, layout.matrices)):
        return False
    for spins in layout.spins:
        # t² ≥ |tail|², or 2uv ≥ |tail|², where the square of each coordinate is w z².
        heads, block, weights = 1 + spins.rotated, spins.gather(z), spins.gather(w)
        room = heads * weights[:, 0] * block[:, 0] * block[:, heads - 1]
        if (block[:, :heads] < 0).any() or (room < (weights * block**2)[:, heads:].sum(1)).any():
            return False
    hints, guesses = iter(kernels), (values / (np.abs(values).max(initial=0) or 1)).astype(float)
    for blocks in layout.matrices:
        memory.require(600 * blocks.order**2, "Proving that a matrix is semidefinite")
        coordinates, signs = coordinates_of(blocks)
        for start in blocks.starts:
            places = labels[start + coordinates]
            if not is_semidefinite(values[places] * signs, guesses[places] * signs, next(hints)):
                return False
    return True


def coordinates_of(blocks: MatrixBlocks) -> tuple[Ints, Ints]:
    """For each entry of the real matrix that stands for a block, its coordinate and a sign or 0."""
    table = blocks.matrices(np.arange(1.0, blocks.cone.dimension + 1)[None])[0].astype(int)
    return np.maximum(np.abs(table), 1) - 1, np.sign(table)


def is_semidefinite(X: NDArray[Any], guess: Floats, N: Ints) -> bool:
    """Whether X N = 0 and M = X + t N Nᵀ is definite, for a symmetric X of integers, of which
    `guess` is about a multiple. For u in the range of X, Nᵀu = 0 and so u·Xu = u·Mu. Hence X ⪰ 0.

    M is definite if Lᵀ M L is, and that is so if each diagonal entry outweighs the rest of its row.
    """
    if not (N.dtype.kind == "i" and N.ndim == 2 and N.shape[1] <= len(N) == len(X)):
        return False
    if not X.any():
        return True
    gram = N.astype(float) @ N.T.astype(float)
    t = np.trace(guess) / (np.trace(gram) or 1.0)
    try:
        factor = np.linalg.cholesky(near := guess + t * gram)
        inverse = scipy.linalg.solve_triangular(factor, np.eye(len(X)), lower=True).T
    except (np.linalg.LinAlgError, ValueError):
        return False
    M, kernel = _matrix(X), _matrix(N)
    if not (M * kernel).is_zero():
        return False
    M = M * int(np.trace(gram) or 1) + kernel * kernel.transpose() * int(X.trace())
    L = _matrix(np.rint(inverse * 8 * len(X) * np.sqrt(np.trace(near))).astype(np.int64))
    T = np.array((L.transpose() * M * L).entries(), dtype=object).reshape(X.shape)
    return bool((2 * T.diagonal() > np.abs(T).sum(axis=1)).all())


def _matrix(array: NDArray[Any]) -> fmpz_mat:
    return fmpz_mat(len(array), array.shape[1], array.ravel().tolist())
