"""Each cone as a slice of another, for solvers and files that lack it.

An embedding E has orthogonal columns, and E s lies in the target exactly when s lies in the dual
of the source. Then Eᵀ maps the target onto the source, so x = Eᵀ x̃ is a change of variables.
"""

from collections.abc import Callable, Iterator, Set
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.model.arrays import Sparse, assemble
from sdpjordan.model.cones import (
    MATRIX_CONES,
    PSD,
    Cone,
    Free,
    MatrixCone,
    Nonnegative,
    RotatedSecondOrder,
    SecondOrder,
)
from sdpjordan.model.errors import InputError
from sdpjordan.model.vectorization import SQRT2, position, triangle


class Embedding(NamedTuple):
    """The target cones, and the matrix E, or None for the identity."""

    cones: tuple[Cone, ...]
    matrix: Sparse | None = None


def embed_cone(cone: Cone, accepted: Set[type[Cone]], smallest: bool = False) -> Embedding:
    """The cheapest way to write a cone over the accepted types.

    With `smallest`, a cone that is accepted still becomes a simpler one that equals it.
    """
    if cone.size == 0:
        return Embedding(())
    if smallest and (simpler := _simpler(cone)) and type(simpler.cones[0]) in accepted:
        return simpler
    if embedding := _search(cone, accepted, frozenset()):
        return embedding
    names = ", ".join(sorted(kind.__name__ for kind in accepted))
    raise InputError(f"The cone {cone} cannot be written over the cone types {names or '(none)'}.")


def _search(cone: Cone, accepted: Set[type[Cone]], seen: frozenset[Cone]) -> Embedding | None:
    if type(cone) in accepted:
        return Embedding((cone,))
    steps = [step for step in _steps(cone) if step.cones[0] not in seen]
    # Nearest first: a step that reaches an accepted type beats a detour.
    for step in sorted(steps, key=lambda step: not _is_final(step, cone, accepted)):
        if rest := _search(step.cones[0], accepted, seen | {cone}):
            copies = len(step.cones)
            if rest.matrix is None:
                return Embedding(rest.cones * copies, step.matrix)
            matrix = sp.kron(sp.eye_array(copies), rest.matrix, format="csr")
            return Embedding(
                rest.cones * copies, matrix if step.matrix is None else matrix @ step.matrix
            )
    return None


def _is_final(step: Embedding, cone: Cone, accepted: Set[type[Cone]]) -> bool:
    return type(step.cones[0]) in accepted and step.cones[0].dimension <= cone.dimension


def _steps(cone: Cone) -> Iterator[Embedding]:
    """The single embeddings out of a cone, the smallest target first."""
    if simpler := _simpler(cone):
        yield simpler
    if isinstance(cone, Free):
        identity = sp.eye_array(cone.size)
        yield Embedding((Nonnegative(2 * cone.size),), sp.vstack([identity, -identity], "csr"))
    elif isinstance(cone, Nonnegative):
        for kind in (SecondOrder, *MATRIX_CONES.values()):
            yield Embedding((kind(1),) * cone.size)
    elif isinstance(cone, RotatedSecondOrder):
        yield Embedding((SecondOrder(cone.size),), _rotation(cone.size))
    elif isinstance(cone, SecondOrder) and cone.size > 2:
        yield Embedding((RotatedSecondOrder(cone.size),), _rotation(cone.size))
        if rank_two := MATRIX_CONES.get(cone.size - 2):
            yield Embedding((rank_two(2),), _rank_two(cone.size).T.tocsr())
        yield _arrow(cone.size)
    elif isinstance(cone, MatrixCone):
        changes: list[Callable[[MatrixCone], Embedding]] = [_halve] * (cone.degree > 1)
        yield from (change(cone) for change in changes + [_widen] * (cone.degree < 4))


def _simpler(cone: Cone) -> Embedding | None:
    """An orthant or second-order cone that is isometric to the cone, if there is one."""
    if isinstance(cone, Free | Nonnegative):
        return None
    if cone.size == 1 or cone == RotatedSecondOrder(2):
        return Embedding((Nonnegative(cone.size),))
    if cone == SecondOrder(2):
        return Embedding((Nonnegative(2),), _rotation(2))
    if isinstance(cone, MatrixCone) and cone.size == 2:
        return Embedding((SecondOrder(cone.dimension),), _rank_two(cone.dimension))
    return None


def _rotation(size: int) -> Sparse:
    """(u, v, w) ↦ ((u + v)/√2, (u - v)/√2, w), which is its own inverse."""
    corner = np.array([[1.0, 1.0], [1.0, -1.0]]) / SQRT2
    return sp.block_diag([sp.csr_array(corner), sp.eye_array(size - 2)], format="csr")


def _rank_two(size: int) -> Sparse:
    """From a matrix of order 2, stored as (u, w, v), to a second-order cone."""
    return _rotation(size)[:, np.r_[0, 2:size, 1]]


def _arrow(size: int) -> Embedding:
    """(t, w) ↦ [[t, wᵀ], [w, t·I]]."""
    index = np.arange(size)
    triplets = [
        (position(index, index), np.array(0), np.array(1.0)),
        (position(0, index[1:]), index[1:], np.array(SQRT2)),
    ]
    return Embedding((PSD(size),), assemble(triplets, (PSD(size).dimension, size)))


def _halve(cone: MatrixCone) -> Embedding:
    """P + Q·u ↦ [[P, Q], [-Q̄, P̄]]/√2, with u = i for a complex matrix and j for a quaternion one."""
    degree, order = cone.degree // 2, cone.size
    target = MATRIX_CONES[degree](2 * order)
    row, column, part = triangle(order, cone.degree)
    source, in_q, part = np.arange(cone.dimension), part >= degree, part % degree
    conjugate = np.where(part == 0, 1.0, -1.0)
    # Q is antisymmetric, so each of its entries also appears transposed and negated.
    first = position(row, column + order * in_q, degree) + part
    second = position(
        np.where(in_q, column, row + order), np.where(in_q, row, column) + order, degree
    )
    triplets = [
        (first, source, np.array(1 / SQRT2)),
        (second + part, source, np.where(in_q, -1.0, conjugate) / SQRT2),
    ]
    return Embedding((target,), assemble(triplets, (target.dimension, cone.dimension)))


def _widen(cone: MatrixCone) -> Embedding:
    """A real matrix as a complex one, or a complex one as a quaternion one."""
    target = MATRIX_CONES[2 * cone.degree](cone.size)
    row, column, part = triangle(cone.size, cone.degree)
    rows = position(row, column, target.degree) + part
    shape = (target.dimension, cone.dimension)
    return Embedding((target,), assemble([(rows, np.arange(cone.dimension), np.array(1.0))], shape))
