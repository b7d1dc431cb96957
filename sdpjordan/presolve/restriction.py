"""Restricting a problem to an admissible subspace, in the decomposed or the projected form."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.model.arrays import Floats, Sparse
from sdpjordan.model.budget import Budget
from sdpjordan.model.solution import CERTIFICATES, Solution
from sdpjordan.presolve.step import Step
from sdpjordan.subspaces.rowspace import RowSpace


@dataclass(frozen=True, eq=False)
class Subspace:
    """An admissible subspace, as the range of Psi = maps[0] ∘ maps[1] ∘ …

    `multiplicities` is the diagonal of Psi* Psi.
    """

    name: str
    maps: tuple[Isomorphism, ...]
    multiplicities: Floats

    @property
    def dimension(self) -> int:
        return len(self.multiplicities)

    def embed(self, z: Floats) -> Floats:
        for psi in reversed(self.maps):
            z = psi.embed(z)
        return z

    def adjoint(self, x: Floats) -> Floats:
        for psi in self.maps:
            x = psi.adjoint(x)
        return x

    def project(self, x: Floats) -> Floats:
        return self.embed(self.adjoint(x) / self.multiplicities)


@dataclass(frozen=True, eq=False)
class Equations:
    """The matrix A, with its factorisation made on first use and never saved."""

    A: Sparse

    @cached_property
    def rows(self) -> RowSpace:
        return RowSpace(self.A, Budget())

    def factor(self, budget: Budget) -> RowSpace:
        """`rows`, computed within a budget."""
        if "rows" not in self.__dict__:
            self.__dict__["rows"] = RowSpace(self.A, budget)
        return self.rows


@dataclass(frozen=True, eq=False)
class Restriction(Step):
    """x = Psi x̂ and s = Psi (Psi* Psi)⁻¹ ŝ, or both are projected. Then Aᵀy = c - s gives y.

    The reduced y is of no use: it belongs to a few rows that only stand for their orbits.
    """

    subspace: Subspace
    projected: bool
    equations: Equations
    c: Floats

    def lift(self, solution: Solution) -> Solution:
        x, y, s = solution.x, None, solution.s
        if x is not None:
            x = self.embed(x)
        if s is not None:
            s = self.embed(s if self.projected else s / self.subspace.multiplicities)
            c = np.zeros_like(s) if solution.status in CERTIFICATES else self.c
            y = self.equations.rows.coefficients(c - s)
        return replace(solution, x=x, y=y, s=s)

    def embed(self, z: Floats) -> Floats:
        return self.subspace.project(z) if self.projected else self.subspace.embed(z)
