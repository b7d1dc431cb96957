"""Turning a nearly right subalgebra into place, by Gauss–Newton steps on its block bases.

Eigenvectors magnify the noise in the data. When the structure is right and only the bases are
off, some small rotation exp(K) of each block brings the subalgebra back to the noise level. To
first order it moves an element X by KX - XK, and a second-order block (t, w) by (0, Kw).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from sdpjordan.algebra.costs import product_seconds
from sdpjordan.algebra.subalgebra import Subalgebra
from sdpjordan.base.arrays import Floats, Sparse, assemble, starts_of
from sdpjordan.base.budget import Budget
from sdpjordan.model.blocks import SpinBlocks

_ITERATIONS = 60
# Longer second-order blocks are left as they are, since K grows as the square of the length.
_LONGEST_SPIN = 200

Operator = Callable[[Floats], Floats]


def polish(
    algebra: Subalgebra,
    fixed: Sequence[Floats],
    moving: Sequence[Floats],
    operator: Operator,
    budget: Budget,
) -> Subalgebra:
    """One step towards holding `fixed`, and the images of its own elements `moving`.

    `operator` must be self-adjoint.
    """
    turns = _Turns(algebra)
    if turns.size == 0:
        return algebra
    targets = [*fixed, *map(operator, moving)]
    sources = [None] * len(fixed) + list(moving)
    residuals = np.array([algebra.residual(target) for target in targets])
    pairs = list(zip(targets - residuals, sources, strict=True))

    def apply(vector: Floats) -> Floats:
        budget.charge(20 * len(pairs) * product_seconds(algebra.layout))
        moves = [
            turns.move(vector, target) - (0 if z is None else operator(turns.move(vector, z)))
            for target, z in pairs
        ]
        return np.concatenate([turns.scale * algebra.residual(move) for move in moves])

    def apply_adjoint(vector: Floats) -> Floats:
        total = np.zeros(turns.size)
        for part, (target, z) in zip(vector.reshape(len(pairs), -1), pairs, strict=True):
            outside = algebra.residual(part / turns.scale)
            total += turns.gradient(outside, target)
            total -= 0 if z is None else turns.gradient(operator(outside), z)
        return total

    jacobian = LinearOperator((residuals.size, turns.size), apply, apply_adjoint, dtype=float)
    right_side = (turns.scale * residuals).ravel()
    step = lsqr(jacobian, right_side, atol=1e-6, btol=1e-6, iter_lim=_ITERATIONS)[0]
    return turns.apply(step)


class _Turns:
    """One skew matrix K per block, packed into a vector and scaled to be isometric."""

    def __init__(self, algebra: Subalgebra) -> None:
        self.algebra, layout = algebra, algebra.layout
        root = np.broadcast_to(np.sqrt(algebra.metric), layout.dimension)
        self.scale = root * layout.weights
        self.spins = [spins for spins in layout.spins if 2 < spins.cone.size <= _LONGEST_SPIN]
        self.matrices = [rotation.blocks for rotation in algebra.psi.rotations]
        self.shapes = [(len(s), s.cone.size - 1, s.cone.size - 1) for s in self.spins]
        self.shapes += [(len(b), b.order, b.order) for b in self.matrices]
        self.factors = [root[s.starts, None, None] * np.sqrt(2) for s in self.spins]
        self.factors += [root[b.starts, None, None] / np.sqrt(b.cone.degree) for b in self.matrices]
        self.lengths = np.array([np.prod(shape) for shape in self.shapes], dtype=int)
        self.size = int(self.lengths.sum())

    def _unpack(self, vector: Floats) -> tuple[list[Floats], list[Floats]]:
        pieces = np.split(vector, starts_of(self.lengths)[1:])
        turns = [
            piece.reshape(shape) / factor
            for piece, shape, factor in zip(pieces, self.shapes, self.factors, strict=True)
        ]
        turns = [(turn - turn.mT) / 2 for turn in turns]
        return turns[: len(self.spins)], turns[len(self.spins) :]

    def move(self, vector: Floats, x: Floats) -> Floats:
        """The first-order change of x."""
        result = np.zeros_like(x)
        spin_turns, matrix_turns = self._unpack(vector)
        for spins, turn in zip(self.spins, spin_turns, strict=True):
            change = (turn @ spins.unpack(x)[:, 1:, None])[..., 0]
            spins.scatter(spins.pack(np.pad(change, ((0, 0), (1, 0)))), result)
        for blocks, turn in zip(self.matrices, matrix_turns, strict=True):
            change = turn @ blocks.unpack(x)
            blocks.scatter(blocks.pack(change + change.mT), result)
        return result

    def gradient(self, residual: Floats, x: Floats) -> Floats:
        """The adjoint of `move` in its first argument."""
        parts = [s.unpack(residual)[:, 1:, None] * s.unpack(x)[:, None, 1:] / 2 for s in self.spins]
        parts += [blocks.unpack(residual) @ blocks.unpack(x) for blocks in self.matrices]
        scaled = zip(parts, self.factors, strict=True)
        return np.concatenate([((part - part.mT) * factor).ravel() for part, factor in scaled])

    def apply(self, vector: Floats) -> Subalgebra:
        psi = self.algebra.psi
        spin_turns, matrix_turns = self._unpack(vector)
        direct = psi.direct
        for spins, turn in zip(self.spins, spin_turns, strict=True):
            direct = direct + _spin_change(spins, _cayley(turn), direct.shape[0]) @ direct
        rotations = tuple(
            replace(rotation, basis=_cayley(turn) @ rotation.basis)
            for rotation, turn in zip(psi.rotations, matrix_turns, strict=True)
        )
        return replace(self.algebra, psi=replace(psi, direct=direct, rotations=rotations))


def _cayley(skew: Floats) -> Floats:
    """An orthogonal matrix that agrees with exp(K) to second order."""
    identity = np.eye(skew.shape[-1])
    return np.linalg.solve(identity - skew / 2, identity + skew / 2)


def _spin_change(spins: SpinBlocks, rotation: Floats, dimension: int) -> Sparse:
    """The rotation of each block's w, minus the identity, as a matrix on all coordinates."""
    standard = spins.pack(np.eye(spins.cone.size))[1:] * spins.weights / np.sqrt(2)
    change = standard.T @ (rotation - np.eye(rotation.shape[-1])) @ standard
    index = spins.coordinates
    return assemble([(index[:, :, None], index[:, None, :], change)], (dimension, dimension))
