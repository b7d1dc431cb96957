"""The problem in a .task, .jtask or .ptf file. `sdpjordan.read` runs this in a child process."""

from pathlib import Path
from typing import Any

import mosek
import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan_mosek.translation import Translation


def parse(path: Path) -> dict[str, Any]:
    """The arrays of the continuous relaxation, and whether the task has integer variables."""
    with mosek.Task() as task:
        try:
            task.readdata(str(path))
        except mosek.Error as error:
            reason = " ".join(error.msg.replace(str(path), "the file").split())
            raise sj.InputError(
                f"MOSEK finds a fault in it: {reason[:200].rstrip('.')}."
            ) from error
        integers, count = task.getnumintvar(), task.getnumvar()
        task.putvartypelist(range(count), [mosek.variabletype.type_cont] * count)
        try:
            translation = Translation(task)
        except mosek.Error as error:
            raise sj.InputError(error.msg) from error
    problem = translation.problem
    P = sp.coo_array((0, 0) if problem.P is None else problem.P)
    return {
        "c": problem.c,
        "b": problem.b,
        "values": problem.A.data,
        "indices": problem.A.indices,
        "starts": problem.A.indptr,
        "kinds": np.array([type(cone).__name__ for cone in problem.cones], dtype=str),
        "sizes": np.array([cone.size for cone in problem.cones], dtype=int),
        "alphas": np.array([getattr(cone, "alpha", 0.0) for cone in problem.cones]),
        "P": P.data,
        "P places": np.array(P.coords),
        "P shape": P.shape,
        "maximize": problem.maximize,
        "offset": problem.offset,
        "integers": integers,
    }
