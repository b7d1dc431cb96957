"""The order in which a format wants its cones, and the way back to the order that they had."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.arrays import Ints, Sparse, keep_entries, starts_of
from sdpjordan.formats.entries import BlockTable
from sdpjordan.model.cones import Cone, Free, Nonnegative, RotatedSecondOrder, SecondOrder, joined
from sdpjordan.model.problem import Problem, cost_of, derive

# These are orthants in the same coordinates, and too short for SeDuMi and MOSEK.
_ORTHANTS: dict[Cone, Cone] = {
    SecondOrder(1): Nonnegative(1),
    RotatedSecondOrder(2): Nonnegative(2),
}


class Order(NamedTuple):
    """Runs of coordinates, to be taken one after another. Together they are the first ones."""

    starts: Ints
    lengths: Ints

    def inverse(self) -> "Order":
        rank = np.lexsort((self.lengths, self.starts))
        return Order(starts_of(self.lengths)[rank], self.lengths[rank])

    def columns_of(self, matrix: Sparse) -> Sparse:
        """The matrix with its columns in this order. SciPy would make an array of its width."""
        width, (places, lengths) = int(self.lengths.sum()), self.inverse()
        if width < matrix.shape[1]:
            matrix = keep_entries(matrix, matrix.indices < width)
        elif np.array_equal(self.starts, starts_of(self.lengths)):
            return matrix
        starts = starts_of(lengths)
        run = np.searchsorted(starts, matrix.indices, side="right") - 1
        parts = matrix.data, matrix.indices + (places - starts)[run], matrix.indptr
        return sp.csr_array(parts, shape=(matrix.shape[0], width)).sorted_indices()


def arrange(
    cones: Sequence[Cone], groups: Sequence[tuple[type[Cone], ...]]
) -> tuple[tuple[Cone, ...], Order]:
    """The cones by their group of types, with free or nonnegative ones joined, and their order."""
    rank = {kind: k for k, group in enumerate(groups) for kind in group}
    cones = [_ORTHANTS.get(cone, cone) for cone in cones]
    sequence = np.argsort([rank.get(type(cone), -1) for cone in cones], kind="stable")
    listed = joined((cones[k] for k in sequence), Free, Nonnegative)
    blocks = BlockTable.of(cones)
    return listed, Order(blocks.starts[sequence], blocks.dimensions[sequence])


def rearranged(problem: Problem, cones: Sequence[Cone], order: Order) -> Problem:
    """The problem with its coordinates in another order, which may leave the last ones out."""
    c, A = order.columns_of(cost_of(problem)), order.columns_of(problem.A)
    return derive(problem, c=c, A=A, cones=cones)
