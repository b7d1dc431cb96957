"""A PICOS model as a `Problem`, to inspect, reduce, write or prove."""

from typing import Any

import numpy as np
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


def exact_values(model: picos.Problem, proof: sj.Proof) -> dict[Any, np.ndarray]:
    """The rational point of an exact proof of `from_picos(model)`, as matrices of Fractions.

    A complex variable has a last axis for its two parts. The proof is verified first.
    """
    translation, values = Translation(_conic_form(model)), {}
    if not (exact := sj.verify(translation.problem, proof).exact):
        raise sj.InputError("The proof is not an exact one; `prove(exact=True)` makes one.")
    for variable in model.variables.values():
        M = translation._affine_map([variable])[0]
        parts = [exact.picked(part).reshape(variable.shape, order="F") for part in (M.real, M.imag)]
        values[variable] = parts[0] if variable.isreal else np.stack(parts, axis=-1)
    return values


def _conic_form(model: picos.Problem) -> picos.Problem:
    if not isinstance(model, picos.Problem):
        raise sj.InputError(f"The model must be a picos.Problem, not {type(model).__name__}.")
    try:
        return model.prepared(ad_hoc_solver=SDPJordanSolver, dualize=False, verbosity=-1)
    except NoStrategyFound as error:
        raise sj.InputError(" ".join(str(error).split())) from None
