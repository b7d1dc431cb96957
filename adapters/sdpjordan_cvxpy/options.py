"""The options that scripts give to CVXPY's solvers, as keywords of `sdpjordan.solve`."""

import inspect
import sys
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import sdpjordan as sj
from sdpjordan_cvxpy.tuning import owner

_OWN = tuple(inspect.signature(sj.solve).parameters)[1:]
_DEFAULT_TOLERANCE = sj.Options().tolerance

_ACCURACY = ("eps", "eps_abs", "eps_rel")
_FEASIBILITY = ("tol_feas", "feastol", "epsilonDash")
_GAP = ("tol_gap_rel", "tol_gap", "reltol", "epsilonStar")
_ABSOLUTE_GAP = ("tol_gap_abs", "abstol")
_ITERATIONS = ("max_iter", "max_iters", "maxiters", "maxIteration")
_SECONDS = ("time_limit_secs", "time_limit_sec", "max_time")
_NUMBERS = frozenset(_ACCURACY + _FEASIBILITY + _GAP + _ABSOLUTE_GAP + _ITERATIONS + _SECONDS)


def overridden(keywords: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords after these options, among which ours win over those of other solvers."""
    own = {name: value for name, value in options.items() if name in _OWN}
    found = {**keywords, **own}
    if len(own) == len(options):
        return found
    parameters = options.get("mosek_params") or {}
    numbers = _of_mosek(parameters) | _numbers(options)
    accuracy = {} if "tolerance" in own else _accuracy(numbers, keywords)
    found |= accuracy | _limits(numbers) | own
    others, named = sorted(options.keys() - _OWN - _NUMBERS), found.get("solver", "auto")
    if unknown := [name for name in others if owner(name) is None]:
        raise sj.InputError(
            f"SDPJordan has no option {unknown[0]!r}; it has {', '.join(_OWN)}, "
            "and takes those of CVXPY's usual solvers."
        )
    tuning = {name: options[name] for name in others if owner(name) == named}
    if tuning := parameters if named == "mosek" else tuning:
        found["solver_options"] = {**(found.get("solver_options") or {}), **tuning}
    return found


def _numbers(options: Mapping[str, Any]) -> dict[str, float]:
    given = {name: options[name] for name in _NUMBERS & options.keys() if options[name] is not None}
    for name, value in given.items():
        if not isinstance(value, Real) or value != value:
            raise sj.InputError(f"The option {name} must be a number, not {value!r}.")
    return given


def _of_mosek(parameters: Mapping[Any, Any]) -> dict[str, float]:
    """MOSEK's parameters under other solvers' names. A key is a string or one of its constants."""
    given = {str(key).lower().split("par_")[-1].split(".")[-1]: v for key, v in parameters.items()}
    found = {
        ours: float(given[theirs])
        for theirs, ours in [
            ("intpnt_co_tol_rel_gap", "tol_gap_rel"),
            ("intpnt_max_iterations", "max_iter"),
            ("optimizer_max_time", "max_time"),
        ]
        if theirs in given
    }
    sides = ("intpnt_co_tol_pfeas", "intpnt_co_tol_dfeas")
    if given.keys() & sides:
        found["tol_feas"] = min(float(given.get(side, _DEFAULT_TOLERANCE)) for side in sides)
    return found


def _accuracy(numbers: Mapping[str, float], before: Mapping[str, Any]) -> dict[str, float]:
    """The two tolerances. An option for one leaves the other as it was `before`."""
    if not numbers.keys() & (_ACCURACY + _FEASIBILITY + _GAP + _ABSOLUTE_GAP):
        return {}
    feasibility = before.get("tolerance", _DEFAULT_TOLERANCE)
    gap = _tightest(numbers, _ACCURACY + _GAP) or before.get("gap_tolerance") or feasibility
    # Ours is relative, so a wide absolute gap would be far wider still on a large objective.
    gap = min(gap, _tightest(numbers, _ABSOLUTE_GAP) or gap)
    feasibility = _tightest(numbers, _ACCURACY + _FEASIBILITY) or feasibility
    return {"tolerance": feasibility, "gap_tolerance": gap}


def _tightest(numbers: Mapping[str, float], names: Iterable[str]) -> float | None:
    """The least of these tolerances, between 0 and 1. Zero is how a script turns one off."""
    given = [numbers[name] for name in names if numbers.get(name, 0) > 0]
    return min(max(min(given), sys.float_info.epsilon), 0.5) if given else None


def _limits(numbers: Mapping[str, float]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if steps := [numbers[name] for name in _ITERATIONS if name in numbers]:
        found["max_iterations"] = int(max(min(*steps, sys.maxsize), 0))
    # For SCS a limit of 0 is none, and for MOSEK a negative one is.
    if seconds := [numbers[name] for name in _SECONDS if numbers.get(name, 0) > 0]:
        found["time_limit"] = min(seconds)
    return found
