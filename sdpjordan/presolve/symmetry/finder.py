"""Finding each subspace for one problem, and the rows that stay independent on it."""

import logging
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Sparse,
    column_squares,
    largest,
    row_norms,
    scale_columns,
    submatrix,
)
from sdpjordan.base.budget import SWEEP, Budget
from sdpjordan.linalg.independence import independent_rows
from sdpjordan.linalg.partition import Family, Partition
from sdpjordan.linalg.rowspace import RowSpace
from sdpjordan.model.problem import Problem, layout_of, row_norms_of
from sdpjordan.model.solution import Solution
from sdpjordan.presolve.basic.equations import Equations, solve_equations
from sdpjordan.presolve.symmetry import combinatorial, exact, numerical
from sdpjordan.presolve.symmetry.closure import least_seconds
from sdpjordan.presolve.symmetry.geometry import Geometry, geometry_of
from sdpjordan.presolve.symmetry.signs import Signs
from sdpjordan.presolve.symmetry.subspace import Subspace

_log = logging.getLogger("sdpjordan")


class ContradictionError(Exception):
    """The equations have no solution at all."""

    def __init__(self, certificate: Solution) -> None:
        self.certificate = certificate


@dataclass(frozen=True)
class Found:
    """A subspace, and the rows that stay independent on it.

    A combinatorial one also has a sparse `basis`, whose columns are empty or have disjoint
    supports. Others come with their `A` · Psi.
    """

    subspace: Subspace
    rows: Ints
    basis: Sparse | None = None
    A: Sparse | None = None


