"""A problem as an exact tableau [[A, -b], [c, offset]], and the changes of variables on it.

The tableau takes (x, 1) to the residual and the value, and (-y, 1) to the slack and the dual value.
A change is chosen in doubles and then applied exactly, so that the problem stays the very same.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import scipy.linalg

from sdpjordan.algebra import jordan
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, largest
from sdpjordan.base.budget import AbandonedError
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.presolve.refine.scaling import scaling
from sdpjordan.solving.digits.algebra import Algebra
from sdpjordan.solving.digits.exact import Exact, independent_columns, joined

_ONE = Exact.of(np.array([[1]], dtype=object))
# A pass gains the digits of a double on the condition of the rows.
_MOST_PASSES = 8


class Rounded(NamedTuple):
    """A program in doubles, on the simple ideals, with the units of its x and its s."""

    problem: Problem
    primal: Fraction
    dual: Fraction


class Program(NamedTuple):
    """The `tableau` came from the first by the row operations `lefts`, and the `roots` W X W."""

    algebra: Algebra
    tableau: Exact
    lefts: tuple[Exact, ...] = ()
    roots: tuple[Exact, ...] = ()

    def orthonormal(self) -> tuple["Program", Rounded]:
        """With rows that are nearly so, and a cost that is nearly orthogonal to them."""
        program, basis, m = self, self.algebra.basis, len(self.tableau.integers) - 1
        for left_over in range(_MOST_PASSES, -1, -1):
            parts = np.s_[:-1, :-1], np.s_[:-1, -1], np.s_[-1, :-1]
            (A, unit), (b, primal), (c, dual) = (program.tableau[part].floats() for part in parts)
            (Q, R), c = np.linalg.qr((A := A @ basis).T), c @ basis
            are_orthonormal = np.linalg.norm(abs(R) / largest(R) - np.eye(m)) < tolerances.ROUGH
            # A constant objective lies in the rows' span, and only ever shrinks.
            if are_orthonormal and (largest(c @ Q) <= largest(c) / 2 or not left_over):
                return program, Rounded(Problem(c, A, -b, self.algebra.cones), primal / unit, dual)
            R[np.diag_indices(m)] += np.finfo(float).eps * R.sum(axis=0) * (R.diagonal() == 0)
            T = scipy.linalg.solve_triangular(R, np.eye(m)).T
            top = Exact.near(np.c_[T, np.zeros(m)], 1 / unit)
            left = joined(top, joined(Exact.near(-(c @ Q @ T)[None], dual / unit), _ONE, 1), 0)
            program = program._replace(tableau=left @ program.tableau, lefts=(*program.lefts, left))
        raise AbandonedError("the rows are too nearly dependent")

    def recentred(self, problem: Problem, x: Floats, y: Floats, s: Floats) -> "Program":
        """With this point of the rounded problem at the identity."""
        layout = layout_of(problem)
        point = scaling(problem, x, y, s)(jordan.identity(layout) * layout.weights) / layout.weights
        # Only an invertible root keeps the cone, so none of its eigenvalues may be near rounding.
        least = tolerances.ROUNDING * jordan.magnitude(layout, point)
        root = jordan.apply_spectral(layout, point, lambda values: np.sqrt(values.clip(least)))
        w = Exact.near(self.algebra.basis @ (root * layout.weights))
        rows = self.algebra.pulled_back(w, self.tableau[:, :-1])
        return self._replace(tableau=joined(rows, self.tableau[:, -1:], 1), roots=(*self.roots, w))

    def lifted(self, rounded: Rounded, z: Floats, y: Floats, digits: int) -> tuple[Exact, Exact]:
        """(x, 1) and (-y, 1) of the first tableau, as a column and a row. x is on the equations."""
        (problem, primal, dual), basis = rounded, self.algebra.basis
        unit = self.tableau[:-1, :-1].floats()[1]
        inverse = basis @ np.linalg.pinv(problem.A.toarray())
        x = Exact.near(basis @ z[:, None], primal)
        for _ in range(digits // 10 + 2):
            residual, size = (self.tableau[:-1] @ joined(x, _ONE, 0)).floats()
            x -= Exact.near(inverse @ residual, size / unit)
        multipliers = joined(Exact.near(-y[None], dual / unit), _ONE, 1)
        for left in self.lefts[::-1]:
            multipliers @= left
        for w in self.roots[::-1]:
            x = self.algebra.quadratic(w, x[None, :, 0])[0, :, None]
        return joined(x, _ONE, 0), multipliers


def eliminated(tableau: Exact, algebra: Algebra) -> tuple[Program, Callable[[Exact], Exact]]:
    """Without free variables and dependent rows, and the map that gives the old (x, 1)."""
    (m, n), Z = np.subtract(tableau.integers.shape, 1), tableau.integers
    free, kept = np.delete(np.arange(n), algebra.conic), np.append(algebra.conic, n)
    columns = free[independent_columns(Z[:m, free])]
    pivots = independent_columns(Z[:m, columns].T)
    order = np.append(pivots, np.delete(np.arange(m), pivots))
    rows = np.append(order[independent_columns(Z[order].T)][len(pivots) :], m)
    if len(independent_columns(Z[:, free])) > len(columns) or n in independent_columns(Z[:m]):
        raise AbandonedError("read as fractions, the equations of one side contradict each other")
    square, by_row = tableau[np.ix_(pivots, columns)], Exact(np.eye(m + 1, dtype=object))
    left = by_row[rows] - square.T.solve(tableau[np.ix_(rows, columns)].T).T @ by_row[pivots]

    def restored(x: Exact) -> Exact:
        solved = square.solve(tableau[np.ix_(pivots, kept)] @ x)
        return x.padded(kept, n + 1) - solved.padded(columns, n + 1)

    return Program(algebra, left @ tableau[:, kept], (left,)), restored
