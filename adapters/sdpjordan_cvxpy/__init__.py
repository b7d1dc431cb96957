"""sdpjordan in CVXPY: after this import, `model.solve(solver="SDPJORDAN")` works."""

from importlib.util import find_spec as _find_spec

import sdpjordan as _sj

if not _find_spec("cvxpy"):
    raise _sj.UnavailableError("CVXPY is not installed (pip install cvxpy).")

import cvxpy as _cp
from numpy.lib import NumpyVersion as _Version

# Earlier versions halve the dual of a complex semidefinite constraint, or lack what is imported.
if _Version(_cp.__version__) < "1.9.2":
    raise _sj.UnavailableError(
        f"CVXPY {_cp.__version__} is too old for sdpjordan (pip install 'cvxpy>=1.9.2')."
    )

try:
    from sdpjordan_cvxpy.certificates import improving_ray, infeasibility_certificate
    from sdpjordan_cvxpy.defaults import as_default
    from sdpjordan_cvxpy.defaults import register as _register
    from sdpjordan_cvxpy.invariants import invariant_psd
    from sdpjordan_cvxpy.models import exact_values, from_cvxpy
    from sdpjordan_cvxpy.solver import SDPJordan
    from sdpjordan_cvxpy.tracing import origins
except ImportError as _error:
    # A solver's interface is built from CVXPY's inner modules, which a later version may move.
    if not (_error.name or "").startswith("cvxpy"):
        raise
    raise _sj.UnavailableError(
        f"sdpjordan does not work with CVXPY {_cp.__version__} (pip install 'cvxpy==1.9.*')."
    ) from _error

__all__ = [
    "SDPJordan",
    "as_default",
    "exact_values",
    "from_cvxpy",
    "improving_ray",
    "infeasibility_certificate",
    "invariant_psd",
    "origins",
]

_register()
