"""A way into the cones that needs no solver.

If the constraints of one side bound its trace, then the other side can add the identity to any of
its points, and make up for that in its free variables. A side that fixes its own trace can add the
identity too, and scale back. Either way the objective loses the trace of the other side's optimum
for each unit that is added.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import lsqr

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, row_norms, scale_columns, scale_rows
from sdpjordan.model.problem import Problem, layout_of, magnitudes_of

_ITERATIONS = 30


def with_identity(problem: Problem, point: Floats, identity: Floats, sizes: Floats) -> Floats:
    """(point + identity + u) / (1 + τ), where the free u and τ best meet A (identity + u) = τ b."""
    free, widths = layout_of(problem).free, magnitudes_of(problem) @ sizes
    scales = 1 / np.where(widths > 0, widths, 1.0)
    M = scale_rows(sp.hstack([problem.A[:, free], -problem.b[:, None]], format="csr"), scales)
    norms, accuracy = row_norms(M.T.tocsr()), tolerances.DEFAULT
    goal = -scales * (problem.A @ identity)
    found = lsqr(scale_columns(M, 1 / norms), goal, 0, accuracy, accuracy, iter_lim=_ITERATIONS)
    changes, moved = found[0] / norms, point + identity
    moved[free] += changes[:-1]
    return moved / (1 + changes[-1])
