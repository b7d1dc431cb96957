"""The check of an exact certificate. No rounding error can affect it.

The problem is: minimise c·x + offset with A x = b and x in K. The four claims, and why a point of
each system proves its claim, are at the head of `systems`.

**The data** are fractions, which `as_fractions` guesses and `Data` compares with the floats. The
√2 of `svec` is taken out by a change of variables: x = √2 ξ at the `column_roots`, and y = η/√2 at
the `row_roots`, whose rows are divided by √2. In the same way s = √2 σ, so that Aᵀy + s = c
becomes Aᵀη + w σ = c, with w = 2 at the column roots and 1 elsewhere. The roots of a matrix are
its coordinates off the diagonal, which makes ξ and σ its entries.

**The arithmetic** is FLINT's. Floats only guess the t and the L of `is_semidefinite`, where any
guess is sound.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
from flint import fmpq, fmpz_mat
from numpy.typing import NDArray

from sdpjordan.base import memory
from sdpjordan.base.arrays import Floats, Ints, Mask, row_indices
from sdpjordan.base.errors import InputError
from sdpjordan.model.blocks import MatrixBlocks
from sdpjordan.model.cones import Free
from sdpjordan.model.fractions import Numbers, as_fractions
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import derive, layout_of
from sdpjordan.proofs.verifier.certificate import Exact, RationalPoint, require_short
from sdpjordan.proofs.verifier.rounding import UnprovedError
from sdpjordan.proofs.verifier.systems import CLAIMS, Statement

#: An array of FLINT's fractions.
Rationals = NDArray[Any]

_NEAR = Fraction(1, 2**50)
NOT_SIMPLE = "An exact proof needs data that are simple fractions, and"
_AS_READ = "The data are the simple fractions that they are roundings of"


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


class Data:
    """A, b, c and the offset as fractions, or `InputError` for a datum that is no simple one."""

    def __init__(self, statement: Statement) -> None:
        if statement.primal.P.nnz:
            raise InputError("An exact proof needs a linear objective; bound a square by a cone.")
        self.problem = problem = statement.primal.problem
        self.sense = sense = -1 if statement.maximize else 1
        c, offset = sense * problem.c, sense * problem.offset
        self.read = read = as_fractions(derive(problem, c=c, offset=offset))
        if (found := read.floats())[0]:
            raise InputError(f"{NOT_SIMPLE} {found[1]} is none ({found[0]:,} in all).")
        r, k, A = read.row_roots.astype(int), read.column_roots.astype(int), problem.A
        if not _keep_the_cones(read.column_roots, layout_of(problem)):
            raise InputError(f"{NOT_SIMPLE} a cone holds a √2 that cannot be taken out.")
        self.w, self.assumptions = 1 + k, tuple[str, ...]()
        self.A = self._matched(read.A, A.data, k[A.indices] - r[row_indices(A)])
        self.b = self._matched(read.b, problem.b, -r)
        self.c = sense * self._matched(read.c, c, k)
        (self.offset,) = sense * self._matched(read.offset, np.array([offset]), np.array([0]))

    def _matched(self, numbers: Numbers, floats: Floats, powers: Ints) -> Rationals:
        """The fractions, if each is within 2⁻⁵⁰ of its float times its power of √2."""
        first, places = np.unique(numbers.places, return_index=True)[1], numbers.places
        is_alike = ((floats[first][places] == floats) & (powers[first][places] == powers)).all()
        for k, fraction in zip(first, numbers.distinct, strict=True):
            square = Fraction(floats[k]) * abs(Fraction(floats[k])) * Fraction(2) ** int(powers[k])
            miss = abs(fraction * abs(fraction) - square)
            if miss > (2 * _NEAR - _NEAR**2) * abs(square) or not is_alike:
                raise InputError(f"{NOT_SIMPLE} {floats[k]} is none.")
            # `svec` accounts for a √2 beside a number that a float can hold.
            is_svec = powers[k] and layout_of(self.problem).blocks and float(fraction) == fraction
            if miss and not is_svec:
                meant = f"{fraction / 2 ** int(powers[k] > 0)}{' √2' * bool(powers[k])}"
                self.assumptions = (f"{_AS_READ}, such as {meant} for {floats[k]}.",)
        return as_rationals(numbers.distinct)[places]

    def certificate(self, found: Mapping[str, tuple[RationalPoint, Fraction]]) -> Exact:
        """For each claim, a point and its `exact_value`."""
        lower = -self.sense * found["dual"][1] if "dual" in found else None
        upper = self.sense * found["primal"][1] if "primal" in found else None
        lower, upper = (lower, upper) if self.sense > 0 else (upper, lower)
        points = tuple(point for point, _ in found.values())
        roots = self.read.row_roots, self.read.column_roots
        return Exact(lower, upper, points, self.problem.cones, self.sense, *roots)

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


def as_rationals(fractions: Iterable[Fraction]) -> Rationals:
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
    z, sums = as_rationals(point.values)[labels], np.zeros(len(system.sides), dtype=object)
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
