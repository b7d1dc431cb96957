"""A Clarabel model as a problem, and a result in that model's terms."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import clarabel
import numpy as np

import sdpjordan as sj
from sdpjordan_clarabel.cones import NAMES
from sdpjordan_clarabel.data import symmetric
from sdpjordan_common.updates import updated

_KINDS = {getattr(clarabel, name): kind for kind, name in NAMES.items()}


def cones_of(cones: list[Any]) -> list[sj.Cone] | None:
    """Clarabel's cones as ours, with `Free` for zero rows, or None if we lack one of them."""
    try:
        return [_cone(cone) for cone in cones]
    except (KeyError, sj.InputError):
        return None


def _cone(cone: Any) -> sj.Cone:
    kind = _KINDS[type(cone)]
    if kind is sj.Power:
        return sj.Power(cone.α)
    return sj.Exponential() if kind is sj.Exponential else kind(cone.dim)


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise x·Px/2 + q·x subject to A x + s = b, with s in the cones. P is None if it is zero.

    `kept` lists the rows in the problem's order: the equations, then the other finite rows.
    """

    problem: sj.Problem
    P: Any
    q: np.ndarray
    b: np.ndarray
    kept: np.ndarray
    equations: int

    @classmethod
    def of(cls, P: Any, q: np.ndarray, A: Any, b: np.ndarray, duals: list[sj.Cone]) -> Self | None:
        """The model, or None if its data are not finite. Raises if it is not convex."""
        P = symmetric(P) if P.count_nonzero() else None
        dimensions = np.array([cone.dimension for cone in duals], dtype=int)
        block = np.repeat(np.arange(len(duals)), dimensions)
        is_equation = np.array([type(cone) is sj.Free for cone in duals], bool)[block]
        is_scalar = np.array([type(cone) is sj.Nonnegative for cone in duals], bool)[block]
        is_void = is_scalar & (b >= clarabel.get_infinity())
        voids = np.bincount(block[is_void], minlength=len(duals)).tolist()
        slacks = [
            sj.Nonnegative(cone.size - void) if void else cone
            for cone, void in zip(duals, voids, strict=True)
            if type(cone) is not sj.Free
        ]
        equal, conic = np.flatnonzero(is_equation), np.flatnonzero(~is_equation & ~is_void)
        kept, rows = np.concatenate([equal, conic]), A.tocsr()
        if not all(
            np.isfinite(part).all() for part in (q, A.data, b[kept], () if P is None else P.data)
        ):
            return None
        problem = sj.Problem.from_inequalities(
            q, rows[conic], b[conic], slacks, rows[equal], b[equal], P=P
        )
        return cls(problem, P, q, b, kept, len(equal))

    def again(self, q: np.ndarray, b: np.ndarray) -> Self | None:
        """The model with another q and b, unless a row is void or an entry not finite."""
        is_plain = len(self.kept) == len(b) and np.all(np.abs(b) < clarabel.get_infinity())
        if not (is_plain and np.isfinite(q).all()):
            return None
        return replace(self, problem=updated(self.problem, q, b[self.kept], 1.0), q=q, b=b)

    def fields(self, result: sj.Result) -> dict[str, Any]:
        """The vectors, objectives and residuals of a `clarabel.DefaultSolution`."""
        count, conic = len(self.q), self.kept[self.equations :]
        x, z = np.zeros(count), np.zeros(len(self.b))
        s = np.full(len(self.b), clarabel.get_infinity())
        s[self.kept], b = 0.0, self.b[self.kept]
        # The quadratic objective's cone has a share in a ray's gain, so the rest is scaled anew.
        if result.x is not None:
            point = result.x[: count + len(conic)]
            point = point if result.y is not None else _unit_gain(point, self.q @ point[:count])
            x, s[conic] = point[:count], point[count:]
        if result.y is not None:
            y = -result.y[: len(b)]
            z[self.kept] = y if result.x is not None else _unit_gain(y, b @ y)
        fields: dict[str, Any] = {"x": x.tolist(), "s": s.tolist(), "z": z.tolist()}
        if result.objective is None:
            return fields | dict.fromkeys(("obj_val", "obj_val_dual", "r_prim", "r_dual"), math.nan)
        errors, curvature = list(result.errors), 0.0 if self.P is None else x @ (self.P @ x) / 2
        return fields | {
            "obj_val": float(self.q @ x + curvature),
            "obj_val_dual": -float(b @ z[self.kept] + curvature),
            "r_prim": max(errors[:2]),
            "r_dual": max(errors[2:4]),
        }


def _unit_gain(ray: np.ndarray, cost: float) -> np.ndarray:
    return ray / -cost if cost < 0 else ray


def status_of(result: sj.Result, settings: Any, steps: int, stopped: bool) -> Any:
    """The `clarabel.SolverStatus` for a result that was allowed `steps`, or `stopped` by a user."""
    statuses = clarabel.SolverStatus
    if result.status == sj.Status.LIMIT_REACHED:
        if stopped:
            return statuses.CallbackTerminated
        used_up = result.iterations is not None and result.iterations >= steps
        return statuses.MaxIterations if used_up else statuses.MaxTime
    if result.status != sj.Status.INACCURATE:
        return {
            sj.Status.OPTIMAL: statuses.Solved,
            sj.Status.PRIMAL_INFEASIBLE: statuses.PrimalInfeasible,
            sj.Status.DUAL_INFEASIBLE: statuses.DualInfeasible,
            sj.Status.FAILED: statuses.NumericalError,
        }[result.status]
    is_ray = result.objective is None
    nearly = settings.reduced_tol_infeas_rel if is_ray else settings.reduced_tol_feas
    if result.largest_error is None or result.largest_error > nearly:
        return statuses.InsufficientProgress
    if result.x is None:
        return statuses.AlmostPrimalInfeasible
    return statuses.AlmostDualInfeasible if result.y is None else statuses.AlmostSolved
