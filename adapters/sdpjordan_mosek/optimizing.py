"""What a MOSEK user calls in place of `task.optimize()`."""

from typing import Any

import mosek

import sdpjordan as sj
from sdpjordan_mosek.backend import CONIC_TOLERANCES, LINEAR_TOLERANCES
from sdpjordan_mosek.translation import Translation


def optimize(task: mosek.Task, **keywords: Any) -> sj.Result:
    """Solve a task and store the answer as its interior-point solution. Needs no licence.

    The keywords are those of `sdpjordan.solve`, and override the task's parameters. MOSEK keeps
    the status of a stored solution at unknown: read `status` from the result instead.
    """
    if not isinstance(task, mosek.Task):
        raise sj.InputError(f"The task must be a mosek.Task, not {type(task).__name__}.")
    translation = Translation(task)
    result = sj.solve(translation.problem, **(_keywords(task) | keywords))
    translation.insert(result)
    if task.getintparam(mosek.iparam.log) > 0 and task.solutiondef(mosek.soltype.itr):
        task.solutionsummary(mosek.streamtype.log)  # Silent unless a stream is attached.
    return result


def _keywords(task: mosek.Task) -> dict[str, Any]:
    """The task's time limit, and the tightest of the tolerances that its user has changed."""
    keywords = {}
    if (limit := task.getdouparam(mosek.dparam.optimizer_max_time)) >= 0:
        keywords["time_limit"] = limit
    names = LINEAR_TOLERANCES if task.getprobtype() == mosek.problemtype.lo else CONIC_TOLERANCES
    with mosek.Task() as default:
        pairs = [(task.getdouparam(p), default.getdouparam(p)) for p in map(mosek.dparam, names)]
    if changed := [value for value, usual in pairs if value != usual]:
        keywords["tolerance"] = min(changed)
    return keywords
