"""Choosing, among all bases of an ideal, one that keeps the data sparse.

Any unitary change of an ideal's coordinates gives another isomorphism. A pivoted QR factorisation
picks the one whose vectors form a staircase, which is a pivoted Cholesky factor of the ideal's
projector: each vector then stays within one orbit of a symmetry.
"""

import numpy as np
import scipy.linalg

from sdpjordan.algebra.copies import Copies
from sdpjordan.algebra.frame import Frame
from sdpjordan.base.arrays import Floats, Ints, Mask

# Up to this rank a dense basis costs little, and there may be too many ideals to visit one by one.
_SMALL_RANK = 4
_FEW_IDEALS = 200


def sparsify(frame: Frame, batches: list[Copies], degrees: Ints, turnable: Mask) -> None:
    """Turn the bases of the `turnable` ideals, all real or complex, in batches of one rank."""
    ideals = np.unique(np.concatenate([copies.ideal for copies in batches]))
    if batches[0].rank <= _SMALL_RANK and len(ideals) > _FEW_IDEALS:
        return
    turns: dict[int, Floats] = {}
    for copies in batches:
        vectors = copies.vectors(frame)
        chosen = np.flatnonzero(turnable[copies.ideal])
        if not len(chosen):
            continue
        distinct, leads, number = np.unique(copies.ideal[chosen], True, True)
        for ideal, lead in zip(distinct, chosen[leads], strict=True):
            if ideal not in turns:
                turns[ideal] = _staircase(vectors[lead], copies.units[lead, : degrees[ideal]])
        turn = np.array([turns[ideal] for ideal in distinct])[number].mT
        old = vectors[chosen]
        new = _mix(turn.real, old)
        if np.iscomplexobj(turn):
            new += _mix(turn.imag, copies.units[chosen, 1:2].mT @ old)
        vectors[chosen] = new
        copies.set_vectors(frame, vectors)


def _staircase(vectors: Floats, units: Floats) -> Floats:
    """The unitary change of coordinates for one copy, given as (rank, size, order)."""
    if len(units) == 2:
        # On the eigenvectors of the unit G with G u = i u, the ideal acts as complex matrices.
        eigenvectors = np.linalg.eigh(-1j * units[1])[1][:, len(units[1]) // 2 :]
        vectors = (eigenvectors.T @ vectors).conj()
    return scipy.linalg.qr(vectors.reshape(len(vectors), -1), mode="economic", pivoting=True)[0]


def _mix(turn: Floats, vectors: Floats) -> Floats:
    return (turn @ vectors.reshape(*vectors.shape[:2], -1)).reshape(vectors.shape)
