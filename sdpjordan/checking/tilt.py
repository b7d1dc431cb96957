"""How far the face that a rounded certificate exposes may be from a face that holds the points.

An error of ε in the certificate can turn it by √ε. But the true certificate then differs from ours
by a combination of rows, and that combination vanishes on our face to within the angle, and no
better. So where each combination either vanishes to rounding error or is far from doing so, the
face is pinned down to rounding error.
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy.linalg

from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, largest, scale_columns
from sdpjordan.checking.units import units_of
from sdpjordan.model.problem import Problem, layout_of

#: Faces are pinned down, and searched for exactly, in problems with this many entries when dense.
#: SDPLIB's qap7, with 358 rows and 1,275 variables, is about the largest.
SMALL = 1e6


def tilt_of(problem: Problem, maps: Sequence[Isomorphism], holds_x: bool, error: float) -> float:
    """The angle of the face that the maps lead to. `error` is beside the least eigenvalue cut."""
    worst = math.sqrt(error)
    if math.prod(problem.A.shape) > SMALL:
        return worst
    sizes = _remainders(problem, maps, holds_x)
    blurred = sizes.max(where=sizes < tolerances.BLUR * worst, initial=0.0)
    return min(worst, max(error, float(blurred)))


def _remainders(problem: Problem, maps: Sequence[Isomorphism], holds_x: bool) -> Floats:
    """The sines of the angles between all possible certificates and those that vanish on the face.

    For s these are the null space of A and c, and the same angles lie between the complements.
    """
    units, A = units_of(problem), problem.A
    columns = np.broadcast_to(units.columns, A.shape[1])
    rows = scale_columns(A, columns).toarray()
    if not holds_x:
        rows = np.vstack([rows, problem.c * columns])
    lengths = np.linalg.norm(rows, axis=1)
    lengths[lengths == 0] = 1.0
    sides = problem.b / lengths if holds_x else np.zeros(len(rows))
    data = np.column_stack([rows / lengths[:, None], sides / (largest(sides) or 1.0)])
    basis = scipy.linalg.orth(data.T, tolerances.DEPENDENT).T
    on_face = basis[:, :-1]
    for psi in maps:
        on_face = psi.adjoint(on_face)
    if holds_x:
        return scipy.linalg.svdvals(np.column_stack([on_face, basis[:, -1]]))
    for psi in reversed(maps):
        on_face = psi.embed(on_face)
    on_face[:, layout_of(problem).free] = 0.0
    return scipy.linalg.svdvals(basis[:, :-1] - on_face)
