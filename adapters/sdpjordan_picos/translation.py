"""A conic PICOS model as a `Problem`, and its answer in the model's terms.

The entries of all constraints are stacked into one affine map e = M v + g of the model's
variables. One sparse matrix P takes them to coordinates Re(P e), which are zero for equalities and
otherwise lie in the cones. Its adjoint takes multipliers back to PICOS's dual values.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

import cvxopt
import numpy as np
import picos
import scipy.sparse as sp
from picos import constraints as kinds
from picos.expressions import (
    CONTINUOUS_VARTYPES,
    AffineExpression,
    QuadraticExpression,
    SquaredNorm,
)
from picos.modeling.footprint import Specification

import sdpjordan as sj
from sdpjordan_picos_backend.packing import packing

SUPPORTED = Specification(
    objectives=[AffineExpression, QuadraticExpression],
    variables=CONTINUOUS_VARTYPES,
    constraints=[
        kinds.DummyConstraint,
        kinds.AffineConstraint,
        kinds.ComplexAffineConstraint,
        kinds.SOCConstraint,
        kinds.RSOCConstraint,
        kinds.ExpConeConstraint,
        kinds.LMIConstraint,
        kinds.ComplexLMIConstraint,
    ],
)


class _Membership(NamedTuple):
    """A constraint as expressions whose entries lie in a cone. An equality has `Free`, the cone
    of its multiplier."""

    constraint: Any
    expressions: tuple[Any, ...]
    cone: sj.Cone
    is_complex: bool = False


class Translation:
    """The `problem` for a model that `SUPPORTED` describes.

    Its free variables are the model's, in order, each vectorised as PICOS does. Its rows are the
    equalities, the other constraints, and the variables' bounds. The entries under a squared norm
    in the objective follow the model's variables, and their equations the model's equalities.
    """

    def __init__(self, model: picos.Problem) -> None:
        variables = list(model.variables.values())
        starts = [0, *accumulate(variable.dim for variable in variables)]
        self._starts, self._width = dict(zip(variables, starts, strict=False)), starts[-1]
        objective = model.no.function
        # Multiplying a squared norm out would square its condition, and cancel in its value.
        root = objective.fullroot if isinstance(objective, SquaredNorm) else None
        self._width += 0 if root is None else len(root)
        constraints = model.constraints.values()
        self._dummies = [c for c in constraints if isinstance(c, kinds.DummyConstraint)]
        members = [_membership(c) for c in constraints if not isinstance(c, kinds.DummyConstraint)]
        equalities = [member for member in members if isinstance(member.cone, sj.Free)]
        others = [member for member in members if not isinstance(member.cone, sj.Free)]
        self.members = equalities + others
        self._equations = count = sum(member.cone.size for member in equalities)
        firsts = accumulate((member.cone.size for member in equalities), initial=0)
        #: The first row and the size of the real part of each complex equation.
        self.complex_runs = [
            (first, member.cone.size // 2)
            for first, member in zip(firsts, equalities, strict=False)
            if member.is_complex
        ]
        self._packing = _stacked_packing(self.members)

        M, g = self._affine_map(e for member in self.members for e in member.expressions)
        M, g = sp.csr_array((self._packing @ M).real), (self._packing @ g).real
        bound_rows, bounds = self._bounds()
        cones = [member.cone for member in others]
        A, b, P = M[:count], -g[:count], None
        if root is not None:
            R, r = self._affine_map([root])
            picked = sp.eye_array(len(r), self._width, k=self._width - len(r))
            A, b, P = sp.vstack([A, R - picked]), np.concatenate([b, -r]), 2 * picked.T @ picked
            objective = AffineExpression.zero()
        elif isinstance(objective, QuadraticExpression):
            objective, P = objective.aff, self._hessian(objective)
        cost, offset = self._affine_map([objective])
        self.problem = sj.Problem.from_inequalities(
            cost,
            sp.vstack([-M[count:], bound_rows]),
            np.concatenate([g[count:], bounds]),
            [*cones, sj.Nonnegative(len(bounds))] if len(bounds) else cones,
            A,
            b,
            maximize=model.no.direction == "max",
            offset=offset[0],
            P=P,
        )

    def primals(self, x: np.ndarray | None) -> dict[Any, Any]:
        """The vectorised value of each variable, or None for each."""
        if x is None:
            return dict.fromkeys(self._starts)
        return {v: cvxopt.matrix(x[start : start + v.dim]) for v, start in self._starts.items()}

    def duals(self, y: np.ndarray | None, s: np.ndarray | None) -> dict[Any, Any]:
        """The dual value of each constraint, or None for each."""
        if y is None or s is None:
            return dict.fromkeys([*self._dummies, *(m.constraint for m in self.members)])
        # PICOS reports the duals of the minimisation, whichever the model's sense.
        sign = -1.0 if self.problem.maximize else 1.0
        multipliers = np.concatenate([sign * y[: self._equations], s[self._width :]])
        entries = multipliers[: self._packing.shape[0]] @ self._packing.conj()
        duals = {dummy: cvxopt.spmatrix([], [], [], dummy.size) for dummy in self._dummies}
        start = 0
        for constraint, _, _, is_complex in self.members:
            dual = entries[start : (start := start + len(constraint))]
            dual = np.ascontiguousarray(dual if is_complex else dual.real)
            duals[constraint] = cvxopt.matrix(dual, constraint.size)
        return duals

    def _affine_map(self, expressions: Iterable[Any]) -> tuple[sp.csr_array, np.ndarray]:
        """The M and g with M v + g equal to the entries of the expressions, one after another."""
        triplets, constants, height = [], [np.zeros(0)], 0
        for expression in expressions:
            # The public `sparse_matrix_form` copies every column for each expression, which costs
            # more than the whole solve when each entry of a matrix has a constraint of its own.
            for variable, linear in expression._linear_coefs.items():
                rows, columns, values = _triplets(linear)
                triplets.append((rows + height, columns + self._starts[variable], values))
            constants.append(np.ravel(cvxopt.matrix(expression._constant_coef)))
            height += len(expression)
        return _assemble(triplets, (height, self._width)), np.concatenate(constants)

    def _hessian(self, objective: Any) -> sp.csr_array:
        triplets = []
        # PICOS's own solvers read this. Its public counterpart is deprecated.
        for (left, right), form in objective._sparse_quads.items():
            rows, columns, values = _triplets(form)
            triplets.append((rows + self._starts[left], columns + self._starts[right], values))
        Q = _assemble(triplets, (self._width, self._width))
        return Q + Q.T

    def _bounds(self) -> tuple[sp.csr_array, np.ndarray]:
        """The variables' bounds as G v ≤ h. PICOS's `bound_constraint` fails on partial bounds."""
        triplets, limits, height = [], [np.zeros(0)], 0
        for variable, start in self._starts.items():
            for sign, bounds in zip((-1.0, 1.0), variable.bound_dicts, strict=True):
                rows = np.arange(height, height := height + len(bounds))
                triplets.append((rows, start + np.fromiter(bounds, int), np.full(len(rows), sign)))
                limits.append(sign * np.fromiter(bounds.values(), float))
        return _assemble(triplets, (height, self._width)), np.concatenate(limits)


def _membership(constraint: Any) -> _Membership:
    length = len(constraint)
    if isinstance(constraint, kinds.AffineConstraint):
        kind = sj.Free if constraint.is_equality() else sj.Nonnegative
        return _Membership(constraint, (constraint.ge0,), kind(length))
    if isinstance(constraint, kinds.ComplexAffineConstraint):
        difference = constraint.lhs - constraint.rhs
        return _Membership(constraint, (difference,), sj.Free(2 * length), True)
    if isinstance(constraint, kinds.SOCConstraint):
        return _Membership(constraint, (constraint.ub, constraint.ne), sj.SecondOrder(length))
    if isinstance(constraint, kinds.RSOCConstraint):
        expressions = (constraint.ub1, constraint.ub2, constraint.ne)
        return _Membership(constraint, expressions, sj.RotatedSecondOrder(length))
    if isinstance(constraint, kinds.ExpConeConstraint):
        return _Membership(constraint, (constraint.element,), sj.Exponential())
    if isinstance(constraint, kinds.ComplexLMIConstraint):
        return _Membership(constraint, (constraint.psd,), sj.HermitianPSD(constraint.size[0]), True)
    return _Membership(constraint, (constraint.psd,), sj.PSD(constraint.size[0]))


def _stacked_packing(members: Sequence[_Membership]) -> sp.csr_array:
    """The block diagonal of the constraints' packings. Each distinct one is built once."""

    @cache
    def block(cone: sj.Cone, is_complex: bool) -> sp.coo_array:
        if is_complex and isinstance(cone, sj.Free):
            return sp.kron([[1], [-1j]], sp.eye_array(cone.size // 2), format="coo")
        return packing(cone)

    triplets, height, width = [], 0, 0
    for member in members:
        P = block(member.cone, member.is_complex)
        triplets.append((P.row + height, P.col + width, P.data))
        height, width = height + P.shape[0], width + P.shape[1]
    return _assemble(triplets, (height, width))


def _triplets(matrix: Any) -> tuple[np.ndarray, ...]:
    if isinstance(matrix, cvxopt.spmatrix):
        return np.ravel(matrix.I), np.ravel(matrix.J), np.ravel(matrix.V)
    dense = np.asarray(matrix)
    return *np.nonzero(dense), dense[dense != 0]


def _assemble(triplets: Sequence[tuple[Any, Any, Any]], shape: tuple[int, int]) -> sp.csr_array:
    if not triplets:
        return sp.csr_array(shape)
    rows, columns, values = map(np.concatenate, zip(*triplets, strict=True))
    return sp.csr_array((values, (rows, columns)), shape=shape)
