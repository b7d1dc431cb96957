"""Clarabel as a back end for sdpjordan, and as a source of problems."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from sdpjordan_clarabel.solver import DefaultSolution, DefaultSolver
    from sdpjordan_clarabel.translation import ClarabelForm, to_clarabel

__all__ = ["ClarabelForm", "DefaultSolution", "DefaultSolver", "to_clarabel"]


def __getattr__(name: str) -> object:
    # Imported on first use, so that listing the back ends does not load Clarabel.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "solver" if name.startswith("Default") else "translation"
    return getattr(_import_module(f"{__name__}.{home}"), name)
