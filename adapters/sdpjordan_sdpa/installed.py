"""SDPA with its package's defaults, in this process, which any error of SDPA's ends.

`sdpap.solve` makes this call, and then spends up to twenty times as long on eigenvalues of its own.
"""

from typing import Any

import scipy.sparse as sp
import sdpap
from sdpap.sdpacall.sdpacall import solve_sdpa

import sdpjordan as sj
from sdpjordan_common.packages import Call
from sdpjordan_sdpa.process import storage

_CLAIMS = {
    "pdOPT": sj.Status.OPTIMAL,
    **dict.fromkeys(("pINF_dFEAS", "dUNBD", "pdINF"), sj.Status.PRIMAL_INFEASIBLE),
    **dict.fromkeys(("pFEAS_dINF", "pUNBD"), sj.Status.DUAL_INFEASIBLE),
}


def as_installed(problem: sj.Problem, options: sj.Options) -> Call:
    for key in options.solver_options.keys() - sdpap.param().keys():
        raise sj.InputError(f"SDPA has no option {key!r}.")
    lower, sizes = storage(problem.cones)
    both = lower.maximum(storage(problem.cones, upper=True)[0])
    A, b, c = map(
        sp.csc_matrix, (problem.A @ both, problem.b[:, None], both.T @ problem.c[:, None])
    )
    settings = sdpap.param({"print": "no", **options.solver_options})

    def read(answer: Any) -> sj.Solution:
        x, y, _, info = answer
        phase, steps = info["phasevalue"], info["iteration"]
        found = both @ x.toarray().ravel(), y.toarray().ravel(), None, phase
        return sj.Solution(_CLAIMS.get(phase, sj.Status.INACCURATE), *found, iterations=steps)

    return lambda: solve_sdpa(A, b, c, sdpap.SymCone(**sizes), settings), read
