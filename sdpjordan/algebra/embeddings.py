"""Each cone as a slice of another, for solvers and files that lack it.

An embedding E is injective, and E s lies in the target exactly when s lies in the dual
of the source. Then Eᵀ maps the target onto the source, so x = Eᵀ x̃ is a change of variables.
"""

import math
from collections.abc import Callable, Iterator, Set
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from sdpjordan.base.arrays import Floats, Ints, Sparse, assemble, column_squares, scale_columns
from sdpjordan.base.errors import InputError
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
from sdpjordan.model.vectorization import SQRT2, locate, position, smat, triangle


class Embedding(NamedTuple):
    """The target cones, the matrix E, and the transpose of a left inverse of E."""

    cones: tuple[Cone, ...]
    matrix: Sparse
    inverse: Sparse


class _Move(NamedTuple):
    """One basic embedding. Its matrix is built only if the move is taken."""

    target: Cone
    matrix: Callable[[], Sparse]
    copies: int = 1


def embed_cone(cone: Cone, accepted: Set[type[Cone]], smallest: bool = False) -> Embedding:
    """The cheapest way to write a cone over the accepted types.

    With `smallest`, a cone that is accepted still becomes a simpler one that equals it.
    """
    matrix = inverse = _identity(cone.dimension)
    cones: tuple[Cone, ...] = (cone,) if cone.size else ()
    for move in _best_route(cone, accepted, smallest) if cones else []:
        # Each move has orthogonal columns, though a product of moves need not.
        step = move.matrix()
        step = sp.kron(_identity(len(cones)), step, format="csr") if len(cones) > 1 else step
        matrix = step @ matrix
        inverse = scale_columns(step, 1 / column_squares(step)) @ inverse
        cones = (move.target,) * (len(cones) * move.copies)
    return Embedding(cones, matrix, inverse)


def complex_matrix(z: Floats, cone: MatrixCone) -> NDArray[Any]:
    """As `smat`, but a quaternion matrix becomes a complex one with the same eigenvalues."""
    if cone.degree == 4:
        return smat(SQRT2 * halve(cone) @ z, MATRIX_CONES[2])
    return smat(z, cone)


def target_of(cone: Cone, accepted: Set[type[Cone]], smallest: bool) -> tuple[Cone, int]:
    """The cone that `embed_cone` would choose, and how many copies of it."""
    route = _best_route(cone, accepted, smallest)
    return (route[-1].target, math.prod(move.copies for move in route)) if route else (cone, 1)


def _best_route(cone: Cone, accepted: Set[type[Cone]], smallest: bool) -> list[_Move]:
    if smallest and (simpler := _simpler(cone)) and type(simpler.target) in accepted:
        return [simpler]
    if (route := _route(cone, accepted, frozenset())) is not None:
        return route
    names = ", ".join(sorted(kind.__name__ for kind in accepted))
    raise InputError(f"The cone {cone} cannot be written over the cone types {names or '(none)'}.")


def _route(cone: Cone, accepted: Set[type[Cone]], seen: frozenset[type]) -> list[_Move] | None:
    """The moves that end in the smallest accepted cone, or None if none does."""
    if type(cone) in accepted:
        return []
    routes = [
        [move, *rest]
        for move in _moves(cone)
        if type(move.target) not in seen
        and (rest := _route(move.target, accepted, seen | {type(cone)})) is not None
    ]
    return min(routes, key=lambda route: (route[-1].target.dimension, len(route)), default=None)


