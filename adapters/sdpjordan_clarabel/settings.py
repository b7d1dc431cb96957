"""A user's `clarabel.DefaultSettings` as keywords of `sdpjordan.solve`."""

import sys
from typing import Any

import clarabel

_TOLERANCES = ("tol_feas", "tol_gap_abs", "tol_gap_rel")


def solve_keywords(settings: Any, given: dict[str, Any]) -> dict[str, Any]:
    """The keywords that the settings stand for, overridden by those `given`."""
    loosest = max(getattr(settings, name) for name in _TOLERANCES)
    keywords = {
        "solver": "clarabel",
        "tolerance": min(max(loosest, sys.float_info.epsilon), 0.5),
        "time_limit": settings.time_limit,
        "verbose": settings.verbose,
    } | given
    if keywords["solver"] != "clarabel":
        return keywords
    # A value that the keywords already imply is no request, so the back end may improve on it.
    implied = _values(clarabel.DefaultSettings())
    implied |= {"time_limit": settings.time_limit, "verbose": settings.verbose}
    implied |= dict.fromkeys(_TOLERANCES, loosest)
    requests = {name: value for name, value in _values(settings).items() if value != implied[name]}
    return keywords | {"solver_options": requests | dict(given.get("solver_options") or {})}


def copy_of(settings: Any) -> Any:
    copy = clarabel.DefaultSettings()
    for name, value in _values(settings).items():
        setattr(copy, name, value)
    return copy


def _values(settings: Any) -> dict[str, Any]:
    names = [name for name in dir(clarabel.DefaultSettings) if not name.startswith("_")]
    return {name: getattr(settings, name) for name in names if name != "default"}
