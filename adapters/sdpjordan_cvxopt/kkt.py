"""The choice among CVXOPT's KKT solvers, and the time limit that CVXOPT lacks."""

import math
from collections.abc import Callable
from typing import Any

from cvxopt import base, blas, misc

import sdpjordan as sj
from sdpjordan_cvxopt.translation import CvxoptForm

_METHODS = ("chol", "chol2", "qr", "ldl", "ldl2")

# CVXOPT refines each solve once. Above the first relative residual, a step of Cholesky can still
# leave the iterate infeasible by 2e-8. Above the second, further steps would only ruin it.
_ACCURATE = 1e-6
_USELESS = 0.02


class KktSolver:
    """A `kktsolver` for `conelp`, which returns its last iterate when a factorisation fails.

    Cholesky is the fastest method, but squares the condition number and so can spoil the last few
    steps. Unless a method is named, it is used while it is accurate, and QR from then on.
    """

    def __init__(
        self, form: CvxoptForm, method: str | None, monitor: Callable[[int, None], bool]
    ) -> None:
        if method not in (None, *_METHODS):
            raise sj.InputError(f"kktsolver must be one of {', '.join(_METHODS)}, not {method!r}.")
        self._form, self._monitor, self._steps = form, monitor, 0
        self._prepare(method or ("chol" if form.dims["q"] or form.dims["s"] else "chol2"))
        self._may_change = method is None
        self.timed_out = False

    def __call__(self, scaling: dict[str, Any]) -> Any:
        # The first factorisation gives the starting point, without which there is no iterate.
        if self._steps and self._monitor(self._steps - 1, None):
            self.timed_out = True
            raise ArithmeticError("time limit")
        solve, residual = self._factorise(scaling)
        if self._may_change and not residual <= _ACCURATE:
            self._may_change = False
            self._prepare("qr")
            solve, residual = self._factorise(scaling)
        if not residual <= _USELESS:
            raise ArithmeticError("no accuracy left")
        self._steps += 1
        return solve

    def _prepare(self, method: str) -> None:
        form = self._form
        self._factor = getattr(misc, f"kkt_{method}")(form.G, form.dims, form.A)

    def _factorise(self, scaling: dict[str, Any]) -> tuple[Any, float]:
        """A solver for the system, and its residual for (-c, b, h), which every step solves for.

        The residual is relative, since the form scales its data to length 1.
        """
        form, dims = self._form, self._form.dims
        try:
            solve = self._factor(scaling)
            v, y, scaled_z = -form.c, +form.b, +form.h
            solve(v, y, scaled_z)
        except ArithmeticError:
            return None, math.inf
        # The equations are Aᵀy + Gᵀz + c = 0 and G v - WᵀW z - h = 0, and scaled_z is W z.
        z, dual, primal = +scaled_z, +form.c, scaled_z
        misc.scale(z, scaling, inverse="I")
        misc.sgemv(form.G, z, dual, dims, trans="T", beta=1.0)
        base.gemv(form.A, y, dual, trans="T", beta=1.0)
        misc.scale(primal, scaling, trans="T")
        blas.axpy(form.h, primal)
        misc.sgemv(form.G, v, primal, dims, beta=-1.0)
        return solve, max(blas.nrm2(dual), misc.snrm2(primal, dims))
