"""sdpjordan in CVXPY: `model.solve(solver=SDPJordan())`."""

from importlib.util import find_spec as _find_spec

import sdpjordan as _sj

if not _find_spec("cvxpy"):
    raise _sj.UnavailableError("CVXPY is not installed (pip install cvxpy).")

from sdpjordan_cvxpy.certificates import improving_ray, infeasibility_certificate
from sdpjordan_cvxpy.solver import SDPJordan

__all__ = ["SDPJordan", "improving_ray", "infeasibility_certificate"]
