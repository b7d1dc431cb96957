"""A problem's dual in the form that Clarabel and SCS take, with a quadratic objective restored."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.arrays import Sparse
from sdpjordan.base.errors import InputError
from sdpjordan.model.cones import Cone, Nonnegative, RotatedSecondOrder, SecondOrder
from sdpjordan.model.problem import Matrix, Problem, layout_of, per_matrix
from sdpjordan.model.solution import CERTIFICATES, Solution
from sdpjordan.model.vectorization import SQRT2

_REFLECTION = np.array([[1.0, 1.0], [1.0, -1.0]]) / SQRT2
# Rows this full are multiplied as dense ones.
_DENSE = 0.1


class _Epigraph(NamedTuple):
    """The rotated cone (u, σ, w) at `start`, where `row` meets u alone, and σ meets no row."""

    start: int
    size: int
    row: int
    coefficient: float
    w_columns: Sparse
    gram: sp.csc_array


class _Form(NamedTuple):
    """G and the cones. `forward` takes s to the solver's slack, and `backward`ᵀ takes it back."""

    G: sp.csc_array
    cones: tuple[Cone, ...]
    forward: Sparse | None = None
    backward: Sparse | None = None


class Inequalities:
    """The dual of a minimisation, as: minimise v·Pv/2 + q·v with h - G v in `cones`.

    `Free` stands for rows that must be zero, and no cone is rotated. `P` is the upper triangle, or
    None. If `quadratic`, it replaces a rotated cone that only bounds a term of the objective.
    """

    def __init__(self, problem: Problem, quadratic: bool = True) -> None:
        if not isinstance(problem, Problem) or problem.maximize:
            raise InputError("Inequalities needs a minimisation, such as `convert` makes.")
        self._problem, b, c = problem, problem.b, problem.c
        found = _epigraph(problem) if quadratic else None
        if found:
            self._weight, self._sigma = b[found.row] / found.coefficient, c[found.start + 1]
            w_data = c[found.start + 2 : found.start + found.size]
            found = found if self._weight > 0 and self._sigma > 0 and not w_data.any() else None
        self._epigraph = found
        self._form = form = _folded(problem) if found else _plain(problem)
        self.G, self.cones = form.G, form.cones
        self.h = c.copy() if form.forward is None else form.forward @ c
        self.q = -np.delete(b, found.row) if found else -b
        self.P = found and found.gram * (self._weight / self._sigma)

    def read(self, answer: Solution) -> Solution:
        """A solution of the problem, from one with the multiplier as x, v as y and the slack as s.

        The status is the problem's too: where this form is infeasible, it is `dual_infeasible`.
        """
        x, y, s, form = answer.x, answer.y, answer.s, self._form
        if x is None or y is None or s is None or form.forward is None:
            return answer
        x, s = x @ form.forward, s @ form.backward
        if found := self._epigraph:
            block, y = slice(found.start, found.start + found.size), np.insert(y, found.row, 0.0)
            if answer.status not in CERTIFICATES:
                w = -(y @ found.w_columns)
                u = w @ w / (2 * self._sigma)
                y[found.row] = (self._problem.c[found.start] - u) / found.coefficient
                s[block] = np.concatenate([[u, self._sigma], w])
                x[block] = np.concatenate([[self._sigma, u], -w]) * (self._weight / self._sigma)
        return replace(answer, x=x, y=y, s=s)

    def write(self, solution: Solution) -> Solution:
        """The inverse of `read`, for a warm start."""
        x, y, s, form = solution.x, solution.y, solution.s, self._form
        if x is None or y is None or s is None or form.forward is None or form.backward is None:
            return solution
        y = np.delete(y, self._epigraph.row) if self._epigraph else y
        return replace(solution, x=form.backward @ x, y=y, s=form.forward @ s)


@per_matrix
def _plain(matrix: Matrix) -> _Form:
    layout = layout_of(matrix)
    actions = [(batch, _REFLECTION) for batch in layout.spins if batch.rotated]
    cones = matrix.cones
    if any(type(cones[members[0]]) is RotatedSecondOrder for members in layout.members):
        cones = tuple(_unrotated(c) if type(c) is RotatedSecondOrder else c for c in cones)
    maps = [*actions, *((batch, batch.from_dual) for batch in layout.nonsymmetric)]
    if not maps:
        return _Form(
            matrix.A.T if matrix.A.has_sorted_indices else matrix.A.sorted_indices().T, cones
        )
    forward = layout.acting_on(maps)
    backward = layout.acting_on((batch, np.linalg.inv(action)) for batch, action in maps)
    return _Form((matrix.A @ forward).sorted_indices().T, cones, forward, backward)


def _unrotated(cone: Cone) -> Cone:
    """Without a w, a rotated cone is an orthant as it stands."""
    return SecondOrder(cone.size) if cone.size > 2 else Nonnegative(cone.size)


@per_matrix
def _folded(matrix: Matrix) -> _Form:
    found, layout = _epigraph(matrix), layout_of(matrix)
    assert found is not None
    block = np.arange(found.start, found.start + found.size)
    kept, form = np.delete(np.arange(matrix.A.shape[1]), block), _plain(matrix)
    cones = list(form.cones)
    del cones[np.searchsorted(layout.starts, found.start, side="right") - 1]
    G = form.G.T[np.delete(np.arange(matrix.A.shape[0]), found.row)][:, kept].sorted_indices().T
    assert form.forward is not None and form.backward is not None
    return _Form(G, tuple(cones), form.forward[kept], form.backward[kept])


@per_matrix
def _epigraph(matrix: Matrix) -> _Epigraph | None:
    """The last rotated cone, if it has that shape and multiplying it out adds few nonzeros."""
    A, batches = matrix.A, [batch for batch in layout_of(matrix).spins if batch.rotated]
    if not batches or A.shape[0] < 2:
        return None
    start, size = max((int(batch.starts[-1]), batch.cone.size) for batch in batches)
    entries = np.flatnonzero((A.indices == start) | (A.indices == start + 1))
    if len(entries) != 1 or A.indices[entries[0]] != start:
        return None
    row = int(np.searchsorted(A.indptr, entries[0], side="right")) - 1
    W = A[:, start + 2 : start + size]
    # In a Cholesky factor, a row of length k lies in a triangle of k²/2 entries.
    if (
        A.indptr[row + 1] - A.indptr[row] > 1
        or np.bincount(W.indices).max(initial=0) ** 2 > 3 * W.nnz
    ):
        return None
    others = W[np.delete(np.arange(A.shape[0]), row)]
    if others.nnz > _DENSE * others.shape[0] ** 2:
        dense = others.toarray()
        gram = sp.csc_array(np.triu(dense @ dense.T))
    else:
        gram = sp.triu(others @ others.T, format="csc")
    return _Epigraph(start, size, row, float(A.data[entries[0]]), W, gram)
