"""The triangular automorphisms of a product of symmetric cones: X ↦ F X Fᵀ in each block.

They form a group that takes the identity to each interior point in exactly one way, by that point's
Cholesky factor. A second-order block with uv ≥ |w|² is treated as the matrix [[u, wᵀ], [w, vI]],
and its factor [[p, 0], [q, rI]] is stored as the row (p, r, q).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats
from sdpjordan.model.blocks import MatrixBlocks, SpinBlocks
from sdpjordan.model.cones import Cone
from sdpjordan.model.layout import Layout


@dataclass(frozen=True, eq=False)
class Automorphism:
    """The factors of the scalars and of each batch of `Layout(cones)`. Other cones do not move.

    The factors are lower triangular, or else all `transposed`.
    """

    cones: tuple[Cone, ...]
    scalars: Floats
    spins: tuple[Floats, ...]
    matrices: tuple[Floats, ...]
    transposed: bool = False

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.cones)

    def __call__(self, x: Floats) -> Floats:
        """The image of a vector of coordinates, or of each row of a matrix."""
        result = self._beside_matrices(x)
        for blocks, factors in zip(self.layout.matrices, self.matrices, strict=True):
            _congruence(blocks, factors, result)
        return result

    @cached_property
    def adjoint(self) -> "Automorphism":
        matrices = tuple(factors.mT for factors in self.matrices)
        return self._with(matrices=matrices, transposed=not self.transposed)

    @cached_property
    def inverse(self) -> "Automorphism":
        spins = (np.hstack([1 / p, 1 / r, -q / (p * r)]) for p, r, q in map(_parts, self.spins))
        # Elimination on an upper triangle exchanges no rows, so its zeros stay exact.
        inverses = (
            np.linalg.inv(F) if self.transposed else np.linalg.inv(F.mT).mT for F in self.matrices
        )
        return self._with(scalars=1 / self.scalars, spins=tuple(spins), matrices=tuple(inverses))

    def __matmul__(self, other: "Automorphism") -> "Automorphism":
        """The composition with an automorphism that is triangular on the same side."""
        if self.transposed:
            return (other.adjoint @ self.adjoint).adjoint
        pairs = zip(map(_parts, self.spins), map(_parts, other.spins), strict=True)
        return self._with(
            scalars=self.scalars * other.scalars,
            spins=tuple(np.hstack([p * P, r * R, q * P + r * Q]) for (p, r, q), (P, R, Q) in pairs),
            matrices=tuple(map(np.matmul, self.matrices, other.matrices)),
        )

    def times_adjoint(self) -> Callable[[Floats], Floats]:
        """x ↦ g g* x, at the cost of one congruence."""
        squares = [factors @ factors.mT for factors in self.matrices]

        def apply(x: Floats) -> Floats:
            result = self._beside_matrices(self.adjoint._beside_matrices(x))
            for blocks, square in zip(self.layout.matrices, squares, strict=True):
                _congruence(blocks, square, result)
            return result

        return apply

    def scaled(self, factor: float) -> "Automorphism":
        root = np.sqrt(factor)
        return self._with(
            scalars=root * self.scalars,
            spins=tuple(root * rows for rows in self.spins),
            matrices=tuple(root * factors for factors in self.matrices),
        )

    def denoised(self) -> "Automorphism":
        """Without the entries of upper factors that add only noise to a vector of the new basis."""
        pairs = zip(self.matrices, self.inverse.matrices, strict=True)
        return self._with(
            matrices=tuple(
                F * (np.abs(F) * np.linalg.norm(inverse, axis=1)[:, :, None] > tolerances.MOVED)
                for F, inverse in pairs
            )
        )

    def _beside_matrices(self, x: Floats) -> Floats:
        result = x.copy()
        result[..., self.layout.scalars] *= self.scalars**2
        for spins, factors in zip(self.layout.spins, self.spins, strict=True):
            (p, r, q), (u, v, w) = _parts(factors), _light_cone(spins, x[..., spins.coordinates])
            if self.transposed:
                p, r, u, v = r, p, v, u
            u, v, w = p * p * u, _dot(q, u * q + 2 * r * w) + r * r * v, p * (u * q + r * w)
            u, v = (v, u) if self.transposed else (u, v)
            heads = [u, v] if spins.rotated else [(u + v) / 2, (u - v) / 2]
            result[..., spins.coordinates] = np.concatenate([*heads, w], axis=-1) * spins.weights
        return result

    def _with(self, **changes: Any) -> "Automorphism":
        return _on(self.layout, replace(self, **changes))


def cholesky(layout: Layout, x: Floats) -> Automorphism:
    """The automorphism that takes the identity to x. Raises `LinAlgError` unless x is interior.

    The real factor of a complex or quaternion block is the real form of its own, being unique.
    """
    spins = []
    for batch in layout.spins:
        u, v, w = _light_cone(batch, batch.gather(x))
        p = _root(u)
        spins.append(np.hstack([p, _root(v - _dot(w, w) / u), w / p]))
    matrices = (np.linalg.cholesky(b.matrices(b.gather(x) / b.weights)) for b in layout.matrices)
    scalars = _root(x[layout.scalars])
    return _on(layout, Automorphism(layout.cones, scalars, tuple(spins), tuple(matrices)))


def _on(layout: Layout, automorphism: Automorphism) -> Automorphism:
    vars(automorphism)["layout"] = layout
    return automorphism


def _congruence(blocks: MatrixBlocks, factors: Floats, x: Floats) -> None:
    """Replace each of the blocks X of x by F X Fᵀ."""
    rows = blocks.gather(x) if x.ndim == 1 else x[:, blocks.coordinates]
    matrices = blocks.matrices(rows.reshape(-1, blocks.cone.dimension) / blocks.weights)
    images = factors @ matrices.reshape(-1, *factors.shape) @ factors.mT
    rows = blocks.pack(images.reshape(matrices.shape)).reshape(rows.shape) * blocks.weights
    if x.ndim == 1:
        blocks.scatter(rows, x)
    else:
        x[:, blocks.coordinates] = rows


def _light_cone(spins: SpinBlocks, rows: Floats) -> tuple[Floats, Floats, Floats]:
    first, second, w = _parts(rows / spins.weights)
    return (first, second, w) if spins.rotated else (first + second, first - second, w)


def _parts(rows: Floats) -> tuple[Floats, Floats, Floats]:
    return rows[..., :1], rows[..., 1:2], rows[..., 2:]


def _dot(left: Floats, right: Floats) -> Floats:
    return (left * right).sum(axis=-1, keepdims=True)


def _root(pivots: Floats) -> Floats:
    if not (pivots > 0).all():
        raise np.linalg.LinAlgError("The point is not inside the cone.")
    return np.sqrt(pivots)
