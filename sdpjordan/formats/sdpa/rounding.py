"""Recovering the digits that a solver did not print.

An optimum solves A x = b and x∘s = 0, where s follows from y. A point rounded to four digits is
close enough for Newton's method on these equations, which restores the rest in a few steps if the
optimum is strictly complementary. Only a point that passes the check replaces the rounded one.
"""

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import lsqr

from sdpjordan.algebra.table import table
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Sparse, assemble, row_norms, scale_rows
from sdpjordan.checking.judge import check
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.solution import Solution, Status

# A step factors a dense matrix of this order, in under a second and 50 MB.
_MOST_UNKNOWNS = 1500
_STEPS = 10
_PROJECTION_STEPS = 1000


def unrounded(problem: Problem, x: Floats, y: Floats) -> Solution | None:
    """The optimum next to (x, y) of a problem over orthants and real matrices, if it is found."""
    n, m = len(x), len(y)
    if not 0 < n + m <= _MOST_UNKNOWNS:
        return None
    layout, A, sense = layout_of(problem), problem.A, -1.0 if problem.maximize else 1.0
    best, least = None, tolerances.SLACK * tolerances.DEFAULT
    for _ in range(_STEPS):
        s = sense * (problem.c - y @ A)
        times_x, times_s = _multiplication(layout, x), _multiplication(layout, s)
        jacobian = sp.block_array([[A, None], [times_s, -sense * (times_x @ A.T)]], format="csr")
        residual = np.concatenate([A @ x - problem.b, times_x @ s])
        scale = 1 / row_norms(jacobian)
        matrix, right = scale_rows(jacobian, scale).toarray(), scale * residual
        if not (np.isfinite(matrix).all() and np.isfinite(right).all()):
            break
        step = scipy.linalg.lstsq(matrix, right, tolerances.DEPENDENT, lapack_driver="gelsy")[0]
        x, y = x - step[:n], y - step[n:]
        verdict = check(problem, Solution(Status.OPTIMAL, x, y), tolerances.DEFAULT)
        if verdict.worst <= least:
            best, least = verdict.solution, verdict.worst
        if least <= tolerances.DEFAULT:
            break
    return best


def nearest_ray(problem: Problem, x: Floats) -> Floats:
    """x projected onto A x = 0. The large last iterate of an unbounded problem has A x = b."""
    A = scale_rows(problem.A, 1 / row_norms(problem.A))
    if not A.nnz:
        return x
    accuracy = tolerances.CONVERGED
    return x - lsqr(A, A @ x, atol=accuracy, btol=accuracy, iter_lim=_PROJECTION_STEPS)[0]


def _multiplication(layout: Layout, x: Floats) -> Sparse:
    """The matrix of z ↦ x∘z."""
    (entry, left, right, factor), weights = table(layout, np.ones(len(x), bool)), layout.weights
    values = factor / 2 * (x / weights)[left] * weights[entry] / weights[right]
    return assemble([(entry, right, values)], (len(x), len(x)))
