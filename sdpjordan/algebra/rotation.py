"""The part of an isomorphism that needs a change of basis: z ↦ Q M(z) Qᵀ in a batch of blocks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdpjordan.base.arrays import Floats, Ints, Sparse
from sdpjordan.model.blocks import MatrixBlocks
from sdpjordan.model.cones import MatrixCone


@dataclass(frozen=True, eq=False)
class Rotation:
    """Blocks of type `cone` at `starts`, their orthogonal bases Q, and the sparse map M.

    `core` takes z to the block-diagonal real matrices M(z), all flattened into one vector.
    """

    cone: MatrixCone
    starts: Ints
    basis: Floats
    core: Sparse

    @cached_property
    def blocks(self) -> MatrixBlocks:
        return MatrixBlocks(self.cone, self.starts)

    def embed(self, z: Floats) -> Floats:
        """The blocks' coordinates, as (element, block, coordinate), for rows z."""
        middle = (self.core @ z.T).T.reshape(len(z), *self.basis.shape)
        matrices = (self.basis @ middle @ self.basis.mT).reshape(-1, *self.basis.shape[1:])
        return (
            self.blocks.pack(matrices).reshape(len(z), len(self.starts), -1) * self.blocks.weights
        )

    def adjoint(self, x: Floats) -> Floats:
        """Of a vector, or of each row of a matrix."""
        if x.ndim == 1:
            return self.rotate(self.blocks.gather(x), self.basis).ravel() @ self.core
        rows = x[:, self.blocks.coordinates].reshape(-1, self.cone.dimension)
        return (
            self.rotate(rows, np.tile(self.basis, (len(x), 1, 1))).reshape(len(x), -1) @ self.core
        )

    def rotate(self, rows: Floats, basis: Floats) -> Floats:
        """Qᵀ X Q for rows of coordinates, scaled so that its dot product with M is that of x."""
        matrices = self.blocks.matrices(rows / (self.blocks.weights * self.cone.degree))
        return np.swapaxes(basis, 1, 2) @ matrices @ basis
