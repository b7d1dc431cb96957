"""From the cones of a model's problem back to its variables and constraints."""

from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.constraints import NonNeg, SvecPSD, Zero

from sdpjordan_common.origins import Origin, side_by_side
from sdpjordan_cvxpy.models import from_cvxpy
from sdpjordan_cvxpy.solver import SDPJordan


def origins(model: cp.Problem) -> list[list[Origin]]:
    """For each cone of `from_cvxpy(model)`, the parts that it is made of.

    A complex matrix of order n is a real one of order 2n, whose `entries` go twice through 0 to n.
    """
    cones, copy = from_cvxpy(model).cones, cp.Problem(model.objective, model.constraints)
    if not model.variables():
        return [[] for _ in cones]
    data, chain, _ = copy.get_problem_data(SDPJordan(), ignore_dpp=True)
    program, ids = data["param_prob"], chain.compose_var_id_map()
    variables = {new: v for v in model.variables() for new in ids.get(v.id, [v.id])}
    ids = chain.compose_constr_id_map()
    own = {ids.get(constraint.id, constraint.id): constraint for constraint in model.constraints}
    helped = _owners_of_auxiliaries(program.constraints, own, variables)
    free = []
    for v in sorted(program.variables, key=lambda v: program.var_id_to_col[v.id]):
        owner = variables.get(v.id, helped.get(v.id, model.objective))
        is_whole = v.id in variables and v.shape == owner.shape
        free.append((owner, v.size, np.arange(v.size) if is_whole else None))
    scalars, others, row = [], [], 0
    for constraint in program.constraints:
        owner, is_whole = _owner(constraint, own, variables, helped, model.objective)
        bounds = data["b"][row : (row := row + constraint.size)]
        if isinstance(constraint, NonNeg):
            kept = np.flatnonzero(bounds != np.inf)
            scalars.append(
                (owner, len(kept), kept if is_whole and owner.size == len(bounds) else None)
            )
        elif isinstance(constraint, SvecPSD):
            for order in constraint.cone_sizes():
                entries = np.arange(order) % owner.shape[-1] if is_whole and owner.shape else None
                others.append([(owner, order, entries)])
        elif not isinstance(constraint, Zero):
            others += [[(owner, size, None)] for size in constraint.cone_sizes()]
    found = [free, scalars, *others]
    found += [[(model.objective, cone.size, None)] for cone in cones[len(found) :]]
    return list(map(side_by_side, found))


def _owners_of_auxiliaries(
    constraints: list[Any], own: dict[int, Any], variables: dict[int, Any]
) -> dict[int, Any]:
    """The constraint that each of CVXPY's own variables serves, unless it is the objective."""
    links = [(c, {v.id for v in c.variables()} - variables.keys()) for c in constraints]
    helped = {v: own[c.id] for c, extra in links if c.id in own for v in extra}
    while found := {
        v: helped[min(known)]
        for _, extra in links
        if (known := extra & helped.keys())
        for v in extra - known
    }:
        helped |= found
    return helped


def _owner(
    constraint: Any,
    own: dict[int, Any],
    variables: dict[int, Any],
    helped: dict[int, Any],
    objective: Any,
) -> tuple[Any, bool]:
    """The owner of one of CVXPY's constraints, and whether it is that owner's own statement."""
    if constraint.id in own:
        return own[constraint.id], True
    used = [v.id for v in constraint.variables()]
    if extra := [v for v in used if v not in variables]:
        return helped.get(extra[0], objective), False
    # With none of CVXPY's own variables, it states an attribute such as `PSD=True`.
    return (variables[used[0]], True) if used else (objective, False)
