"""sdpjordan as a CVXPY solver."""

import threading
import time
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakSet

import numpy as np
from cvxpy import settings
from cvxpy.constraints import SOC, ExpCone, NonNeg, PowCone3D, SvecPSD, Zero
from cvxpy.error import SolverError
from cvxpy.problems.problem import SolverStats
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.solver import expand_cones
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
from cvxpy.utilities.psd_utils import TriangleKind

import sdpjordan as sj
from sdpjordan_common.feasibility import has_true_ray, with_feasibility
from sdpjordan_common.imaginary import without_imaginary_noise
from sdpjordan_cvxpy.compilers import is_differentiated, suits_tensors, whole_hessian
from sdpjordan_cvxpy.equations import complex_runs, remember
from sdpjordan_cvxpy.options import overridden
from sdpjordan_cvxpy.parameters import Tensors
from sdpjordan_cvxpy.translation import Translation

# CVXPY's inaccurate statuses mean nearly right, so an answer with larger errors is a failure.
_NEARLY_RIGHT = 1e-3
# A ray that is not exact shows only that every solution is large, so a script must ask for it
# with `accept_unknown`. This is then what Clarabel asks of its own.
_NEARLY_A_PROOF = 5e-5

_STATUSES = {
    sj.Status.OPTIMAL: settings.OPTIMAL,
    sj.Status.PRIMAL_INFEASIBLE: settings.INFEASIBLE,
    sj.Status.DUAL_INFEASIBLE: settings.UNBOUNDED,
}

# The key of the `Outcome` among a solution's attributes, which CVXPY hands on to the model.
OUTCOME = "sdpjordan_outcome"
_TENSORS: WeakKeyDictionary[Any, Tensors] = WeakKeyDictionary()
# CVXPY shows a solver the model only in `can_solve`, just before it picks a compiler.
_COMPILING = threading.local()
_MODELS: WeakSet[Any] = WeakSet()


class _ModelError(SolverError, sj.InputError):
    """Scripts, and CVXPY's own `solver_path`, expect a solver to refuse with a `SolverError`."""


class Outcome(NamedTuple):
    solver: "SDPJordan"
    translation: Translation
    result: sj.Result
    seconds: float
    setup_seconds: float
    accept_unknown: bool
    is_feasible: bool


