"""Faces that the verifier can state exactly: coordinates at 0, and null vectors of integers."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple, Self

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Mask,
    Sparse,
    assemble,
    largest,
    scale_columns,
    with_values,
)
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.checking.units import units_of
from sdpjordan.model.cones import Free
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, derive, layout_of
from sdpjordan.presolve.faces.auxiliary import Solver, rough_certificate
from sdpjordan.presolve.faces.dominance import dominant_certificate
from sdpjordan.presolve.faces.rows import semidefinite_rows
from sdpjordan.proofs.rationals import LARGEST, common_multiples, denominators
from sdpjordan.proofs.verifier.points import equations_on_face, own_columns
from sdpjordan.proofs.verifier.systems import System

# Multipliers y whose -Aᵀy may expose a face, each with its relative error.
_Found = Iterator[tuple[Floats | None, float]]
Certificates = Callable[[Problem], _Found]

# The modelled seconds for all linear programs, and the rows and variables of a conic one.
_LINEAR_SECONDS, _MOST_FOR_A_SOLVER = 5.0, 10_000


class Face(NamedTuple):
    """`zero` marks coordinates, and `kernel` is as in a `Witness`."""

    zero: Mask
    kernel: Sparse

    @classmethod
    def whole(cls, dimension: int) -> Self:
        return cls(np.zeros(dimension, dtype=bool), sp.csr_array((0, dimension)))

    @property
    def is_whole(self) -> bool:
        return not (self.zero.any() or self.kernel.nnz)

    def tied(self, layout: Layout) -> Mask:
        """The coordinates that the null vectors express by the others."""
        own = np.zeros(layout.dimension, dtype=bool)
        own[own_columns(self.kernel)] = True
        return own[layout.ends].any(axis=0) & ~self.zero


def restricted(system: System, face: Face) -> tuple[Problem, Ints]:
    """The system on a face as a problem with smaller cones, and the coordinates that it keeps.

    The tied ones come last, as free variables. A quadratic term is left out.
    """
    problem, layout = system.problem, layout_of(system.problem)
    if face.is_whole:
        return problem, np.arange(layout.dimension)
    (A, b), tied = equations_on_face(system, 1.0 - face.zero, face.kernel), face.tied(layout)
    columns = np.append(np.flatnonzero(~(face.zero | tied)), np.flatnonzero(tied))
    cones = (*layout.without(face.zero | tied), Free(int(tied.sum())))
    rows = (np.diff(A.indptr) > 0) | (b != 0)
    A = A[rows][:, columns].sorted_indices()
    return derive(problem, A=A, b=b[rows], c=problem.c[columns], cones=cones), columns


def smallest_face(system: System, face: Face, certificates: Certificates) -> Face:
    """The face that is reached by one certificate after another, or the same if there is none."""
    while True:
        problem, columns = restricted(system, face)
        if not (problem.A.nnz and len(layout_of(problem).conic)):
            return face
        units = units_of(problem).columns * np.ones(len(columns))
        scaled = derive(problem, A=scale_columns(problem.A, units))
        for y, error in certificates(scaled):
            if y is None:
                continue
            zero, kernel = _exposed(layout_of(problem), -(y @ scaled.A), units, error)
            if smaller := _narrowed(layout_of(system.problem), face, columns, zero, kernel):
                face = smaller
                break
        else:
            return face


def searches(solve: Solver, seconds: float, budget: Budget) -> list[Certificates]:
    """From the cheapest, which takes at most `seconds`, to the dearest."""

    def by_linear_programs(pairs: bool, allowed: Budget, problem: Problem) -> _Found:
        yield semidefinite_rows(problem, budget), tolerances.NEGLIGIBLE
        with suppress(AbandonedError, TooLargeError):
            yield dominant_certificate(problem, allowed, pairs), tolerances.NEGLIGIBLE

    def by_solver(problem: Problem) -> _Found:
        if sum(problem.A.shape) <= _MOST_FOR_A_SOLVER:
            yield rough_certificate(problem, solve), tolerances.ROUGH_FACE

    little, much = Budget(seconds, budget.deadline), Budget(_LINEAR_SECONDS, budget.deadline)
    linear = [(False, little), (False, much), (True, much)]
    return [*(partial(by_linear_programs, *arguments) for arguments in linear), by_solver]


def _exposed(layout: Layout, s: Floats, units: Floats, error: float) -> tuple[Mask, Sparse]:
    """What is 0 if s·x = 0, for s in canonical units: diagonal coordinates, and null vectors."""
    s, zero = s / (largest(s) or 1.0), np.zeros(layout.dimension, dtype=bool)
    zero[layout.scalars] = s[layout.scalars] > error
    for spins in layout.spins:
        is_inside = spins.smallest(s) > error
        heads = s[spins.diagonal] > error
        zero[spins.diagonal] = is_inside[:, None] | heads & ~heads[:, ::-1]
    kernels = [sp.csr_array((0, layout.dimension))]
    for blocks in layout.matrices:
        step = blocks.cone.degree
        matrices = blocks.unpack(s / layout.weights)[:, ::step, ::step]
        is_seen = np.abs(matrices) > error
        is_diagonal = is_seen.sum(axis=(1, 2)) == np.einsum("bii->b", is_seen.astype(int))
        zero[blocks.diagonal] = is_diagonal[:, None] & np.einsum("bii->bi", is_seen)
        for matrix, diagonal in zip(
            matrices[~is_diagonal], blocks.diagonal[~is_diagonal], strict=True
        ):
            values, vectors = np.linalg.eigh(matrix)
            span = _integer_basis(
                vectors[:, values > error].T, units[diagonal] ** -0.5, error
            ).tocoo()
            shape = (span.shape[0], layout.dimension)
            kernels.append(assemble([(span.row, diagonal[span.col], span.data)], shape))
    return zero, sp.vstack(kernels, format="csr")


def _integer_basis(rows: Floats, scales: Floats, error: float) -> Sparse:
    """The span of `rows · scales` in reduced echelon form, if that has short fractions."""
    if not len(rows):
        return sp.csr_array(rows.shape)
    pivots = scipy.linalg.qr(rows, mode="r", pivoting=True)[1][: len(rows)]
    echelon = np.linalg.solve(rows[:, pivots], rows)
    ratios = scales / scales[pivots, None]
    span = sp.csr_array(np.where(np.abs(echelon) > error, echelon * ratios, 0.0))
    parts = denominators(span.data, error * ratios[span.nonzero()])
    digits = np.rint(span.data * parts) * (common_multiples(span, parts) / parts)
    if largest(digits) >= LARGEST or (digits % 1).any():
        return sp.csr_array((0, rows.shape[1]))
    span = with_values(span, digits)
    span.eliminate_zeros()
    return span


def _narrowed(layout: Layout, face: Face, columns: Ints, zero: Mask, kernel: Sparse) -> Face | None:
    """The face with more that was found in some `columns`, or None if nothing was."""
    if not (zero.any() or kernel.nnz):
        return None
    zeros, parts = face.zero.copy(), (kernel.data, columns[kernel.indices], kernel.indptr)
    zeros[columns[zero]] = True
    found = sp.vstack([face.kernel, sp.csr_array(parts, (kernel.shape[0], len(zeros)))], "csr")
    found = scale_columns(found, 1.0 - zeros)
    found.eliminate_zeros()
    owners = np.searchsorted(layout.starts, found.indices[found.indptr[:-1]], side="right")
    kernels = [sp.csr_array((0, len(zeros)))]
    for owner in np.unique(owners):
        used = np.unique(found[owners == owner].indices)
        rows = found[owners == owner][:, used].toarray()
        span = _integer_basis(rows, np.ones(len(used)), tolerances.MULTIPLIER).tocoo()
        if span.shape[0] < len(rows):
            return None
        kernels.append(assemble([(span.row, used[span.col], span.data)], (len(rows), len(zeros))))
    found = sp.vstack(kernels, format="csr")
    zeros[found.indices[found.indptr[:-1][is_unit := np.diff(found.indptr) == 1]]] = True
    return Face(zeros[layout.ends[0]] | zeros[layout.ends[1]], found[~is_unit])