class Finder:
    """Works on one minimisation without free variables, and remembers what it has computed.

    Unless it must be the `smallest`, the signed subspace is sought without slacks of entries.
    """

    def __init__(
        self, problem: Problem, rng: np.random.Generator, budget: Budget, smallest: bool = False
    ) -> None:
        self.problem, self.rng, self.budget = problem, rng, budget
        self.layout = layout_of(self.problem)
        self.equations = Equations(self.problem.A)
        self._signs, self._spanning = None if smallest else Signs.of(problem), dict[str, Ints]()
        self._partitions: dict[Family, Partition] = {}
        self._found: dict[Family, Found] = {}
        self._pulled_back: dict[Subspace, Sparse] = {}

    @cached_property
    def geometry(self) -> Geometry:
        """Raises `ContradictionError` if the equations contradict each other."""
        _log.info("Factoring the equations")
        rows = self.equations.factor(self.budget)
        self.budget.charge(2 * rows.seconds + 4 * self.layout.dimension * SWEEP)
        point = solve_equations(self.problem, rows)
        if isinstance(point, Solution):
            raise ContradictionError(point)
        return geometry_of(self.layout, rows, self.problem.c, point)

    def partition(self, family: Family) -> Partition:
        if family == "signed" and family not in self._partitions and (signs := self._signs):
            with suppress(ContradictionError):
                geometry = Finder(signs.rest, self.rng, self.budget, smallest=True).geometry
                inner = combinatorial.search(geometry, family, self.rng, self.budget, signs)
                self._partitions[family], self._spanning[family] = signs.extended(inner)
        if family not in self._partitions:
            geometry = self.geometry
            _log.info("Searching for the %s subspace", family)
            self._partitions[family] = combinatorial.search(geometry, family, self.rng, self.budget)
        return self._partitions[family]

    def combinatorial(self, family: Family) -> Found:
        if family not in self._found:
            partition = self.partition(family)
            _log.info("Decomposing %s dimensions into simple ideals", f"{partition.dimension:,}")
            psi = exact.isomorphism(self.layout, partition, self.rng, self.budget)
            basis = psi.spread
            assert basis is not None
            squares = column_squares(basis)
            subspace = Subspace(family, (psi,), replace(psi, spread=None).multiplicities(squares))
            self._found[family] = self._on(subspace, basis, squares)
        return self._found[family]

    def known(self, subspace: Subspace, basis: Sparse) -> Found | None:
        """A combinatorial subspace of an earlier problem, if it is admissible for this one too."""
        weights, squares = self.layout.weights, column_squares(basis)
        sample = basis @ (self.rng.uniform(-1, 1, len(squares)) / np.sqrt(squares)) / weights
        for x in (*self.geometry.anchors, self.geometry.across(sample / largest(sample))):
            if largest(x - basis @ (x * weights @ basis / squares) / weights) > tolerances.EQUAL:
                return None
        return self._on(subspace, basis, squares)

    def _on(self, subspace: Subspace, basis: Sparse, squares: Floats) -> Found:
        rows = self._spanning.get(subspace.name, np.arange(len(self.problem.b)))
        A = submatrix(self.problem.A, rows)
        norms = row_norms_of(self.problem) if A is self.problem.A else row_norms(A)
        kept = self._independent(scale_columns(A @ basis, squares**-0.5), norms)
        return Found(subspace, rows[kept], basis)

    def optimal(self) -> Found:
        """S_opt, searched for inside the signed subspace, where every step is cheaper."""
        outer = self.combinatorial("signed")
        subspace, A = outer.subspace, self.pull_back(outer)
        _log.info("Searching for the opt subspace")
        layout, metric = subspace.maps[0].layout, subspace.multiplicities
        same = Found(Subspace("opt", subspace.maps, metric), outer.rows, outer.basis, A)
        if not self.layout.symmetric:
            # Every subalgebra of scalars has a basis of 0/1 vectors.
            return same
        self.budget.foresee(least_seconds(layout))
        rows, roots = RowSpace(scale_columns(A, metric**-0.5), self.budget), np.sqrt(metric)
        c, point = (
            subspace.adjoint(self.problem.c) / roots,
            rows.least_norm(self.problem.b[outer.rows])[0],
        )
        anchors = geometry_of(layout, rows, c, point).anchors
        anchors = tuple(x / roots * (largest(x) / largest(x / roots)) for x in anchors)
        psi = numerical.optimal(Geometry(layout, rows, anchors, metric), self.rng, self.budget)
        if psi is None:
            return same
        self.budget.expect(psi.dimension / layout.dimension)
        return self._numerical("opt", (*subspace.maps, psi), metric, A, outer.rows)

    def data(self) -> Found:
        _ = self.geometry
        _log.info("Searching for the data subspace")
        psi = numerical.data_algebra(self.problem, self.rng, self.budget)
        return self._numerical("data", (psi,), 1.0, self.problem.A, np.arange(len(self.problem.b)))

    def _numerical(
        self,
        name: str,
        maps: tuple[Isomorphism, ...],
        metric: Floats | float,
        A: Sparse,
        rows: Ints,
    ) -> Found:
        """The subspace that the last map picks out of one on which `rows` have become `A`."""
        multiplicities = maps[-1].multiplicities(metric)
        reduced = maps[-1].pull_back(A, self.budget)
        before = row_norms(scale_columns(A, np.broadcast_to(metric**-0.5, A.shape[1])))
        kept = self._independent(scale_columns(reduced, multiplicities**-0.5), before)
        return Found(Subspace(name, maps, multiplicities), rows[kept], A=reduced[kept])

    def _independent(self, isometric: Sparse, norms_before: Floats) -> Ints:
        noise = tolerances.DEPENDENT * norms_before
        return independent_rows(isometric, self.rng, self.budget, noise)

    def pull_back(self, found: Found) -> Sparse:
        """A · Psi, on the rows that are kept."""
        if found.A is not None:
            return found.A
        if found.subspace not in self._pulled_back:
            _log.info("Building the reduced equations")
            A = found.subspace.maps[0].pull_back(self.problem.A[found.rows], self.budget)
            self._pulled_back[found.subspace] = A
        return self._pulled_back[found.subspace]
