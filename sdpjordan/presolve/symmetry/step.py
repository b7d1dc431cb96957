"""Restricting a problem to an admissible subspace, in the decomposed or the projected form."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy.sparse as sp

from sdpjordan.algebra.costs import product_seconds
from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Sparse,
    column_squares,
    keep_entries,
    largest,
    reduce_rows,
    row_indices,
    scale_columns,
)
from sdpjordan.base.budget import SWEEP
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, derive
from sdpjordan.model.solution import CERTIFICATES, Solution
from sdpjordan.presolve.basic.equations import Equations
from sdpjordan.presolve.chain import Chain, Data, Step
from sdpjordan.presolve.symmetry.finder import Finder, Found
from sdpjordan.presolve.symmetry.subspace import Subspace

_ROWS_AT_A_TIME = 64


@dataclass(frozen=True, eq=False)
class Restriction(Step):
    """x = Psi x̂ and s = Psi (Psi* Psi)⁻¹ ŝ, or both are projected. Then Aᵀy = c - s gives y.

    The reduced y is of no use: it belongs to a few `rows` that only stand for their orbits. A map
    stores neither those nor the `basis` of a combinatorial subspace.
    """

    full_rank = True

    subspace: Subspace
    projected: bool
    equations: Equations
    c: Floats
    rows: Ints | None = None
    basis: Sparse | None = None

    def lift(self, solution: Solution) -> Solution:
        x, y, s = solution.x, None, solution.s
        if x is not None:
            x = self.embed(x)
        if s is not None:
            s = self.embed(s if self.projected else s / self.subspace.multiplicities)
            c = np.zeros_like(s) if solution.status in CERTIFICATES else self.c
            y = self.equations.rows.coefficients(c - s)
        return replace(solution, x=x, y=y, s=s)

    def again(self, data: Data) -> tuple[Self, Data] | None:
        if self.rows is None or self._point_inside(data, tolerances.EQUAL) is None:
            return None
        step = replace(self, c=data.c)
        return step, Data(data.b[self.rows], step.cost(), data.offset)

    def _point_inside(self, data: Data, tolerance: float) -> Floats | None:
        """The new Y_L⊥, if the subspace holds that and the new C_L, and so stays admissible."""
        space = self.equations.rows
        point, cost = space.least_norm(data.b)[0], data.c - space.project(data.c)
        for anchor, size in ((point, largest(point)), (cost, largest(data.c))):
            if largest(anchor - self.subspace.project(anchor)) > tolerance * size:
                return None
        return point

    def cost(self) -> Floats:
        """The new c. One that is constant on the feasible set leaves noise, not to be scaled up."""
        subspace = self.subspace
        c = subspace.project(self.c) if self.projected else subspace.adjoint(self.c)
        sizes = np.abs(c) if self.projected else np.abs(c) / np.sqrt(subspace.multiplicities)
        return np.where(sizes > tolerances.CONVERGED * np.linalg.norm(self.c), c, 0.0)

    def title(self) -> str:
        return f"subspace {self.subspace.name}"

    def new_cones(self) -> Layout:
        """Its ideals, even in the projected form, which leaves them inside the old blocks."""
        return self.subspace.maps[-1].layout

    def embed(self, z: Floats) -> Floats:
        return self.subspace.project(z) if self.projected else self.subspace.embed(z)

    def project(self, x: Floats) -> Floats:
        return x if self.projected else self.subspace.adjoint(x) / self.subspace.multiplicities


def decomposed(chain: Chain, finder: Finder, found: Found) -> Chain:
    """The problem over the simple ideals."""
    smaller = derive(finder.problem, A=finder.pull_back(found), cones=found.subspace.maps[-1].cones)
    return _restrict(chain, finder, found, smaller, projected=False)


def projected(chain: Chain, finder: Finder, found: Found) -> Chain:
    """The problem over its own cones, with the data projected on the subspace."""
    problem = finder.problem
    if found.basis is None:
        A = _push_forward(finder, found)
    else:
        basis = scale_columns(found.basis, column_squares(found.basis) ** -0.5)
        by_class = _denoised(problem.A[found.rows] @ basis)
        size = float(np.bincount(basis.indices)[by_class.indices].sum())
        finder.budget.charge(4 * size * SWEEP)
        memory.require(40 * size, "The projected form")
        A = by_class @ basis.T
    return _restrict(chain, finder, found, derive(problem, A=A), projected=True)


def _push_forward(finder: Finder, found: Found) -> Sparse:
    subspace, A, dimension = found.subspace, finder.pull_back(found), finder.layout.dimension
    finder.budget.charge(4 * A.shape[0] * product_seconds(finder.layout))
    memory.require(24 * (A.shape[0] + _ROWS_AT_A_TIME) * dimension, "The projected form")
    parts = [sp.csr_array((0, dimension))]
    for first in range(0, A.shape[0], _ROWS_AT_A_TIME):
        rows = A[first : first + _ROWS_AT_A_TIME].toarray() / subspace.multiplicities
        parts.append(_denoised(sp.csr_array(subspace.embed(rows))))
    return sp.vstack(parts, format="csr")


def _denoised(A: Sparse) -> Sparse:
    floor = tolerances.CANCELLED / 100 * reduce_rows(np.maximum, A, np.abs(A.data))
    return keep_entries(A, np.abs(A.data) > floor[row_indices(A)])


def _restrict(
    chain: Chain, finder: Finder, found: Found, smaller: Problem, projected: bool
) -> Chain:
    problem = finder.problem
    smaller.A.sort_indices()
    kept = found.rows, found.basis
    step = Restriction(found.subspace, projected, finder.equations, problem.c, *kept)
    return chain.then(derive(smaller, c=step.cost(), b=problem.b[found.rows]), step)
