"""A problem in SCS's terms, and SCS's answer in ours.

SCS minimises c·v subject to A v + s = b with s in its cones. That is our dual: v is y, its s is our
s, and its multiplier is our x.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

import sdpjordan as sj
from sdpjordan_scs.slices import NO_ITERATE

# The key of each cone, in the order that SCS wants its rows.
KEYS: dict[type[sj.Cone], str] = {
    sj.Free: "z",
    sj.Nonnegative: "l",
    sj.SecondOrder: "q",
    sj.PSD: "s",
    sj.HermitianPSD: "cs",
    sj.Exponential: "ep",
    sj.Power: "p",
}

# By `status_val`. SCS's primal is our dual, and it calls an unfinished solve "solved (inaccurate)".
_STATUSES = {
    1: sj.Status.OPTIMAL,
    2: sj.Status.LIMIT_REACHED,
    -1: sj.Status.PRIMAL_INFEASIBLE,
    -2: sj.Status.DUAL_INFEASIBLE,
}


@dataclass(frozen=True, kw_only=True)
class Iterate(sj.Solution):
    """An answer with the balance of primal and dual that SCS had reached, for a warm start."""

    scale: float


class ScsForm:
    """The `data` and `cones` of `scs.SCS`, and the way back."""

    def __init__(self, problem: sj.Problem) -> None:
        dual = sj.Inequalities(problem)
        self._dual = dual = dual if len(dual.h) else sj.Inequalities(problem, quadratic=False)
        self._order = order = _row_order(dual.cones)
        A = dual.G.T[:, order].sorted_indices().T
        self.data = {"P": dual.P, "A": A, "b": dual.h[order], "c": dual.q}
        self.cones = _sizes(dual.cones)

    def point(self, solution: sj.Solution | None) -> dict[str, Any]:
        """The keywords of a solve that starts there."""
        start = solution and self._dual.write(solution)
        if not start or start.x is None or start.s is None:
            return {"warm_start": False}
        return {"x": start.y, "y": start.x[self._order], "s": start.s[self._order]}

    def read(self, answer: dict[str, Any], steps: int | None = None) -> sj.Solution:
        """`steps` are those of all the slices, if there were several."""
        info = answer["info"]
        code, word, steps = info["status_val"], info["status"], steps or info["iter"]
        if code in NO_ITERATE:
            return sj.Solution(sj.Status.LIMIT_REACHED, message=word, iterations=steps)
        x, s = np.empty((2, len(self._order)))
        x[self._order], s[self._order] = answer["y"], answer["s"]
        found = _STATUSES.get(code, sj.Status.FAILED), x, answer["x"], s, word
        return self._dual.read(Iterate(*found, iterations=steps, scale=info["scale"]))


def _sizes(cones: tuple[sj.Cone, ...]) -> dict[str, Any]:
    sizes = {key: [c.size for c in cones if type(c) is kind] for kind, key in KEYS.items()}
    counts = {"z": sum(sizes["z"]), "l": sum(sizes["l"]), "ep": len(sizes["ep"])}
    return sizes | counts | {"p": [cone.alpha for cone in cones if isinstance(cone, sj.Power)]}


def _row_order(cones: tuple[sj.Cone, ...]) -> np.ndarray:
    """Our coordinates by cone type, and with each upper triangle by rows.

    SCS reads that as a lower triangle by columns: the transpose, which is as good for the cone.
    """
    ranks = {kind: rank for rank, kind in enumerate(KEYS)}
    dimensions = [cone.dimension for cone in cones]
    matrix_rows = {cone: _matrix_rows(cone) for cone in set(cones)}
    return np.lexsort(
        (
            np.concatenate([matrix_rows[cone] for cone in cones]),
            np.repeat(np.arange(len(cones)), dimensions),
            np.repeat([ranks[type(cone)] for cone in cones], dimensions),
        )
    )


def _matrix_rows(cone: sj.Cone) -> np.ndarray:
    """The matrix row of each coordinate, or 0 throughout for a vector."""
    if not isinstance(cone, sj.PSD | sj.HermitianPSD):
        return np.zeros(cone.size, dtype=int)
    columns, rows = np.tril_indices(cone.size)
    return np.repeat(rows, np.where(rows == columns, 1, cone.degree))
