"""PICOS's options as keywords of `sdpjordan.solve`."""

from typing import Any

import numpy as np

import sdpjordan as sj
from sdpjordan_common.keywords import DEFAULT_TOLERANCE, KEYWORDS, as_tolerance

#: PICOS warns of these, or raises under `strict_options`.
UNSUPPORTED = ("lp_root_method", "lp_node_method", "treememory", "max_fsb_nodes", "hotstart")


def known_keywords(keywords: dict[str, Any]) -> dict[str, Any]:
    if unknown := sorted(keywords.keys() - KEYWORDS):
        raise sj.InputError(f"Unknown keyword {unknown[0]!r}; use {', '.join(KEYWORDS)}.")
    return keywords


def solve_keywords(
    options: Any, problem: sj.Problem, given: dict[str, Any], objective: float = 0.0
) -> dict[str, Any]:
    """The keywords for a problem of about this optimal value, overridden by those `given`."""
    keywords: dict[str, Any] = {"verbose": options.verbosity > 0}
    for ours, theirs in (("time_limit", "timelimit"), ("max_iterations", "max_iterations")):
        keywords[ours] = None if options[theirs] is None else max(options[theirs], 0)
    if "tolerance" not in given:
        primal = _tolerance(options, "prim_fsb", problem.b)
        keywords["tolerance"] = min(primal, _tolerance(options, "dual_fsb", problem.c))
        keywords["gap_tolerance"] = _tolerance(options, "ipm_opt", objective)
    return keywords | given


def _tolerance(options: Any, name: str, data: Any) -> float:
    """Ours are relative to 1 + the data's size, so a wide absolute one is divided by that."""
    tolerance = options[f"rel_{name}_tol"] or DEFAULT_TOLERANCE
    if absolute := options.nondefaults.get(f"abs_{name}_tol"):
        size = 1 + float(np.max(np.abs(data), initial=0))
        tolerance = min(absolute, max(tolerance, absolute / size))
    return as_tolerance(tolerance)
