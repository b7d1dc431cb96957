"""sdpjordan as a PICOS solver."""

import inspect
import math
from typing import Any
from weakref import WeakKeyDictionary

import picos
from picos.modeling import solution as words
from picos.modeling.strategy import NoStrategyFound

import sdpjordan as sj
from sdpjordan_picos.translation import SUPPORTED, Translation

# The primal, dual and problem status, as PICOS's own solvers report them.
_STATUSES = {
    sj.Status.OPTIMAL: (words.SS_OPTIMAL, words.SS_OPTIMAL, words.PS_FEASIBLE),
    sj.Status.PRIMAL_INFEASIBLE: (words.SS_INFEASIBLE, words.SS_UNKNOWN, words.PS_INFEASIBLE),
    sj.Status.DUAL_INFEASIBLE: (words.SS_UNKNOWN, words.SS_INFEASIBLE, words.PS_UNBOUNDED),
    sj.Status.INACCURATE: (words.SS_UNKNOWN, words.SS_UNKNOWN, words.PS_UNKNOWN),
    sj.Status.LIMIT_REACHED: (words.SS_PREMATURE, words.SS_PREMATURE, words.PS_UNKNOWN),
    sj.Status.FAILED: (words.SS_FAILURE, words.SS_FAILURE, words.PS_UNKNOWN),
}
_TOLERANCES = ("rel_prim_fsb_tol", "rel_dual_fsb_tol", "rel_ipm_opt_tol")
_IGNORED = (
    "max_iterations",
    "lp_root_method",
    "lp_node_method",
    "treememory",
    "max_fsb_nodes",
    "hotstart",
)

_CONFIGURED: WeakKeyDictionary[picos.Problem, dict[str, Any]] = WeakKeyDictionary()


def configure(model: picos.Problem, **keywords: Any) -> None:
    """Set keywords of `sdpjordan.solve` for this model. They override PICOS's options.

    Keywords of an earlier call stay until they are given again.
    """
    _require_model(model)
    _, *known = inspect.signature(sj.solve).parameters
    if unknown := sorted(keywords.keys() - known):
        raise sj.InputError(f"Unknown keyword {unknown[0]!r}; use {', '.join(known)}.")
    _CONFIGURED.setdefault(model, {}).update(keywords)


def from_picos(model: picos.Problem) -> sj.Problem:
    """The problem that `model.solve(solver="sdpjordan")` would solve."""
    _require_model(model)
    try:
        conic = model.prepared(ad_hoc_solver=SDPJordanSolver, verbosity=-1)
    except NoStrategyFound as error:
        raise sj.InputError(" ".join(str(error).split())) from None
    return Translation(conic).problem


def _require_model(model: object) -> None:
    if not isinstance(model, picos.Problem):
        raise sj.InputError(f"The model must be a picos.Problem, not {type(model).__name__}.")


class SDPJordanSolver(picos.solvers.Solver):
    """The last step of a PICOS solution strategy."""

    int: Translation | None

    @classmethod
    def supports(cls, footprint: Any, explain: bool = False) -> Any:
        supported, reason = super().supports(footprint, explain=True)
        if supported and footprint not in SUPPORTED:
            supported, reason = False, SUPPORTED.mismatch_reason(footprint)
        return (supported, reason) if explain else supported

    @classmethod
    def names(cls) -> tuple[str, str, str, None]:
        return "sdpjordan", "sdpjordan", "sdpjordan Jordan-algebra presolver", None

    @classmethod
    def is_free(cls) -> bool:
        return True

    @classmethod
    def test_availability(cls) -> None:
        """Nothing can be missing once this module is imported."""

    @classmethod
    def default_penalty(cls) -> float:
        """PICOS never prefers this solver to another: it has to be named."""
        return math.inf

    @classmethod
    def penalty(cls, options: Any) -> float:
        # The inherited method reads an option that only PICOS's own solvers have.
        return cls.default_penalty()

    def reset_problem(self) -> None:
        self.int = None

    def _import_problem(self) -> None:
        self.int = Translation(self.ext)

    def _update_problem(self) -> None:
        raise NotImplementedError  # PICOS then imports the changed model afresh.

    def _solve(self) -> picos.Solution:
        assert self.int is not None
        self._handle_unsupported_options(*_IGNORED)
        with self._header(), self._stopwatch():
            result = sj.solve(self.int.problem, **self._keywords())
        options = self.ext.options
        primals = {} if options.primals is False else self.int.primals(result.x)
        duals = {} if options.duals is False else self.int.duals(result.y, result.s)
        statuses = _STATUSES[result.status]
        return self._make_solution(result.objective, primals, duals, *statuses, {"result": result})

    def _keywords(self) -> dict[str, Any]:
        options = self.ext.options
        keywords = {"time_limit": options.timelimit, "verbose": options.verbosity > 0}
        changed = [options[name] for name in _TOLERANCES if options.nondefaults.get(name)]
        if changed:
            keywords["tolerance"] = min(changed)
        return keywords | _CONFIGURED.get(self._users_model(), {})

    def _users_model(self) -> picos.Problem:
        """The model before PICOS's reformulations, each of which works on a copy."""
        step, model = getattr(self, "predecessor", None), self.ext
        while step is not None:
            step, model = step.predecessor, step.input
        return model
