"""sdpjordan as a PICOS solver."""

import math
from typing import Any
from weakref import WeakKeyDictionary

import picos
from picos.modeling import solution as words

import sdpjordan as sj
from sdpjordan_common.feasibility import has_true_ray, with_feasibility
from sdpjordan_common.imaginary import without_imaginary_noise
from sdpjordan_common.keywords import after
from sdpjordan_picos.defaults import default_keywords
from sdpjordan_picos.options import UNSUPPORTED, known_keywords, solve_keywords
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

_CONFIGURED: WeakKeyDictionary[picos.Problem, dict[str, Any]] = WeakKeyDictionary()


def configure(model: picos.Problem, **keywords: Any) -> None:
    """Set keywords of `sdpjordan.solve` for this model. They override PICOS's options.

    Keywords of an earlier call stay until they are given again.
    """
    _require_model(model)
    _CONFIGURED.setdefault(model, {}).update(known_keywords(keywords))


def _require_model(model: object) -> None:
    if not isinstance(model, picos.Problem):
        raise sj.InputError(f"The model must be a picos.Problem, not {type(model).__name__}.")


class SDPJordanSolver(picos.solvers.Solver):
    """The last step of a PICOS solution strategy."""

    int: Translation | None
    _last: sj.Result | None = None

    @classmethod
    def supports(cls, footprint: Any, explain: bool = False) -> Any:
        supported, reason = super().supports(footprint, explain=True)
        if supported and footprint not in SUPPORTED:
            supported, reason = False, SUPPORTED.mismatch_reason(footprint)
        if supported and footprint.nonconvex_quadratic_objective:
            supported, reason = False, "A nonconvex quadratic objective."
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
        self._handle_unsupported_options(*UNSUPPORTED)
        with self._header(), self._stopwatch():
            result, is_feasible = self._result(self.int)
        # A ray that failed the check is neither a proof nor an iterate.
        has_values = result.objective is not None or has_true_ray(result)
        x, y, s = (result.x, result.y, result.s) if has_values else (None, None, None)
        options = self.ext.options
        primals = {} if options.primals is False else self.int.primals(x)
        duals = {} if options.duals is False else self.int.duals(y, s)
        statuses = _STATUSES[result.status]
        if result.status == sj.Status.DUAL_INFEASIBLE and not is_feasible:
            statuses = *statuses[:2], words.PS_INF_OR_UNB
        return self._make_solution(result.objective, primals, duals, *statuses, {"result": result})

    def _result(self, translation: Translation) -> tuple[sj.Result, bool]:
        """An absolute gap is a relative one only once the objective's size is known.

        So a solve is repeated if it ended too early for that size.
        """
        options = self.ext.options
        given = default_keywords() | _CONFIGURED.get(self._users_model(), {})
        problem = without_imaginary_noise(translation.problem, translation.complex_runs, given)
        keywords = solve_keywords(options, problem, given)
        keywords.setdefault("reuse", self._last)
        while True:
            result = self._last = sj.solve(problem, **keywords)
            if result.status != sj.Status.OPTIMAL or result.objective is None:
                return with_feasibility(result, keywords)
            gap = solve_keywords(options, problem, given, result.objective).get("gap_tolerance")
            if not gap or max(result.errors[4:]) <= gap or 2 * gap > keywords["gap_tolerance"]:
                return result, True
            keywords = after(result, keywords) | {"gap_tolerance": gap}

    def _users_model(self) -> picos.Problem:
        """The model before PICOS's reformulations, each of which works on a copy."""
        step, model = getattr(self, "predecessor", None), self.ext
        while step is not None:
            step, model = step.predecessor, step.input
        return model
