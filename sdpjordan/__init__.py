"""A Jordan-algebra presolver for semidefinite, second-order-cone and linear programs."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from sdpjordan.backends.cost import Estimate, Shape
    from sdpjordan.backends.protocol import Backend, Options
    from sdpjordan.comparison.comparing import compare
    from sdpjordan.formats.files import read, write
    from sdpjordan.formats.maps import load_map, save_map
    from sdpjordan.model.cones import (
        PSD,
        Cone,
        Free,
        HermitianPSD,
        Nonnegative,
        QuaternionPSD,
        RotatedSecondOrder,
        SecondOrder,
    )
    from sdpjordan.model.errors import Error, InputError, TooLargeError, UnavailableError
    from sdpjordan.model.problem import Problem
    from sdpjordan.model.solution import Solution, Status
    from sdpjordan.model.vectorization import smat, svec
    from sdpjordan.presolve.conversion import convert
    from sdpjordan.presolve.reducing import reduce
    from sdpjordan.presolve.reduction import Reduction
    from sdpjordan.presolve.result import Result
    from sdpjordan.presolve.solving import solve

# Names are imported on first use, so that `sdpjordan --help` does not wait for SciPy.
_HOMES = {
    "backends.cost": ("Estimate", "Shape"),
    "backends.protocol": ("Backend", "Options"),
    "comparison.comparing": ("compare",),
    "formats.files": ("read", "write"),
    "formats.maps": ("load_map", "save_map"),
    "model.cones": (
        "Cone",
        "Free",
        "Nonnegative",
        "SecondOrder",
        "RotatedSecondOrder",
        "PSD",
        "HermitianPSD",
        "QuaternionPSD",
    ),
    "model.errors": ("Error", "InputError", "TooLargeError", "UnavailableError"),
    "model.problem": ("Problem",),
    "model.solution": ("Solution", "Status"),
    "model.vectorization": ("smat", "svec"),
    "presolve.conversion": ("convert",),
    "presolve.reducing": ("reduce",),
    "presolve.reduction": ("Reduction",),
    "presolve.result": ("Result",),
    "presolve.solving": ("solve",),
}

__all__ = [
    "PSD",
    "Backend",
    "Cone",
    "Error",
    "Estimate",
    "Free",
    "HermitianPSD",
    "InputError",
    "Nonnegative",
    "Options",
    "Problem",
    "QuaternionPSD",
    "Reduction",
    "Result",
    "RotatedSecondOrder",
    "SecondOrder",
    "Shape",
    "Solution",
    "Status",
    "TooLargeError",
    "UnavailableError",
    "compare",
    "convert",
    "load_map",
    "read",
    "reduce",
    "save_map",
    "smat",
    "solve",
    "svec",
    "write",
]

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(_import_module(f"{__name__}.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
