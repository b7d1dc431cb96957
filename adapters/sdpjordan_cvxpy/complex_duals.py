"""Dual values and certificates for complex models.

CVXPY makes a model real before a solver sees it, and its way back falls short twice: it drops a
certificate, and it reads only half of the real matrix that stands for a Hermitian dual. It offers
a solver no hook there, so that one method is wrapped. Other solvers' solutions pass unchanged.
"""

from collections import defaultdict
from functools import wraps
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.constraints import PSD
from cvxpy.reductions.complex2real.complex2real import Complex2Real
from cvxpy.reductions.solution import Solution

import sdpjordan as sj


def install() -> None:
    original = Complex2Real.invert

    @wraps(original)
    def invert(self: Complex2Real, solution: Solution, inverse_data: Any) -> Solution:
        if not isinstance((solution.attr or {}).get(settings.EXTRA_STATS), sj.Result):
            return original(self, solution, inverse_data)
        duals = _balanced(solution.dual_vars, inverse_data.id2cons)
        inverted = original(self, solution, inverse_data)
        # Dual values are mapped only along with a point, so a stand-in is supplied.
        stand_in = Solution(settings.OPTIMAL, 0.0, defaultdict(float), duals, {})
        inverted.dual_vars = original(self, stand_in, inverse_data).dual_vars
        return inverted

    Complex2Real.invert = invert  # type: ignore[method-assign]


def _balanced(duals: dict[int, Any], constraints: dict[int, Any]) -> dict[int, Any]:
    """Average each embedded dual Z with J Z Jᵀ, J being multiplication by i.

    The average is as good a multiplier, and has the form [[Re, -Im], [Im, Re]] that CVXPY assumes.
    """
    balanced = dict(duals)
    for key, constraint in constraints.items():
        if key in duals and isinstance(constraint, PSD) and constraint.is_complex():
            Z, n = duals[key], constraint.shape[-1]
            turned = np.block([[Z[n:, n:], -Z[n:, :n]], [-Z[:n, n:], Z[:n, :n]]])
            balanced[key] = (Z + turned) / 2
    return balanced
