"""The proofs that CVXPY drops: an unbounded model's ray, and a complex model's Farkas ray.

CVXPY carries values back to the model only for a solved one, so each proof travels as a solution.
"""

from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solution import Solution

import sdpjordan as sj
from sdpjordan_common.feasibility import has_true_ray
from sdpjordan_cvxpy.solver import OUTCOME, Outcome, SDPJordan
from sdpjordan_cvxpy.translation import Translation

# CVXPY clips values to the variables' bounds on their way back. A point this far along the ray,
# scaled down again, is clipped to the bounds' recession cone instead. A power of 2 is exact.
_FAR = 2.0**200


def improving_ray(model: cp.Problem) -> dict[cp.Variable, np.ndarray]:
    """For a model that `SDPJordan` has just found unbounded, a direction for each variable.

    Moving along them keeps a feasible point feasible, and improves the objective without end.
    A model that improves only along a curve has none, and is refused.
    """
    outcome = _last_outcome(model, cp.UNBOUNDED)
    assert outcome.result.x is not None
    far = _FAR * outcome.translation.primal(outcome.result.x)
    values = _compilation(model, outcome).carry_back(far, {}).primal_vars
    return {variable: values[variable.id] / _FAR for variable in model.variables()}


def infeasibility_certificate(model: cp.Problem) -> dict[cp.Constraint, Any]:
    """For a model that `SDPJordan` has just found infeasible, a multiplier for each constraint.

    Each is also stored as the constraint's `dual_value`, where a real model has it already.
    """
    outcome = _last_outcome(model, cp.INFEASIBLE)
    assert outcome.result.s is not None
    compilation = _compilation(model, outcome)
    duals = outcome.solver.invert(outcome, compilation.inverse_data[-1]).dual_vars
    origin = np.zeros_like(outcome.translation.primal(outcome.result.s))
    values = compilation.carry_back(origin, duals).dual_vars
    for constraint in model.constraints:
        if constraint.id in values:
            constraint.save_dual_value(values[constraint.id])
    return {constraint: constraint.dual_value for constraint in model.constraints}


class _Compilation(NamedTuple):
    """CVXPY's reductions, of which the last is the solver, and what each needs to be undone."""

    reductions: list[Any]
    inverse_data: list[Any]

    def carry_back(self, point: np.ndarray, duals: dict[int, Any]) -> Solution:
        primals = {self.inverse_data[-1][SDPJordan.VAR_ID]: point}
        solution = Solution(cp.OPTIMAL, 0.0, primals, duals, {})
        for reduction, data in zip(self.reductions[-2::-1], self.inverse_data[-2::-1], strict=True):
            solution = reduction.invert(solution, data)
        return solution


def _last_outcome(model: cp.Problem, status: str) -> Outcome:
    outcome = model.solution.attr.get(OUTCOME) if model.solution else None
    if outcome is None or model.status != status:
        raise sj.InputError(f"The model's last solve must be one that SDPJordan found {status}.")
    if not has_true_ray(outcome.result):
        raise sj.InputError(f"The model was shown {status} on a face of its cones, not by a ray.")
    return outcome


def _compilation(model: Any, outcome: Outcome) -> _Compilation:
    """The one that was solved. Only the key of CVXPY's cache tells how that was asked for."""
    _, gp, ignore_dpp, quadratic, *compiler = model._cache.key
    if gp:
        raise sj.InputError("The ray of a geometric program is one of its logarithms only.")
    data, chain, inverse_data = model.get_problem_data(
        outcome.solver,
        ignore_dpp=ignore_dpp,
        canon_backend=next(iter(compiler), None),
        solver_opts=None if quadratic is None else {"use_quad_obj": quadratic},
    )
    if not _same(Translation(data, 0.0).problem, outcome.translation.problem):
        raise sj.InputError("The model's parameters have changed since its last solve.")
    return _Compilation(chain.reductions, inverse_data)


def _same(one: sj.Problem, other: sj.Problem) -> bool:
    """Equal up to rounding, since CVXPY's canonicalisation back ends add in different orders."""
    if one.cones != other.cones or one.A.shape != other.A.shape:
        return False
    pairs = [(one.c, other.c), (one.b, other.b), (one.A, other.A)]
    return all(abs(mine - theirs).sum() <= 1e-12 * abs(mine).sum() for mine, theirs in pairs)
