"""Recentring at the end of the central path.

The origin of y moves to the iterate, the iterate becomes the identity on both sides, and the rows
become orthonormal. The problem is the same whatever the iterate, but what was left of the gap is
now of size 1, so that a solver's next digits are new ones. For linear programs this is the
iterative refinement of Gleixner, Steffy and Wolter.
"""

import numpy as np
import scipy.linalg

from sdpjordan.algebra import jordan
from sdpjordan.algebra.automorphism import Automorphism
from sdpjordan.algebra.costs import eigen_seconds
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Sparse, row_norms, scale_columns
from sdpjordan.base.budget import SWEEP, AbandonedError, Budget
from sdpjordan.model.problem import layout_of
from sdpjordan.model.solution import Solution, complete
from sdpjordan.presolve.basic.equilibration import normalize
from sdpjordan.presolve.basic.pruning import Pruning
from sdpjordan.presolve.basic.substitution import Substitution, eliminate
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.recentre.centre import Centre
from sdpjordan.presolve.recentre.echelon import Basis
from sdpjordan.presolve.recentre.moving import fill, is_dense
from sdpjordan.presolve.recentre.rows import DenseRows
from sdpjordan.presolve.recentre.step import from_qr, in_basis, unit_rows
from sdpjordan.presolve.refine.nonsymmetric import balanced
from sdpjordan.presolve.refine.scaling import scaling

# Sparse rows are made dense only if that is this quick, since each step of the solver then is too.
_DENSE_SECONDS = 0.02
# Rows that stay sparse come ever nearer to dependence along the path. So they are centred far up,
# at this share of the terms of x·s, which only fits the units of each cone to the answer.
_SPARSE_GAP = 0.1
_SOLVER_PASSES = 50


def refined(chain: Chain, iterate: Solution, budget: Budget) -> Chain:
    """A minimisation again, with a point (x, y, s) of it at the identity, and no free variables.

    Raises `AbandonedError` or `TooLargeError` if it cannot be done.
    """
    iterate = complete(chain.problem, iterate)
    x, y, s = iterate.x, iterate.y, iterate.s
    if x is None or y is None or s is None:
        raise AbandonedError("there is no point to refine")
    before, chain = chain, eliminate(chain, np.random.default_rng(0), budget, may_fill=True)
    for step in chain.steps[len(before.steps) :]:
        if not isinstance(kept := step.rest if isinstance(step, Substitution) else step, Pruning):
            raise AbandonedError("the free variables decide the problem")
        x, y, s = x[kept.columns], y[kept.rows], s[kept.columns]
    chain, x, s = balanced(chain, x, s)
    problem, A, layout = chain.problem, chain.problem.A, layout_of(chain.problem)
    if not (A.nnz and (layout.symmetric or len(layout.scalars))):
        raise AbandonedError("there is nothing to refine")
    budget.charge(4 * eigen_seconds(layout))
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            g = scaling(problem, x, y, s)
            if dense := DenseRows.step_seconds(A, layout) <= _DENSE_SECONDS or is_dense(A, g):
                basis = _orthonormal_rows(A, g, budget)
            else:
                g = scaling(problem, x, y, s, _SPARSE_GAP)
                # A solver will pass over the new rows in each of its steps.
                budget.foresee(_SOLVER_PASSES * fill(A, g) * SWEEP)
                basis = unit_rows(A, g, budget)
            return normalize(in_basis(chain, Centre(g, y), basis, dense), fully=True)
    except (np.linalg.LinAlgError, FloatingPointError):
        raise AbandonedError("the point is beyond the range of doubles") from None


def _orthonormal_rows(A: Sparse, g: Automorphism, budget: Budget) -> Basis:
    """Without the rows of A g that, beside their own terms, add only rounding errors."""
    layout = g.layout
    budget.charge(DenseRows.step_seconds(A, layout))
    memory.require(60 * A.shape[0] * (A.shape[1] + layout.matrix_entries), "Refinement")
    unit = jordan.identity(layout)
    diagonal = np.where(unit, g(unit * layout.weights) / layout.weights, 1.0)
    terms = row_norms(scale_columns(A, layout.between(diagonal)))
    columns = g.adjoint(A.toarray()).T / terms
    Q, R, order = scipy.linalg.qr(columns, mode="economic", pivoting=True, check_finite=False)
    rank = np.count_nonzero(np.abs(R.diagonal()) > tolerances.NOISE)
    return from_qr(Q[:, :rank], R[:rank, :rank] * terms[order[:rank]], order[:rank])
