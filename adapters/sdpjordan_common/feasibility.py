"""What a modelling tool means by "unbounded" and by a certificate."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import sdpjordan as sj
from sdpjordan_common.keywords import after


def with_feasibility(result: sj.Result, keywords: Mapping[str, Any]) -> tuple[sj.Result, bool]:
    """The result, and whether the model is known to have a feasible point.

    The ray shows only that the dual is infeasible. So the constraints are solved once more, without
    a cost. If they prove infeasible too, that result takes the place of the first.
    """
    if result.y is not None or result.x is None:
        return result, result.status == sj.Status.OPTIMAL
    given = result.reduction.original
    costless = sj.Problem(
        np.zeros_like(given.c), given.A, given.b, given.cones, maximize=given.maximize
    )
    found = sj.solve(costless, **after(result, {**keywords, "reuse": None}))
    if found.status == sj.Status.PRIMAL_INFEASIBLE:
        return found, False
    return result, found.status == sj.Status.OPTIMAL


def has_true_ray(result: sj.Result) -> bool:
    """A model can be infeasible, or unbounded, with no ray at all. A face then shows it."""
    is_proved = result.status in (sj.Status.PRIMAL_INFEASIBLE, sj.Status.DUAL_INFEASIBLE)
    return is_proved and not result.on_face