def _moves(cone: Cone) -> Iterator[_Move]:
    size = cone.size
    if simpler := _simpler(cone):
        yield simpler
    if isinstance(cone, Free):
        yield _Move(Nonnegative(2 * size), lambda: sp.kron([[1], [-1]], _identity(size), "csr"))
    elif isinstance(cone, Nonnegative):
        kinds: list[type[Cone]] = [SecondOrder, *MATRIX_CONES.values()]
        yield from (_Move(kind(1), lambda: _identity(size), copies=size) for kind in kinds)
    elif isinstance(cone, RotatedSecondOrder):
        yield _Move(SecondOrder(size), lambda: _rotation(size))
    elif isinstance(cone, SecondOrder) and size > 2:
        yield _Move(RotatedSecondOrder(size), lambda: _rotation(size))
        if kind := MATRIX_CONES.get(size - 2):
            yield _Move(kind(2), lambda: rank_two_matrix(size).T.tocsr())
        yield _Move(PSD(size), lambda: _arrow(size))
    elif isinstance(cone, MatrixCone):
        if cone.degree > 1:
            yield _Move(MATRIX_CONES[cone.degree // 2](2 * size), lambda: halve(cone).tocsr())
        if cone.degree < 4:
            yield _Move(MATRIX_CONES[2 * cone.degree](size), lambda: _widen(cone))


def _simpler(cone: Cone) -> _Move | None:
    """The move to an orthant or second-order cone that is isometric to the cone, if any."""
    if isinstance(cone, Free | Nonnegative):
        return None
    if cone.size == 1 or cone == RotatedSecondOrder(2):
        return _Move(Nonnegative(cone.size), lambda: _identity(cone.size))
    if cone == SecondOrder(2):
        return _Move(Nonnegative(2), lambda: _rotation(2))
    if isinstance(cone, MatrixCone) and cone.size == 2:
        return _Move(SecondOrder(cone.dimension), lambda: rank_two_matrix(cone.dimension))
    return None


def _identity(size: int) -> Sparse:
    return sp.eye_array(size, format="csr")


def _rotation(size: int) -> Sparse:
    """(u, v, w) ↦ ((u + v)/√2, (u - v)/√2, w), which is its own inverse."""
    corner = np.array([[1.0, 1.0], [1.0, -1.0]]) / SQRT2
    return sp.block_diag([sp.csr_array(corner), _identity(size - 2)], format="csr")


def rank_two_matrix(size: int) -> Sparse:
    """From a matrix of order 2, stored as (u, w, v), to a second-order cone."""
    return _rotation(size)[:, np.r_[0, 2:size, 1]]


def _arrow(size: int) -> Sparse:
    """(t, w) ↦ [[t, wᵀ], [w, t·I]]."""
    index = np.arange(size)
    triplets = [(position(index, index), 0, 1.0), (position(0, index[1:]), index[1:], SQRT2)]
    return assemble(triplets, (PSD(size).dimension, size))


def halve(cone: MatrixCone, columns: Ints | None = None) -> sp.coo_array:
    """P + Q·u ↦ [[P, Q], [-Q̄, P̄]]/√2, where u is i or j, or some columns of that map."""
    degree, order = cone.degree // 2, cone.size
    row, column, part = locate(
        np.arange(cone.dimension) if columns is None else columns, cone.degree
    )
    in_q, part = part >= degree, part % degree
    # An entry of P reappears conjugated. Q is antisymmetric, so its entries reappear transposed.
    again = np.where(in_q, [column, row + order], [row + order, column + order])
    places = position(row, column + order * in_q, degree), position(again[0], again[1], degree)
    values = np.append(np.ones(len(row)), np.where(in_q | (part > 0), -1.0, 1.0)) / SQRT2
    indices = (places + part[None]).ravel(), np.tile(np.arange(len(row)), 2)
    return sp.coo_array((values, indices), (MATRIX_CONES[degree](2 * order).dimension, len(row)))


def _widen(cone: MatrixCone) -> Sparse:
    """A real matrix as a complex one, or a complex one as a quaternion one."""
    target = MATRIX_CONES[2 * cone.degree](cone.size)
    row, column, part = triangle(cone.size, cone.degree)
    triplet = (position(row, column, target.degree) + part, np.arange(cone.dimension), 1.0)
    return assemble([triplet], (target.dimension, cone.dimension))
