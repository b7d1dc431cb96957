"""Changing the basis of each cone so that a central point becomes the identity.

Every linear symmetry of a problem fixes its central path. In the new basis it fixes the identity,
and so is orthogonal, and within sight of the searches.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve_triangular

from sdpjordan.algebra.automorphism import Automorphism
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, Sparse, largest, row_norms, scale_rows
from sdpjordan.base.budget import Budget
from sdpjordan.model.problem import derive
from sdpjordan.model.solution import CERTIFICATES, Solution
from sdpjordan.presolve.chain import Chain, Data, Step
from sdpjordan.presolve.recentre import moving
from sdpjordan.presolve.recentre.centre import Centre
from sdpjordan.presolve.recentre.echelon import Basis
from sdpjordan.presolve.recentre.rows import DenseRows


@dataclass(frozen=True, eq=False)
class Recentring(Step):
    """x = g x̂ and ŝ = g* s. The rows are T⁻¹ A[order] g, and the cost is g*(c - Aᵀy0).

    T is the upper `triangle`. The slack is taken afresh from y, since g would magnify its residual.
    For the same reason x̂ is first projected on the new equations, where those are orthonormal. They
    are then `rows` and `b`, which a map does not store.
    """

    centred = True

    g: Automorphism
    y0: Floats
    order: Ints
    triangle: Sparse
    A: Sparse
    c: Floats
    rows: Sparse | None = None
    b: Floats | float = 0.0

    def lift(self, solution: Solution) -> Solution:
        x, y, s = solution.x, solution.y, None
        is_point = solution.status not in CERTIFICATES
        if x is not None and self.rows is not None:
            x = x + (self.b * is_point - self.rows @ x) @ self.rows
        if y is not None:
            moved, y = y, self.y0 * is_point
            y[self.order] += _solve(self.triangle.T, moved, lower=True)
            s = self.c * is_point - y @ self.A
        return replace(solution, x=None if x is None else self.g(x), y=y, s=s)

    def again(self, data: Data) -> tuple[Self, Data]:
        """The change of basis is exact for any data, whether or not it still centres them."""
        b = _solve(self.triangle, data.b[self.order], lower=False)
        c = self.g.adjoint(data.c - self.y0 @ self.A)
        offset = data.offset + float(data.b @ self.y0)
        return replace(self, c=data.c, b=b), Data(_denoised(b), _denoised(c), offset)

    def title(self) -> str:
        return "recentre"

    def embed(self, z: Floats) -> Floats:
        return self.g(z)

    def project(self, x: Floats) -> Floats:
        return self.g.inverse(x)


def _solve(triangle: Sparse, vector: Floats, lower: bool) -> Floats:
    return spsolve_triangular(triangle, vector, lower=lower) if len(vector) else vector


def _denoised(vector: Floats) -> Floats:
    return np.where(np.abs(vector) > tolerances.CANCELLED * largest(vector), vector, 0.0)


def in_basis(chain: Chain, centre: Centre, basis: Basis, orthonormal: bool = False) -> Chain:
    """The recentred problem, with the given basis for its rows."""
    problem, rows = chain.problem, basis.rows if orthonormal else None
    step = Recentring(*centre, basis.order, basis.triangle, problem.A, problem.c, rows)
    step, data = step.again(Data(problem.b, problem.c, problem.offset))
    return chain.then(derive(problem, A=basis.rows.sorted_indices(), **data._asdict()), step)


def plain_basis(A: Sparse, g: Automorphism, budget: Budget) -> Basis:
    """The rows of A g at unit length, and orthogonal too where they are dense anyway."""
    if moving.is_dense(A, g):
        dense = DenseRows(A, g.layout, budget)
        if len(dense.move(g).kept) == A.shape[0]:
            return from_qr(dense.basis, dense.triangle * dense.norms[dense.kept], dense.kept)
    return unit_rows(A, g, budget)


def from_qr(Q: Floats, R: Floats, order: Ints) -> Basis:
    """For (A[order] g)ᵀ = Q R. In reverse order, the transposed triangle is an upper one."""
    return Basis(sp.csr_array(Q.T[::-1]), order[::-1], sp.csr_array(R.T[::-1, ::-1]))


def unit_rows(A: Sparse, g: Automorphism, budget: Budget) -> Basis:
    norms = row_norms(rows := moving.moved(A, g, budget))
    order = np.arange(A.shape[0])
    return Basis(scale_rows(rows, 1 / norms), order, sp.diags_array(norms, format="csr"))
