"""The keywords of `sdpjordan.solve`, as the modelling tools pass them on."""

import inspect
import sys
from collections.abc import Mapping
from typing import Any

import sdpjordan as sj

KEYWORDS = tuple(inspect.signature(sj.solve).parameters)[1:]
DEFAULT_TOLERANCE = sj.Options().tolerance


def as_tolerance(value: float) -> float:
    """Other solvers take any number for a tolerance, and we only one between 0 and 1."""
    return min(max(value, sys.float_info.epsilon), 0.5)


def after(result: sj.Result, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords for a further solve, which has only the time that this result has left."""
    if (limit := keywords.get("time_limit")) is None:
        return dict(keywords)
    return {**keywords, "time_limit": max(limit - sum(result.timings.values()), 0.0)}
