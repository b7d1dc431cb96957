"""PICOS as a back end: a way to reach any solver that PICOS has."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import sdpjordan as sj
from sdpjordan_common.packages import Call, Packaged
from sdpjordan_picos_backend.packing import CONES, SYMMETRIC

# Left to itself PICOS allows these a million iterations or more, and when they stall they use all.
# OSQP's steps are cheap and many. Other solvers, such as simplex methods, keep their own limits.
_MAX_ITERATIONS = dict.fromkeys(("cvxopt", "smcp", "qics", "ecos"), 200) | {"osqp": 100_000}
_WITH_EXPONENTIAL_CONES = (None, "ecos", "qics")

_CVXOPT_OPTIONS_LOCK = threading.Lock()


class PicosBackend(Packaged):
    """Solves through PICOS, with the PICOS solver of the given name.

    `solver_options` are PICOS options, and may name the solver too. The default is CVXOPT, or QICS
    for exponential and power cones, or a time limit, which PICOS cannot impose on CVXOPT.
    """

    name = "picos"
    cones = CONES
    needs_full_rank = True

    def __init__(self, solver: str | None = None) -> None:
        self.solver = solver
        self.cones = CONES if solver in _WITH_EXPONENTIAL_CONES else SYMMETRIC

    def solve(self, problem: sj.Problem, options: sj.Options) -> sj.Solution:
        from sdpjordan_picos_backend.export import to_picos

        solver = self._solver(problem, options)
        settings = _settings(solver, options, _tuning(solver, options))
        form = to_picos(problem)
        form.model.options = settings
        try:
            with _cvxopt_options_kept() if solver in ("cvxopt", "smcp") else nullcontext():
                solution = form.model.solve()
        except MemoryError:
            raise
        except Exception as error:
            # Each solver behind PICOS has exceptions of its own.
            message = f"{solver}: {type(error).__name__}: {error}"
            return sj.Solution(sj.Status.FAILED, message=message)
        found, limit = form.read(solution), settings.max_iterations
        # PICOS reports CVXOPT's iteration limit as it does a stall.
        if found.status == sj.Status.INACCURATE and limit and (found.iterations or 0) >= limit:
            return replace(found, status=sj.Status.LIMIT_REACHED)
        return found

    def as_installed(self, problem: sj.Problem, options: sj.Options) -> Call:
        from sdpjordan_picos_backend.export import to_picos

        form = to_picos(problem)
        form.model.options = _settings(self._solver(problem, options), options, {})
        return form.model.solve, form.read

    def _solver(self, problem: sj.Problem, options: sj.Options) -> str:
        is_symmetric = set(map(type, problem.cones)) <= SYMMETRIC
        default = "cvxopt" if is_symmetric and options.time_limit is None else "qics"
        solver = options.solver_options.get("solver") or self.solver or default
        _require(solver)
        if not is_symmetric and solver not in _WITH_EXPONENTIAL_CONES:
            raise sj.InputError(f"PICOS gives {solver} no exponential or power cones; use qics.")
        return solver


def _require(solver: str) -> None:
    import picos

    # The plug-in is a PICOS solver too, but would hand the problem straight back.
    known = {
        name: kind for name, kind in picos.solvers.all_solvers().items() if name != "sdpjordan"
    }
    if solver not in known:
        raise sj.InputError(f"The PICOS solver must be one of {', '.join(known)}, not {solver!r}.")
    if not known[solver].available():
        raise sj.UnavailableError(f"PICOS cannot use {solver} here; see picos.available_solvers().")


def _tuning(solver: str, options: sj.Options) -> dict[str, Any]:
    gap = options.gap_tolerance or options.tolerance
    return {
        **dict.fromkeys(("rel_prim_fsb_tol", "rel_dual_fsb_tol"), options.tolerance),
        **dict.fromkeys(("rel_ipm_opt_tol", "abs_ipm_opt_tol"), gap),
        "max_iterations": _MAX_ITERATIONS.get(solver),
    }


def _settings(solver: str, options: sj.Options, tuning: dict[str, Any]) -> Any:
    import picos

    settings = picos.Options(verbosity=1 if options.verbose else -1, **tuning)
    if options.max_iterations is not None:
        settings.max_iterations = min(max(int(options.max_iterations), 1), 2**31 - 1)
    if options.time_limit is not None:
        # PICOS counts whole seconds; QICS can be told the fraction.
        settings.timelimit = math.ceil(options.time_limit)
        settings.qics_params = {"max_time": options.time_limit}
    for key, value in options.solver_options.items():
        try:
            settings[key] = value
        except (LookupError, TypeError, ValueError) as error:
            raise sj.InputError(f"PICOS does not take {key}={value!r}: {error}") from None
    settings.update(solver=solver, primals=None, duals=None, apply_solution=False)
    return settings


@contextmanager
def _cvxopt_options_kept() -> Iterator[None]:
    """PICOS clears and refills CVXOPT's global options, so such solves take turns and tidy up."""
    from cvxopt import solvers

    with _CVXOPT_OPTIONS_LOCK:
        saved = dict(solvers.options)
        try:
            yield
        finally:
            solvers.options.clear()
            solvers.options.update(saved)
