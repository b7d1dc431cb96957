"""Certificates of infeasibility, which SDPA only suspects, as optima of auxiliary problems.

Each problem has one more variable t ≥ 0, and e is the identity of the cone. The data are of size 1.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan_sdpa.process import Run

Solver = Callable[[sj.Problem], Run]

# An auxiliary optimum that is less than this many tolerances from 0 proves nothing.
_MARGIN = 1e3


def farkas_ray(problem: sj.Problem, solve: Solver, tolerance: float) -> sj.Solution | None:
    """Minimise t subject to A x + t (b - A e) = b. If t stays positive, the dual y is a ray."""
    A, b = problem.A, problem.b
    A = sp.hstack([A, (b - A @ _identity(problem))[:, None]])
    cost = np.append(np.zeros(len(problem.c)), 1.0)
    found = solve(sj.Problem(cost, A, b, [*problem.cones, sj.Nonnegative(1)]))
    if min(b @ found.y, found.x[-1]) > _MARGIN * tolerance:
        return sj.Solution(sj.Status.PRIMAL_INFEASIBLE, y=found.y)
    return None


def improving_ray(problem: sj.Problem, solve: Solver, tolerance: float) -> sj.Solution | None:
    """Minimise c·x subject to A x = 0 and e·x + t = 1. If that is negative, x is a ray."""
    c = problem.c
    A = sp.block_array([[problem.A, None], [_identity(problem)[None], np.ones((1, 1))]])
    b = np.append(np.zeros(len(problem.b)), 1.0)
    found = solve(sj.Problem(np.append(c, 0.0), A, b, [*problem.cones, sj.Nonnegative(1)]))
    if max(c @ found.x[:-1], found.y[-1]) < -_MARGIN * tolerance:
        return sj.Solution(sj.Status.DUAL_INFEASIBLE, x=found.x[:-1])
    return None


def _identity(problem: sj.Problem) -> np.ndarray:
    units = {
        cone: sj.svec(np.eye(cone.size)) if type(cone) is sj.PSD else np.ones(cone.size)
        for cone in set(problem.cones)
    }
    return np.concatenate([units[cone] for cone in problem.cones])
