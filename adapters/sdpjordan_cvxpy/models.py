"""A CVXPY model as a `Problem`, to inspect, reduce, write or prove."""

import cvxpy as cp
from cvxpy import settings
from cvxpy.error import DCPError

import sdpjordan as sj
from sdpjordan_cvxpy.assumptions import assumptions_of
from sdpjordan_cvxpy.solver import SDPJordan
from sdpjordan_cvxpy.translation import Translation


def from_cvxpy(model: cp.Problem) -> sj.Problem:
    """A problem with the model's optimal value, sense and constant included.

    Parameters count at their present values. The model keeps its solution and its compilation.
    """
    if not isinstance(model, cp.Problem):
        raise sj.InputError(f"The model must be a cvxpy.Problem, not {type(model).__name__}.")
    if unset := [parameter.name() for parameter in model.parameters() if parameter.value is None]:
        raise sj.InputError(f"The parameter {unset[0]} has no value.")
    if model.is_mixed_integer():
        raise sj.InputError("The model has integer variables, and only continuous ones are taken.")
    # CVXPY compiles nothing for a model without variables.
    anchor = [] if model.variables() else [cp.Variable() == 0]
    copy = cp.Problem(model.objective, model.constraints + anchor)
    try:
        data, _, _ = copy.get_problem_data(SDPJordan(), ignore_dpp=True)
    except (DCPError, cp.SolverError) as error:
        raise sj.InputError(str(error)) from None
    maximize = isinstance(model.objective, cp.Maximize)
    problem = Translation(data, data[settings.OFFSET], maximize).problem
    problem.assumptions = assumptions_of(model)
    return problem
