"""Taking the scale of each small cone from a point that a solver has reached.

Canonical units scale a matrix by its diagonal. A second-order cone has two such scales, once it is
written as a rotated one along the axis on which the point lies. A power cone has two as well, and
an exponential cone has a shift of its exponent.
"""

import numpy as np

from sdpjordan.base.arrays import Floats, Ints, assemble
from sdpjordan.model.cones import RotatedSecondOrder, SecondOrder
from sdpjordan.model.nonsymmetric import PowerBlocks
from sdpjordan.model.problem import derive, layout_of
from sdpjordan.model.solution import Solution
from sdpjordan.model.vectorization import SQRT2
from sdpjordan.presolve.basic.cone_change import ConeChange
from sdpjordan.presolve.chain import Chain

_WIDEST = 1e20


def balance(chain: Chain, near: Solution) -> Chain:
    """The problem over cones in which the x, or else the s, of `near` is of even size."""
    problem, layout = chain.problem, layout_of(chain.problem)
    if (point := near.s if near.x is None else near.x) is None:
        return chain
    forward, backward = list[tuple[Ints, Ints, Floats | float]](), []
    unmoved = np.ones(layout.dimension, dtype=bool)

    def act(places: Ints, matrices: Floats) -> None:
        """The old coordinates at each row of `places` are its matrix times the new."""
        unmoved[places] = False
        old, new = np.broadcast_arrays(places[:, :, None], places[:, None, :])
        forward.append((new, old, matrices))
        backward.append((old, new, np.linalg.inv(matrices)))

    for spins in layout.spins:
        if type(spins.cone) is SecondOrder and spins.cone.size > 2:
            act(*_rotated(spins.coordinates, spins.gather(point)))
    for batch in layout.nonsymmetric:
        rows = np.abs(batch.gather(point)).clip(1 / _WIDEST)
        if isinstance(batch, PowerBlocks):
            ratio = (rows[:, 0] / rows[:, 1]) ** (1 if near.x is not None else -1)
            powers = [1, 0, 0] - np.outer(batch.alphas, [1, 1, 0])
            act(batch.coordinates, np.eye(3) * (ratio[:, None] ** powers)[:, None])
        else:
            ratio = rows[:, 2] / rows[:, 1] if near.x is not None else rows[:, 0] / rows[:, 2]
            act(batch.coordinates, _shifts(ratio.clip(1 / _WIDEST, _WIDEST)))
    if unmoved.all():
        return chain
    same, shape = np.flatnonzero(unmoved), (layout.dimension,) * 2
    E, inverse = (assemble([(same, same, 1.0), *parts], shape) for parts in (forward, backward))
    cones = [
        RotatedSecondOrder(cone.size) if type(cone) is SecondOrder and cone.size > 2 else cone
        for cone in problem.cones
    ]
    A = (problem.A @ E.T).tocsr()
    A.eliminate_zeros()
    balanced = derive(problem, A=A.sorted_indices(), c=E @ problem.c, cones=cones)
    return chain.then(balanced, ConeChange(E, inverse, layout.conic, layout.conic))


def _rotated(coordinates: Ints, rows: Floats) -> tuple[Ints, Floats]:
    """(u ± v)/√2 become t and the largest entry of w, which changes places with the first."""
    axis = 1 + np.abs(rows[:, 1:]).argmax(axis=1)
    third = np.where(axis == 1, 2, axis)
    places = np.column_stack([coordinates[:, :2], coordinates[np.arange(len(rows)), third]])
    matrix = np.array([[1, 1, 0], [1, -1, 0], [0, 0, SQRT2]]) / SQRT2
    return places, np.where((axis == 1)[:, None, None], matrix, matrix[[0, 2, 1]])


def _shifts(ratios: Floats) -> Floats:
    """(x, y, z) ↦ (x + y·log r, y, r·z) keeps the exponential cone."""
    matrices = np.tile(np.eye(3), (len(ratios), 1, 1))
    matrices[:, 0, 1], matrices[:, 2, 2] = np.log(ratios), ratios
    return matrices
