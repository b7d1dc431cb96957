"""A problem in CVXOPT's terms, and CVXOPT's answer in ours.

`conelp` minimises c·v subject to G v + s = h and A v = b, with s in its cones. That is our dual: v
is y, and its multipliers are our x. A PSD block takes n² places, of which one triangle is read.
"""

from typing import Any

import cvxopt
import numpy as np
import scipy.sparse as sp

import sdpjordan as sj

_KINDS = (sj.Free, sj.Nonnegative, sj.SecondOrder, sj.PSD)

# From this share of nonzeros on, CVXOPT is faster with a dense matrix.
_DENSE = 0.05


class CvxoptForm:
    """The arguments of `cvxopt.solvers.conelp`, and the way back."""

    def __init__(self, problem: sj.Problem, scaled: bool = True) -> None:
        free, scalars, spins, orders = (
            [cone.size for cone in problem.cones if type(cone) is kind] for kind in _KINDS
        )
        self.dims = {"l": sum(scalars), "q": spins, "s": orders}
        self._places, self._weights = _storage(problem.cones)
        height = sum(free + scalars + spins) + sum(order**2 for order in orders)
        A, split = problem.A, sum(free)
        entries = (A.data / self._weights[A.indices], self._places[A.indices], A.indptr)
        stacked = sp.csc_array(entries, shape=(height, len(problem.b)), copy=True)
        sides = np.zeros(height)
        # CVXOPT's tests for a ray, and for data below 1, are relative only on data of length 1.
        self._x_unit, self._y_unit = (
            float(scaled * np.linalg.norm(v)) or 1.0 for v in (problem.b, problem.c)
        )
        self.objective_unit = self._x_unit * self._y_unit
        sides[self._places] = problem.c / self._weights / self._y_unit
        self.c = cvxopt.matrix(-problem.b / self._x_unit)
        self.A, self.b = _matrix(stacked[:split]), cvxopt.matrix(sides[:split], (split, 1))
        self.G = _matrix(stacked[split:])
        self.h = cvxopt.matrix(sides[split:], (height - split, 1))

    @property
    def arguments(self) -> tuple[Any, ...]:
        return self.c, self.G, self.h, self.dims, self.A, self.b

    def read(self, answer: dict[str, Any], stopped: bool) -> sj.Solution:
        """The result of `conelp` as a solution of the problem. `stopped` says a limit ended it."""
        word = answer["status"]
        y = None if answer["x"] is None else self._y_unit * np.ravel(answer["x"])
        x = self._gather(answer["y"], answer["z"], self._x_unit)
        s = self._gather(np.zeros(len(self.b)), answer["s"], self._y_unit)
        unfinished = sj.Status.LIMIT_REACHED if stopped else sj.Status.INACCURATE
        claims = {
            "optimal": sj.Status.OPTIMAL,
            "primal infeasible": sj.Status.DUAL_INFEASIBLE,
            "dual infeasible": sj.Status.PRIMAL_INFEASIBLE,
        }
        return sj.Solution(
            claims.get(word, unfinished), x, y, s, word, iterations=answer["iterations"]
        )

    def _gather(self, free: Any, conic: Any, unit: float) -> np.ndarray | None:
        if conic is None:
            return None
        stacked = np.concatenate([np.ravel(free), np.ravel(conic)])
        return unit * stacked[self._places] * self._weights


def _storage(cones: tuple[sj.Cone, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The row of [A; G] for each coordinate, and the coordinate's ratio to the matrix entry."""
    widths = np.array([c.size**2 if type(c) is sj.PSD else c.size for c in cones])
    by_kind = np.argsort([_KINDS.index(type(cone)) for cone in cones], kind="stable")
    starts = np.empty_like(widths)
    starts[by_kind] = np.cumsum(widths[by_kind]) - widths[by_kind]
    blocks = {cone: _block_storage(cone) for cone in set(cones)}
    offsets, weights = zip(*map(blocks.__getitem__, cones), strict=True)
    places = np.repeat(starts, [cone.dimension for cone in cones]) + np.concatenate(offsets)
    return places, np.concatenate(weights)


def _block_storage(cone: sj.Cone) -> tuple[np.ndarray, np.ndarray]:
    if type(cone) is not sj.PSD:
        return np.arange(cone.size), np.ones(cone.size)
    rows, columns = np.tril_indices(cone.size)
    return rows + cone.size * columns, np.where(rows == columns, 1.0, np.sqrt(2.0))


def _matrix(matrix: sp.csc_array) -> Any:
    if matrix.nnz > _DENSE * matrix.shape[0] * matrix.shape[1]:
        return cvxopt.matrix(matrix.toarray())
    entries = matrix.sorted_indices().tocoo()
    rows, columns = (cvxopt.matrix(index.astype(int), tc="i") for index in entries.coords)
    return cvxopt.spmatrix(cvxopt.matrix(entries.data), rows, columns, matrix.shape)
