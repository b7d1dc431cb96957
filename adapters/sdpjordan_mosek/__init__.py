"""MOSEK as a back end for sdpjordan, and as a source of problems."""

from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from typing import TYPE_CHECKING as _TYPE_CHECKING

import sdpjordan as _sj
from sdpjordan_mosek.backend import MosekBackend

if _TYPE_CHECKING:
    from sdpjordan_mosek.export import MosekForm, to_mosek
    from sdpjordan_mosek.optimizing import optimize

__all__ = ["MosekBackend", "MosekForm", "optimize", "to_mosek"]

# These import MOSEK, which listing the back ends must not do.
_HOMES = {"MosekForm": "export", "to_mosek": "export", "optimize": "optimizing"}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if not _find_spec("mosek"):
            raise _sj.UnavailableError("MOSEK is not installed (pip install mosek).")
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
