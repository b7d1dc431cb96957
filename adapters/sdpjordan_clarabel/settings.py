"""A user's `clarabel.DefaultSettings` as keywords of `sdpjordan.solve`."""

from typing import Any

import clarabel

from sdpjordan_clarabel.cones import MERGING, UNSAFE_MERGING
from sdpjordan_common.keywords import as_tolerance

_DEFAULTS = clarabel.DefaultSettings()
_NAMES = [name for name in dir(_DEFAULTS) if not name.startswith("_") and name != "default"]


def solve_keywords(settings: Any, given: dict[str, Any]) -> dict[str, Any]:
    """The keywords that the settings stand for, overridden by those `given`."""
    is_clarabel = given.get("solver", "clarabel") == "clarabel"
    # Only Clarabel can be told an absolute gap. As a relative one it could be far too wide.
    gaps = settings.tol_gap_rel, settings.tol_gap_abs
    gap = max(gaps) if is_clarabel else gaps[0] or min(gaps[1], _DEFAULTS.tol_gap_rel)
    keywords = {
        "solver": "clarabel",
        "tolerance": as_tolerance(settings.tol_feas),
        "gap_tolerance": None if "tolerance" in given else as_tolerance(gap),
        # The default suits an interior-point method, and would cut any other short.
        "max_iterations": None if settings.max_iter == _DEFAULTS.max_iter else settings.max_iter,
        "time_limit": max(0.0, settings.time_limit),
        "verbose": settings.verbose,
        "chordal": None if settings.chordal_decomposition_enable else False,
    } | given
    if not is_clarabel:
        return keywords
    # A value that the keywords already imply is no request, so the back end may improve on it.
    values = _values(settings)
    implied = _values(_DEFAULTS) | dict.fromkeys(("tol_gap_abs", "tol_gap_rel"), gap)
    covered = ["time_limit", "verbose", "tol_feas", "max_iter"]
    covered += (
        ["tol_gap_abs", "tol_gap_rel"] if given.keys() & {"tolerance", "gap_tolerance"} else []
    )
    implied |= {name: values[name] for name in covered}
    requests = {name: value for name, value in values.items() if value != implied[name]}
    return keywords | {"solver_options": requests | dict(given.get("solver_options") or {})}


def copy_of(settings: Any) -> Any:
    copy = clarabel.DefaultSettings()
    for name, value in _values(settings).items():
        setattr(copy, name, value)
    return copy


def made_safe(settings: Any) -> Any:
    """The settings for a solver of Clarabel's own, with a way to merge cliques that ends."""
    copy = copy_of(settings)
    if copy.chordal_decomposition_merge_method == UNSAFE_MERGING:
        copy.chordal_decomposition_merge_method = MERGING
    return copy


def _values(settings: Any) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in _NAMES}
