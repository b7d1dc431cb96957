"""The tasks that are not over symmetric cones."""

import mosek

import sdpjordan as sj


class UnsupportedTaskError(mosek.Error, sj.InputError):
    """A `mosek.Error`, so that code written for `task.optimize()` catches it."""


def unsupported(kind: str) -> UnsupportedTaskError:
    message = f"sdpjordan takes linear, second-order and semidefinite constraints, not {kind}."
    return UnsupportedTaskError(mosek.rescode.err_invalid_problem_type, message)


def require_continuous_conic(task: mosek.Task) -> None:
    """Refuse what no cone describes. Cones of the wrong kind are refused as they are read."""
    if task.getnumintvar():
        raise unsupported("integer variables")
    if task.getnumdjc():
        raise unsupported("disjunctive constraints")
    if task.getnumqobjnz():
        raise unsupported("a quadratic objective (write it with a rotated quadratic cone)")
    if task.getprobtype() not in (mosek.problemtype.lo, mosek.problemtype.conic):
        raise unsupported("quadratic constraints (write them with rotated quadratic cones)")
