"""A task's parameters as keywords of `sdpjordan.solve`."""

from functools import cache
from typing import Any

import mosek

from sdpjordan_common.keywords import as_tolerance

# The interior-point method has one set of tolerances for each type of problem.
_PREFIXES = {mosek.problemtype.lo: "intpnt_tol", mosek.problemtype.qo: "intpnt_qo_tol"}


def solve_keywords(task: mosek.Task, given: dict[str, Any]) -> dict[str, Any]:
    """The keywords that the parameters stand for, overridden by those `given`."""
    keywords: dict[str, Any] = {}
    if (limit := task.getdouparam(mosek.dparam.optimizer_max_time)) >= 0:
        keywords["time_limit"] = limit
    # The default suits an interior-point method, and would cut any other short.
    if (steps := task.getintparam(mosek.iparam.intpnt_max_iterations)) != _default_steps():
        keywords["max_iterations"] = steps
    if "tolerance" not in given:
        prefix = _PREFIXES.get(task.getprobtype(), "intpnt_co_tol")
        primal, dual, gap = (
            as_tolerance(task.getdouparam(mosek.dparam(f"{prefix}_{name}")))
            for name in ("pfeas", "dfeas", "rel_gap")
        )
        keywords |= {"tolerance": min(primal, dual), "gap_tolerance": gap}
    return keywords | given


@cache
def _default_steps() -> int:
    with mosek.Task() as task:
        return task.getintparam(mosek.iparam.intpnt_max_iterations)
