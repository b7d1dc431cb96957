"""A PICOS model as a `Problem`, to inspect, reduce, write or prove."""

import picos
from picos.modeling.strategy import NoStrategyFound

import sdpjordan as sj
from sdpjordan_picos.assumptions import assumptions_of
from sdpjordan_picos.solver import SDPJordanSolver
from sdpjordan_picos.translation import Translation


def from_picos(model: picos.Problem) -> sj.Problem:
    """A problem with the model's optimal value, sense and constant included."""
    problem = Translation(conic := _conic_form(model)).problem
    problem.assumptions = assumptions_of(conic, model)
    return problem


def _conic_form(model: picos.Problem) -> picos.Problem:
    if not isinstance(model, picos.Problem):
        raise sj.InputError(f"The model must be a picos.Problem, not {type(model).__name__}.")
    try:
        return model.prepared(ad_hoc_solver=SDPJordanSolver, dualize=False, verbosity=-1)
    except NoStrategyFound as error:
        raise sj.InputError(" ".join(str(error).split())) from None