class SDPJordan(ConicSolver):
    """The solver to pass to `model.solve`. The keywords are those of `sdpjordan.solve`, and the
    options of CVXPY's usual solvers.

    All but `solver` may also be given to `model.solve`, and then override these.
    """

    SUPPORTED_CONSTRAINTS: Any = [Zero, NonNeg, SOC, SvecPSD, ExpCone, PowCone3D]  # noqa: RUF012
    EXP_CONE_ORDER: Any = [0, 1, 2]  # noqa: RUF012
    PSD_TRIANGLE_KIND: Any = TriangleKind.UPPER
    PSD_SQRT2_SCALING: Any = True

    def __init__(self, **keywords: Any) -> None:
        super().__init__()
        self._keywords = overridden({}, keywords)
        self._accept_unknown = keywords.get("accept_unknown", False)

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps a compiled model only for an equal solver, and loops often make a new one."""
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "SDPJORDAN"

    def import_solver(self) -> None:
        """Nothing can be missing once this module is imported."""

    @property
    def REQUIRES_PARAM_TENSORS(self) -> bool:  # type: ignore[override]
        return getattr(_COMPILING, "suits_tensors", True)

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: Any) -> str:
        return (
            "@article{permenter2020dimension,\n"
            "  author = {Permenter, Frank and Parrilo, Pablo A.},\n"
            "  title = {Dimension reduction for semidefinite programs via {J}ordan algebras},\n"
            "  journal = {Mathematical Programming},\n"
            "  year = {2020}\n"
            "}"
        )

    def can_solve(self, problem_form: Any) -> bool:
        """Raises for a cone that we lack, since CVXPY's own refusal does not name it."""
        _MODELS.add(problem_form._problem)
        remember(problem_form._problem)
        _COMPILING.suits_tensors = suits_tensors(problem_form._problem)
        supported = frozenset(self.SUPPORTED_CONSTRAINTS)
        cones, _, _ = expand_cones(set(problem_form.cones()), supported)
        if lacking := sorted(cone.__name__ for cone in cones - supported):
            raise SolverError(
                f"The solver {self.name()} cannot solve this problem: "
                f"it does not take {' or '.join(lacking)}."
            )
        return super().can_solve(problem_form)

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        # The Boolean variables of a `FiniteSet` appear only now, after CVXPY has asked `can_solve`.
        if problem.is_mixed_integer():
            raise SolverError(f"The solver {self.name()} does not take integer variables.")
        if is_differentiated(problem) or not problem.parameters:
            data, inverse_data = super().apply(problem)
            if is_differentiated(problem) and settings.P in data:
                data[settings.P] = whole_hessian(problem, len(data[settings.B]))
            return data | {settings.OFFSET: inverse_data[settings.OFFSET]}, inverse_data
        problem, data, inverse_data = self._prepare_data_and_inv_data(problem)
        if problem not in _TENSORS:
            _TENSORS[problem] = Tensors(problem)
        return data | _TENSORS[problem].applied(problem), inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> Outcome:
        started, keywords = time.perf_counter(), overridden(self._keywords, solver_opts)
        if verbose:
            keywords["verbose"] = True
        cache = {} if solver_cache is None else solver_cache
        last = cache.get(self.name()) if warm_start else None
        # A constant of the objective, such as log 0, may be infinite. It moves no optimal point.
        offset = data[settings.OFFSET] if np.isfinite(data[settings.OFFSET]).all() else 0.0
        translation = last and last.translation.again(data, offset)
        try:
            translation = translation or Translation(data, offset)
        except sj.InputError as error:
            raise _ModelError(str(error)) from None
        keywords.setdefault("reuse", last and last.result)
        runs = complex_runs(data[settings.PARAM_PROB])
        problem = without_imaginary_noise(translation.problem, runs, keywords)
        ready = time.perf_counter()
        result, is_feasible = with_feasibility(sj.solve(problem, **keywords), keywords)
        seconds = time.perf_counter() - ready
        lenient = bool(solver_opts.get("accept_unknown", self._accept_unknown))
        outcome = Outcome(self, translation, result, seconds, ready - started, lenient, is_feasible)
        cache[self.name()] = outcome
        return outcome

    def invert(self, solution: Outcome, inverse_data: Any) -> Solution:
        translation, result = solution.translation, solution.result
        extras = {
            settings.SOLVE_TIME: solution.seconds,
            settings.SETUP_TIME: solution.setup_seconds,
            settings.NUM_ITERS: result.iterations or 0,
            settings.EXTRA_STATS: result,
            OUTCOME: solution,
        }
        if (status := _status(result, solution.accept_unknown)) is None:
            # CVXPY's own error for a failure has no room for the reason, and ours skips its books.
            for model in list(_MODELS):
                if model._solver_cache.get(self.name()) is solution:
                    model._solver_stats = SolverStats.from_dict(extras, self.name())
            raise SolverError(" ".join([f"Solver 'SDPJORDAN' failed: {result!r}.", *result.notes]))
        if (
            status in (settings.UNBOUNDED, settings.UNBOUNDED_INACCURATE)
            and not solution.is_feasible
        ):
            status = settings.INFEASIBLE_OR_UNBOUNDED
        duals, has_duals = {}, status != settings.INFEASIBLE or has_true_ray(result)
        if has_duals and result.y is not None and result.s is not None:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            z = translation.dual(result.y, result.s)
            duals = get_dual_values(z, extract_dual_value, constraints)
        if result.x is None or result.objective is None:
            return failure_solution(status, extras, duals)
        primals = {inverse_data[self.VAR_ID]: translation.primal(result.x)}
        return Solution(status, result.objective, primals, duals, extras)


def _status(result: sj.Result, accept_unknown: bool) -> str | None:
    """CVXPY's word for a result. It has none for an ending without usable values."""
    if result.status in _STATUSES:
        return _STATUSES[result.status]
    has_point = result.objective is not None
    if result.status == sj.Status.LIMIT_REACHED and has_point:
        return settings.USER_LIMIT
    if result.status == sj.Status.INACCURATE and (error := result.largest_error) is not None:
        if has_point and (error <= _NEARLY_RIGHT or accept_unknown):
            return settings.OPTIMAL_INACCURATE
        if not has_point and accept_unknown and error <= _NEARLY_A_PROOF:
            is_farkas = result.x is None
            return settings.INFEASIBLE_INACCURATE if is_farkas else settings.UNBOUNDED_INACCURATE
    return None
