"""Whether a whole ball lies in a product of symmetric cones."""

import numpy as np
import qdldl
import scipy.sparse as sp

from sdpjordan.base import memory
from sdpjordan.base.arrays import Floats, Mask, Sparse
from sdpjordan.linalg.fill import gram_fill
from sdpjordan.model.blocks import MatrixBlocks, SpinBlocks
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import SQRT2
from sdpjordan.proofs.verifier.rounding import UNIT, Ball, reach, size, up

# A sparse matrix is factored as a dense one up to this order, or unless that saves this factor.
_SMALL_ORDER, _SAVING = 200, 30


def is_inside(layout: Layout, ball: Ball, weights: Floats, skipped: Mask) -> bool:
    """A matrix is tested without the indices whose diagonal coordinates are `skipped`."""
    return (
        bool((size(ball.radius[layout.scalars]) <= ball.centre[layout.scalars]).all())
        and all(_in_spins(blocks, ball) for blocks in layout.spins)
        and all(_in_matrices(blocks, ball, weights, skipped) for blocks in layout.matrices)
    )


def _in_spins(blocks: SpinBlocks, ball: Ball) -> bool:
    """t·t or 2uv, at its least, against |w|² at its most.

    The heads take three roundings, and the squares two more than their number. A difference has the
    right sign, and a product of heads that underflows is below every nonzero sum of sizes squared.
    """
    count = 1 + blocks.rotated
    heads = blocks.gather(ball.centre - ball.radius)[:, :count]
    squares = (blocks.gather(reach(ball))[:, count:] ** 2).sum(axis=1)
    product = count * heads[:, 0] * heads[:, -1]
    return bool((heads >= 0).all() and (product >= up(squares, blocks.cone.size + 5)).all())


def _in_matrices(blocks: MatrixBlocks, ball: Ball, weights: Floats, skipped: Mask) -> bool:
    """Tests √2 times each matrix, whose entries off the diagonal are the coordinates themselves.

    If |E| ≤ R and q > 0, then E ⪰ -diag(q · R(1/q)), by Gershgorin's theorem for the similar matrix
    diag(q) E diag(1/q). Any q will do. An index whose row is exactly zero is left out.
    """
    memory.require(48 * len(blocks) * blocks.order**2, "Proving that a matrix is semidefinite")
    index, degree = np.arange(blocks.order), blocks.cone.degree
    M, R = blocks.unpack(ball.centre), np.abs(blocks.unpack(size(ball.radius)))
    M[:, index, index] *= SQRT2
    R[:, index, index] *= SQRT2
    kept = ~skipped[blocks.diagonal].repeat(degree, axis=1) & (M.any(axis=2) | R.any(axis=2))
    q = np.sqrt(np.where(weights[blocks.diagonal] > 0, size(weights[blocks.diagonal]), 1.0))
    q = q.repeat(degree, axis=1)
    margin = q * np.einsum("bij,bj->bi", R, kept / q)
    if not kept.all():
        M *= kept[:, :, None] & kept[:, None, :]
    M[:, index, index] = np.where(kept, lowered(M[:, index, index], margin), 1.0)
    return _has_dense_factor(M)


def exceeds(M: Sparse, margin: Floats) -> bool:
    """Whether M - diag(margin) is positive definite. M is symmetric, but for rounding errors that
    the margin covers in either triangle.
    """
    order, diagonal = M.shape[0], lowered(M.diagonal(), margin)
    if order <= _SMALL_ORDER or (fill := gram_fill(M)).flops * _SAVING > order**3 / 3:
        memory.require(24 * order**2, "Proving that a matrix is definite")
        dense = M.toarray()
        np.fill_diagonal(dense, diagonal)
        return _has_dense_factor(dense)
    memory.require(40 * fill.entries, "Proving that a matrix is definite")
    upper = sp.csc_matrix(sp.triu(M, 1) + sp.diags_array(diagonal))
    try:
        return _are_pivots(diagonal) and _are_pivots(qdldl.Solver(upper, upper=True).factors()[1])
    except RuntimeError:
        return False


def lowered(diagonal: Floats, margin: Floats) -> Floats:
    """The diagonal with which a Cholesky factorisation that ends proves M ≻ diag(margin).

    The computed factor of an N of order n is the exact one of N + Δ, where |Δᵢⱼ| ≤ γₙ₊₃ √(NᵢᵢNⱼⱼ)
    to first order (Higham, Theorems 10.3 and 10.5, with two more roundings for reciprocals and
    QDLDL's pivots). So Δ ⪯ n γₙ₊₃ diag(N), by the Cauchy–Schwarz inequality. This is the test of
    Rump, "Verification of positive definiteness", BIT 46 (2006), with each index in its own scale.
    Of the other 5 n units, three pay for this subtraction and a factor √2, and one for underflow.
    `up` pays for the roundings that went into the margin.
    """
    n = diagonal.shape[-1]
    return diagonal - up(margin + UNIT * n * (n + 8) * size(diagonal))


def _has_dense_factor(stack: Floats) -> bool:
    try:
        return _are_pivots(np.diagonal(np.linalg.cholesky(stack), axis1=-2, axis2=-1))
    except np.linalg.LinAlgError:
        return False


def _are_pivots(values: Floats) -> bool:
    """An overflow or a NaN anywhere in a factor reaches the pivot of its row."""
    return bool(((values > 0) & (values < np.inf)).all())
