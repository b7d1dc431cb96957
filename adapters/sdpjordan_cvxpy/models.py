"""A CVXPY model as a `Problem`, to inspect, reduce, write or prove."""

from collections.abc import Sequence
from typing import Any

import cvxpy as cp
import numpy as np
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
    data, maximize = _compiled(model), isinstance(model.objective, cp.Maximize)
    problem = Translation(data, data[settings.OFFSET], maximize).problem
    problem.assumptions = assumptions_of(model)
    return problem


def exact_values(model: cp.Problem, proof: sj.Proof) -> dict[cp.Variable, np.ndarray]:
    """The rational point of an exact proof of `from_cvxpy(model)`, as arrays of Fractions.

    A complex variable has a last axis for its two parts. The proof is verified first.
    """
    if not (exact := sj.verify(from_cvxpy(model), proof).exact):
        raise sj.InputError("The proof is not an exact one; `prove(exact=True)` makes one.")
    # CVXPY's own way back takes only floats. But it compiles `entry == 0` to the row of that entry.
    parts = {v: [cp.real(v), cp.imag(v)] if v.is_complex() else [v] for v in model.variables()}
    data = _compiled(model, [cp.vec(part, "C") == 0 for both in parts.values() for part in both])
    ends = np.cumsum([0, *(v.size * len(both) for v, both in parts.items())])
    entries = exact.picked(data["A"].tocsr()[data["dims"].zero - ends[-1] : data["dims"].zero])
    return {
        v: part.reshape(2, -1).T.reshape(*v.shape, 2) if v.is_complex() else part.reshape(v.shape)
        for v, part in zip(parts, np.split(entries, ends[1:]), strict=False)
    }


def _compiled(model: cp.Problem, more: Sequence[cp.Constraint] = ()) -> dict[str, Any]:
    # CVXPY compiles nothing for a model without variables.
    anchor = [] if model.variables() else [cp.Variable() == 0]
    copy = cp.Problem(model.objective, [*model.constraints, *anchor, *more])
    try:
        return copy.get_problem_data(SDPJordan(), ignore_dpp=True)[0]
    except (DCPError, cp.SolverError) as error:
        raise sj.InputError(str(error)) from None
