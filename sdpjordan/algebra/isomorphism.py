"""Psi: the Jordan isomorphism from a product of simple algebras onto a subalgebra."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import scipy.sparse as sp

from sdpjordan.algebra.pullback import pull_back
from sdpjordan.algebra.rotation import Rotation
from sdpjordan.base.arrays import Floats, Sparse, assemble, column_squares, ranges
from sdpjordan.base.budget import Budget
from sdpjordan.model.cones import Cone, MatrixCone, Nonnegative
from sdpjordan.model.layout import Layout


@dataclass(frozen=True, eq=False)
class Isomorphism:
    """Psi z = spread · (direct · z + the rotations of z), with z in the coordinates of `cones`.

    The sum in brackets is a faithful copy of the subalgebra, which `spread` carries to the space
    where the subalgebra lives. None stands for the identity.
    """

    cones: tuple[Cone, ...]
    direct: Sparse
    rotations: tuple[Rotation, ...] = ()
    spread: Sparse | None = None

    @property
    def dimension(self) -> int:
        return self.direct.shape[1]

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.cones)

    def embed(self, z: Floats) -> Floats:
        """Psi applied to a vector, or to each row of a matrix."""
        rows = np.atleast_2d(z)
        x = (self.direct @ rows.T).T
        for rotation in self.rotations:
            x[:, rotation.blocks.coordinates] = rotation.embed(rows)
        x = x if z.ndim == 2 else x[0]
        return x if self.spread is None else (self.spread @ x.T).T

    def adjoint(self, x: Floats) -> Floats:
        x = x if self.spread is None else x @ self.spread
        return sum((rotation.adjoint(x) for rotation in self.rotations), x @ self.direct)

    def pull_back(self, A: Sparse, budget: Budget) -> Sparse:
        """A · Psi."""
        A = A if self.spread is None else A @ self.spread
        parts = (pull_back(rotation, A, budget) for rotation in self.rotations)
        result = sum(parts, A @ self.direct)
        result.sort_indices()
        return result

    def multiplicities(self, metric: Floats | float = 1.0) -> Floats:
        """The diagonal of Psi* · metric · Psi, which is constant on each ideal."""
        layout = self.layout
        opens_ideal = np.zeros(self.dimension, dtype=bool)
        opens_ideal[layout.starts] = opens_ideal[layout.scalars] = True
        ideal = np.cumsum(opens_ideal) - 1
        if self.spread is None and not np.ndim(metric):
            # An orthogonal change of basis keeps lengths, so none need be made.
            turned = (column_squares(part.core) / part.cone.degree for part in self.rotations)
            gram = metric * sum(turned, column_squares(self.direct))
        else:
            gram = self.adjoint(metric * self.embed(np.ones(self.dimension)))
        return (np.bincount(ideal, gram) / np.bincount(ideal))[ideal]

    def in_coordinates(self, cones: Sequence[Cone], change: Sparse) -> Self:
        """Psi · change, on the coordinates of other cones."""
        rotations = tuple(replace(part, core=part.core @ change) for part in self.rotations)
        return replace(self, cones=tuple(cones), direct=self.direct @ change, rotations=rotations)

    def extended(self, cones: Sequence[Cone]) -> Self:
        """The direct sum with the identity on more cones, with all the cones in sorted order.

        Matrix cones come first, by falling order, and the scalars last, as one cone.
        """
        layout = Layout([*self.cones, *cones])
        batches = sorted(
            layout.blocks,
            key=lambda b: (not isinstance(b.cone, MatrixCone), -b.cone.size, -b.cone.dimension),
        )
        old = [ranges(b.starts, np.full(len(b), b.cone.dimension)) for b in batches]
        triplet = (np.concatenate([*old, layout.scalars]), np.arange(layout.dimension), 1.0)
        order = assemble([triplet], (layout.dimension, layout.dimension))
        ordered = [cone for batch in batches for cone in batch.cones]
        ordered += [Nonnegative(len(layout.scalars))] if len(layout.scalars) else []
        own = self.in_coordinates(ordered, order[: self.dimension])
        return replace(own, direct=sp.vstack([own.direct, order[self.dimension :]], format="csr"))


def identity(cones: Sequence[Cone]) -> Isomorphism:
    """The isomorphism that only sorts the cones."""
    return Isomorphism((), sp.csr_array((0, 0))).extended(cones)
