"""The proof that a model is unbounded, for which CVXPY has no place of its own."""

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solution import Solution

import sdpjordan as sj
from sdpjordan_cvxpy.solver import SDPJordan

# CVXPY clips values to the variables' bounds on their way back. A point this far along the ray,
# scaled down again, is clipped to the bounds' recession cone instead. A power of 2 is exact.
_FAR = 2.0**200


def improving_ray(model: cp.Problem) -> dict[cp.Variable, np.ndarray]:
    """For a model that `SDPJordan` has just found unbounded, a direction for each variable.

    Moving along them keeps a feasible point feasible, and improves the objective without end.
    """
    result = model.solver_stats and model.solver_stats.extra_stats
    if not isinstance(result, sj.Result) or result.status != sj.Status.DUAL_INFEASIBLE:
        raise sj.InputError("The model's last solve must be one that SDPJordan found unbounded.")
    assert result.x is not None
    data, chain, inverse_data = model.get_problem_data(SDPJordan())
    far = {inverse_data[-1][SDPJordan.VAR_ID]: _FAR * result.x[: len(data["c"])]}
    solution = Solution(cp.OPTIMAL, 0.0, far, {}, {})
    for reduction, inverse in zip(chain.reductions[-2::-1], inverse_data[-2::-1], strict=True):
        solution = reduction.invert(solution, inverse)
    return {variable: solution.primal_vars[variable.id] / _FAR for variable in model.variables()}
