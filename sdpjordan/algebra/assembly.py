"""Writing down Psi, once the ideals and their aligned copies are known."""

from typing import Any

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.alignment import SpinCopies
from sdpjordan.algebra.copies import Copies
from sdpjordan.algebra.embeddings import rank_two_matrix
from sdpjordan.algebra.frame import Frame
from sdpjordan.algebra.ideals import own_cone
from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.algebra.peirce import Linkage
from sdpjordan.algebra.rotation import Rotation
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, Mask, assemble, group_by
from sdpjordan.model.cones import Cone, Nonnegative, SecondOrder
from sdpjordan.model.vectorization import SQRT2, triangle

Triplets = list[tuple[Any, Any, Any]]


class Assembly:
    """Collects the entries of Psi. Each ideal is laid out as a Hermitian matrix at first.

    A block that is a whole ideal by itself keeps its own basis, and so its sparsity.
    """

    def __init__(self, frame: Frame, linkage: Linkage, degrees: Ints) -> None:
        self.frame, self.linkage, self.degrees = frame, linkage, degrees
        self.cones: list[Cone] = []
        self.starts = np.full(len(degrees), -1)
        self.dimension = 0
        self._to_own_cones: Triplets = []
        ideals = np.flatnonzero(~linkage.null)
        for members in group_by(-linkage.rank[ideals], -degrees[ideals]):
            self._place(ideals[members])
        self._direct: Triplets = []
        self._rotations: list[Rotation] = []

    def _place(self, ideals: Ints) -> None:
        cone = own_cone(self.linkage.rank[ideals[0]], self.degrees[ideals[0]])
        self.starts[ideals] = self.dimension + cone.dimension * np.arange(len(ideals))
        self.dimension += cone.dimension * len(ideals)
        self.cones += [Nonnegative(len(ideals))] if cone.size == 1 else [cone] * len(ideals)
        first, index = self.starts[ideals, None], np.arange(cone.dimension)
        if isinstance(cone, SecondOrder):
            change = rank_two_matrix(cone.size).tocoo()
            self._to_own_cones.append((first + change.col, first + change.row, change.data))
        else:
            self._to_own_cones.append((first + index, first + index, 1.0))

    def finish(self, matrices: list[Copies], spins: list[SpinCopies]) -> Isomorphism:
        layout = self.frame.layout
        self._add_rank_one_parts()
        appearances = np.zeros(len(self.degrees), dtype=int)
        every: list[Copies | SpinCopies] = [*matrices, *spins]
        for some in every:
            np.add.at(appearances, some.ideal, 1)
        for copies in spins:
            self._add_spin_copies(copies, appearances == 1)
        for batch in range(len(layout.matrices)):
            self._add_matrices(batch, [c for c in matrices if c.batch == batch], appearances == 1)
        direct = assemble(self._direct, (layout.dimension, self.dimension))
        direct.eliminate_zeros()
        change = assemble(self._to_own_cones, (self.dimension, self.dimension))
        return Isomorphism((), direct, tuple(self._rotations)).in_coordinates(self.cones, change)

    def _add_rank_one_parts(self) -> None:
        """The scalars, and the idempotents (1, ±axis)/2 of second-order blocks."""
        layout, linkage = self.frame.layout, self.linkage
        ideal, *pairs = jordan.split_pooled(layout, linkage.ideal[self.frame.labels])
        live = ~linkage.null[ideal]
        self._direct.append((layout.scalars[live], self.starts[ideal[live]], 1.0))
        for spins, axes, ideal in zip(layout.spins, self.frame.axes, pairs, strict=False):
            block, side = np.nonzero((linkage.rank[ideal] == 1) & ~linkage.null[ideal])
            rows = spins.pack(_idempotents(axes[block], side == 0)) * spins.weights
            self._direct.append(
                (spins.coordinates[block], self.starts[ideal[block, side], None], rows)
            )

    def _add_spin_copies(self, copies: SpinCopies, appears_once: Mask) -> None:
        spins, axes = self.frame.layout.spins[copies.batch], self.frame.axes[copies.batch]
        degrees = self.degrees[copies.ideal]
        for members in group_by(degrees):
            degree, block = degrees[members[0]], copies.block[members]
            coordinates, first = spins.coordinates[block], self.starts[copies.ideal[members], None]
            images = np.zeros((len(members), degree + 2, spins.cone.size))
            images[:, 0] = _idempotents(axes[block], copies.flipped[members])
            images[:, -1] = _idempotents(axes[block], ~copies.flipped[members])
            images[:, 1:-1, 1:] = copies.units[members, :degree] / SQRT2
            if degree + 2 == spins.cone.size:
                images[appears_once[copies.ideal[members]]] = (
                    rank_two_matrix(degree + 2).T.toarray() / SQRT2
                )
            columns = (first + np.arange(degree + 2))[..., None]
            self._direct.append((coordinates[:, None], columns, spins.pack(images) * spins.weights))

    def _add_matrices(self, batch: int, batches: list[Copies], appears_once: Mask) -> None:
        blocks = self.frame.layout.matrices[batch]
        cone, order = blocks.cone, blocks.order
        turned = np.zeros(len(blocks), dtype=bool)
        parts = []
        for copies in batches:
            degrees = self.degrees[copies.ideal]
            whole = (
                appears_once[copies.ideal] & (degrees == cone.degree) & (copies.rank == cone.size)
            )
            columns = self.starts[copies.ideal[whole], None] + np.arange(cone.dimension)
            self._direct.append((blocks.coordinates[copies.block[whole]], columns, 1.0))
            rest = np.flatnonzero(~whole)
            turned[copies.block[rest]] = True
            parts += [(copies, rest[members]) for members in group_by(degrees[rest])]
        if not turned.any():
            return
        place = np.cumsum(turned) - 1
        core = [entry for copies, rest in parts for entry in self._core(copies, rest, place, order)]
        basis = self.frame.bases[batch][turned]
        basis[np.abs(basis) < tolerances.CANCELLED] = 0
        matrix = assemble(core, (basis.size, self.dimension))
        self._rotations.append(Rotation(cone, blocks.starts[turned], basis, matrix))

    def _core(self, copies: Copies, members: Ints, place: Ints, order: int) -> Triplets:
        """The entries of M: block (i, j) of a copy is Σ z_ijk G_k, and (j, i) its transpose."""
        degree = self.degrees[copies.ideal[members[0]]]
        i, j, part = triangle(copies.rank, degree)
        triplets: Triplets = []
        for k in range(degree):
            units = copies.units[members, k]
            copy, a, b = (
                index[:, None] for index in np.nonzero(np.abs(units) > tolerances.CANCELLED)
            )
            chosen, member = np.flatnonzero(part == k), members[copy]
            row, column = copies.columns[member, i[chosen], a], copies.columns[member, j[chosen], b]
            values = units[copy, a, b] * np.where(i[chosen] == j[chosen], 0.5, 1 / SQRT2)
            first, z = (
                place[copies.block[member]] * order,
                self.starts[copies.ideal[member]] + chosen,
            )
            triplets += [((first + row) * order + column, z, values)]
            triplets += [((first + column) * order + row, z, values)]
        return triplets


def _idempotents(axes: Floats, lower: Mask) -> Floats:
    return np.hstack([np.ones((len(axes), 1)), np.where(lower[:, None], -axes, axes)]) / 2
