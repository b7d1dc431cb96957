"""A second solve, in other units, where Clarabel has stalled short of the tolerance.

Clarabel forms the Hessian of each PSD block, whose eigenvalues spread as s²/μ to μ/x². The rounding
errors of the largest soon exceed its fixed regularisation, above all in the degenerate cliques of a
split block. A slack that is small beside x puts that off by several digits.
"""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import norm

import sdpjordan as sj

_STALLS = ("AlmostSolved", "NumericalError", "InsufficientProgress")
# Errors within this factor of the tolerance may pass the check as they are.
_SLACK = 100
# The length of s beside that of x. Relaxed power flows are solved from ten times this to a tenth.
_RATIO = 2e-3


class Rescaling(NamedTuple):
    """Each row is divided by its length, and c by `dual`."""

    rows: np.ndarray
    dual: float

    @classmethod
    def after(cls, problem: sj.Problem, options: sj.Options, found: sj.Solution) -> Self | None:
        """None unless the solve stalled on a matrix block, with the scaling left to us."""
        if found.message not in _STALLS or "equilibrate_enable" in options.solver_options:
            return None
        if found.x is None or found.s is None or sj.PSD not in map(type, problem.cones):
            return None
        with np.errstate(all="ignore"):
            dual = np.linalg.norm(found.s) / np.linalg.norm(found.x) / _RATIO
        is_short = error_of(problem, found) > _SLACK * options.tolerance
        if not (is_short and 0 < dual < np.inf):
            return None
        lengths = norm(problem.A, axis=1)
        return cls(np.where(lengths > 0, lengths, 1.0), float(dual))

    def problem(self, problem: sj.Problem) -> sj.Problem:
        A = sp.diags_array(1 / self.rows) @ problem.A
        return sj.Problem(problem.c / self.dual, A, problem.b / self.rows, problem.cones)

    def options(self, options: sj.Options) -> sj.Options:
        """Clarabel's measures are absolute below 1, and its own scaling would undo ours."""
        return replace(
            options,
            tolerance=options.tolerance / _SLACK,
            gap_tolerance=(options.gap_tolerance or options.tolerance) / max(self.dual, 1.0),
            solver_options={**options.solver_options, "equilibrate_enable": False},
        )

    def lift(self, found: sj.Solution) -> sj.Solution:
        if found.y is None or found.s is None:
            return found
        return replace(found, y=found.y * self.dual / self.rows, s=found.s * self.dual)


def error_of(problem: sj.Problem, found: sj.Solution) -> float:
    """The largest relative residual or gap of a claimed optimum."""
    if found.x is None or found.y is None or found.s is None:
        return np.inf
    A, b, c = problem.A, problem.b, problem.c
    with np.errstate(all="ignore"):
        value, bound = c @ found.x, b @ found.y
        primal = np.linalg.norm(A @ found.x - b) / (1 + np.abs(b).max())
        dual = np.linalg.norm(c - found.y @ A - found.s) / (1 + np.abs(c).max())
        errors = [primal, dual, abs(value - bound) / (1 + abs(value) + abs(bound))]
    return float(np.nan_to_num(np.max(errors), nan=np.inf))
