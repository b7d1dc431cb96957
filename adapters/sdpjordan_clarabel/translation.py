"""A problem in Clarabel's terms, and Clarabel's answer in ours.

Clarabel minimises q·v subject to A v + s = b with s in its cones. That is our dual: v is y, its s
is our s, and its multiplier z is our x. Both store a PSD block in the same way.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import clarabel
import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan_clarabel.cones import NAMES

# Clarabel's primal is our dual, so the two kinds of infeasibility trade names.
_STATUSES = {
    "Solved": sj.Status.OPTIMAL,
    "PrimalInfeasible": sj.Status.DUAL_INFEASIBLE,
    "AlmostPrimalInfeasible": sj.Status.DUAL_INFEASIBLE,
    "DualInfeasible": sj.Status.PRIMAL_INFEASIBLE,
    "AlmostDualInfeasible": sj.Status.PRIMAL_INFEASIBLE,
    "MaxIterations": sj.Status.LIMIT_REACHED,
    "MaxTime": sj.Status.LIMIT_REACHED,
    "CallbackTerminated": sj.Status.LIMIT_REACHED,
    "Unsolved": sj.Status.FAILED,
}


@dataclass(frozen=True, eq=False)
class ClarabelForm:
    """The arguments of `clarabel.DefaultSolver`, and the way back from its solution."""

    P: sp.csc_array
    q: np.ndarray
    A: sp.csc_array
    b: np.ndarray
    cones: list[Any]
    _lift: Callable[[sj.Solution], sj.Solution] = field(repr=False)

    @property
    def arguments(self) -> tuple[Any, ...]:
        """(P, q, A, b, cones), to be followed by the settings."""
        return self.P, self.q, self.A, self.b, self.cones

    @property
    def _views(self) -> tuple[Any, ...]:
        """The same arguments, for a third less set-up.

        Clarabel copies arrays entry by entry, and a memory view yields plain numbers.
        """
        return _view(self.P), self.q.data, _view(self.A), self.b.data, self.cones

    def read(self, solution: Any) -> sj.Solution:
        """A `clarabel.DefaultSolution` as a solution of the problem, unchecked."""
        return self._read(solution, str(solution.status))

    def _read(self, solution: Any, word: str) -> sj.Solution:
        x, y, s = np.array(solution.z), np.array(solution.x), np.array(solution.s)
        status = _STATUSES.get(word, sj.Status.INACCURATE)
        return self._lift(sj.Solution(status, x, y, s, word, iterations=solution.iterations))


def to_clarabel(problem: sj.Problem) -> ClarabelForm:
    """Any problem in Clarabel's form, with one variable for each row.

    Clarabel is given the dual, so its objective is not the problem's: `read` the solution back.
    """
    conversion = sj.convert(problem, NAMES)
    form = native_form(sj.Inequalities(conversion.problem, quadratic=False))
    return replace(
        form,
        P=form.P.copy(),
        A=form.A.copy(),
        _lift=lambda found: conversion.lift(form._lift(found)),
    )


def native_form(dual: sj.Inequalities) -> ClarabelForm:
    made = {cone: _native(cone) for cone in set(dual.cones)}
    P = _zero(len(dual.q)) if dual.P is None else dual.P
    return ClarabelForm(P, dual.q, dual.G, dual.h, [made[c] for c in dual.cones], dual.read)


def _view(matrix: sp.csc_array) -> object:
    if not matrix.has_canonical_format:
        return matrix
    parts = {name: getattr(matrix, name).data for name in ("data", "indices", "indptr")}
    return SimpleNamespace(**parts, shape=matrix.shape, has_canonical_format=True)


def _native(cone: sj.Cone) -> Any:
    kind = getattr(clarabel, NAMES[type(cone)])
    if isinstance(cone, sj.Power):
        return kind(cone.alpha)
    return kind() if isinstance(cone, sj.Exponential) else kind(cone.size)


@lru_cache(maxsize=1)
def _zero(order: int) -> sp.csc_array:
    return sp.csc_array((order, order))
