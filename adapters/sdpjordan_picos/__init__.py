"""sdpjordan in PICOS: after this import, `model.solve(solver="sdpjordan")` works."""

from importlib.util import find_spec as _find_spec

import sdpjordan as _sj

if not _find_spec("picos"):
    raise _sj.UnavailableError("PICOS is not installed (pip install picos).")

import picos as _picos

from sdpjordan_picos.solver import SDPJordanSolver as _Solver
from sdpjordan_picos.solver import configure, from_picos
from sdpjordan_picos_backend.backend import PicosBackend
from sdpjordan_picos_backend.export import PicosForm, to_picos

__all__ = ["PicosBackend", "PicosForm", "configure", "from_picos", "to_picos"]

# PICOS has no public way to give a solver a name.
_picos.solvers._solvers["sdpjordan"] = _Solver
