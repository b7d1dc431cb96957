"""sdpjordan in PICOS: after this import, `model.solve(solver="sdpjordan")` works."""

from importlib.util import find_spec as _find_spec

import sdpjordan as _sj

if not _find_spec("picos"):
    raise _sj.UnavailableError("PICOS is not installed (pip install picos).")

import picos as _picos

# PICOS has no public way to give a solver a name, or to read a model's coefficients quickly.
if not (
    hasattr(_picos.solvers, "_solvers")
    and hasattr(_picos.expressions.AffineExpression, "_linear_coefs")
    and hasattr(_picos.expressions.AffineExpression, "_constant_coef")
    and hasattr(_picos.expressions.QuadraticExpression, "_sparse_quads")
):
    raise _sj.UnavailableError(
        f"sdpjordan does not work with PICOS {_picos.__version__} (pip install 'picos==2.6.*')."
    )

from sdpjordan_picos.defaults import as_default
from sdpjordan_picos.invariants import invariant_psd
from sdpjordan_picos.models import exact_values, from_picos
from sdpjordan_picos.solver import SDPJordanSolver as _Solver
from sdpjordan_picos.solver import configure
from sdpjordan_picos.tracing import origins
from sdpjordan_picos_backend.backend import PicosBackend
from sdpjordan_picos_backend.export import PicosForm, to_picos

__all__ = [
    "PicosBackend",
    "PicosForm",
    "as_default",
    "configure",
    "exact_values",
    "from_picos",
    "invariant_psd",
    "origins",
    "to_picos",
]

_picos.solvers._solvers["sdpjordan"] = _Solver
