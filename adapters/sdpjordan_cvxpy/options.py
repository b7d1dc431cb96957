"""The options that scripts give to CVXPY's solvers, as keywords of `sdpjordan.solve`."""

import sys
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import sdpjordan as sj
from sdpjordan_common.keywords import DEFAULT_TOLERANCE, KEYWORDS, as_tolerance
from sdpjordan_cvxpy.tuning import owner, plain, scs_linear_solver

# In the spelling of `plain`. The later names of each kind are those of Gurobi, COPT, CPLEX and
# Xpress, whose other limits on iterations concern the simplex method.
_ACCURACY = ("eps", "epsabs", "epsrel")
_FEASIBILITY = ("tolfeas", "feastol", "epsilondash", "feasibilitytol", "optimalitytol", "dualtol")
_GAP = (
    "tolgaprel",
    "tolgap",
    "reltol",
    "epsilonstar",
    "barconvtol",
    "barqcpconvtol",
    "barrierconvergetol",
    "barrierqcpconvergetol",
    "bargapstop",
)
_ABSOLUTE_GAP = ("tolgapabs", "abstol")
_ITERATIONS = ("maxiter", "maxiters", "maxiteration", "bariterlimit", "barrierlimitsiteration")
_SECONDS = ("timelimitsecs", "timelimitsec", "maxtime", "timelimit", "limitstime", "maximumseconds")
_NUMBERS = frozenset(_ACCURACY + _FEASIBILITY + _GAP + _ABSOLUTE_GAP + _ITERATIONS + _SECONDS)
# These solvers take their parameters as one dictionary.
_NESTED = ("cplex_params", "highs_options", "nag_params", "scip_params", "scipy_options")


def overridden(keywords: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords after these options, among which ours win over those of other solvers."""
    own = {name: value for name, value in options.items() if name in KEYWORDS}
    found, others = {**keywords, **own}, {k: v for k, v in options.items() if k not in own}
    if not others:
        return found
    if unknown := sorted(k for k in others if plain(k) not in _NUMBERS and owner(k) is None):
        raise sj.InputError(
            f"SDPJordan has no option {unknown[0]!r}; it has {', '.join(KEYWORDS)}, "
            "and takes those of CVXPY's usual solvers."
        )
    parameters, named = others.get("mosek_params") or {}, found.get("solver", "auto")
    numbers = _of_mosek(parameters)
    for group in (*(others.get(name) or {} for name in _NESTED), others):
        numbers |= _numbers(group)
    accuracy = {} if "tolerance" in own else _accuracy(numbers, keywords)
    found |= accuracy | _limits(numbers) | own
    tuning = {k: v for k, v in others.items() if plain(k) not in _NUMBERS and owner(k) == named}
    if named == "scs":
        tuning = scs_linear_solver(others) | tuning
    if tuning := parameters if named == "mosek" else tuning:
        found["solver_options"] = {**(found.get("solver_options") or {}), **tuning}
    return found


def _numbers(options: Mapping[str, Any]) -> dict[str, float]:
    given = {k: v for k, v in options.items() if plain(k) in _NUMBERS and v is not None}
    for name, value in given.items():
        if not isinstance(value, Real) or value != value:
            raise sj.InputError(f"The option {name} must be a number, not {value!r}.")
    return {plain(name): value for name, value in given.items()}


def _of_mosek(parameters: Mapping[Any, Any]) -> dict[str, float]:
    """MOSEK's parameters under other solvers' names. A key is a string or one of its constants."""
    given = {str(key).lower().split("par_")[-1].split(".")[-1]: v for key, v in parameters.items()}
    found = {
        ours: float(given[theirs])
        for theirs, ours in [
            ("intpnt_co_tol_rel_gap", "tolgaprel"),
            ("intpnt_max_iterations", "maxiter"),
            ("optimizer_max_time", "maxtime"),
        ]
        if theirs in given
    }
    sides = ("intpnt_co_tol_pfeas", "intpnt_co_tol_dfeas")
    if given.keys() & sides:
        found["tolfeas"] = min(float(given.get(side, DEFAULT_TOLERANCE)) for side in sides)
    return found


def _accuracy(numbers: Mapping[str, float], before: Mapping[str, Any]) -> dict[str, float]:
    """The two tolerances. An option for one leaves the other as it was `before`."""
    if not numbers.keys() & (_ACCURACY + _FEASIBILITY + _GAP + _ABSOLUTE_GAP):
        return {}
    feasibility = before.get("tolerance", DEFAULT_TOLERANCE)
    gap = _tightest(numbers, _ACCURACY + _GAP) or before.get("gap_tolerance") or feasibility
    # Ours is relative, so a wide absolute gap would be far wider still on a large objective.
    gap = min(gap, _tightest(numbers, _ABSOLUTE_GAP) or gap)
    feasibility = _tightest(numbers, _ACCURACY + _FEASIBILITY) or feasibility
    return {"tolerance": feasibility, "gap_tolerance": gap}


def _tightest(numbers: Mapping[str, float], names: Iterable[str]) -> float | None:
    """The least of these tolerances, between 0 and 1. Zero is how a script turns one off."""
    given = [numbers[name] for name in names if numbers.get(name, 0) > 0]
    return as_tolerance(min(given)) if given else None


def _limits(numbers: Mapping[str, float]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if steps := [numbers[name] for name in _ITERATIONS if name in numbers]:
        found["max_iterations"] = int(max(min(*steps, sys.maxsize), 0))
    # For SCS a limit of 0 is none, and for MOSEK a negative one is.
    if seconds := [numbers[name] for name in _SECONDS if numbers.get(name, 0) > 0]:
        found["time_limit"] = min(seconds)
    return found
