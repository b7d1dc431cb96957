"""From the cones of a model's problem back to its variables and constraints."""

from collections.abc import Collection

import numpy as np
import picos

import sdpjordan as sj
from sdpjordan_common.origins import Origin, side_by_side
from sdpjordan_picos.models import _conic_form
from sdpjordan_picos.translation import Translation


def origins(model: picos.Problem) -> list[list[Origin]]:
    """For each cone of `from_picos(model)`, the parts that it is made of.

    The entries of a variable are numbered as in its `internal_value` and its bounds.
    """
    conic, objective = _conic_form(model), model.objective
    # By identity, since == on a variable makes a constraint.
    owners = {id(item): item for item in (*model.variables.values(), *model.constraints.values())}
    for reform in [] if conic is model else conic.prepared_strategy.reforms:
        for old, made in getattr(reform, "auxCons", {}).items():
            for item in (*made, *reform.auxVars[old].values()):
                owners.setdefault(id(item), owners.get(id(old), objective))

    def piece(item: object, entries: Collection[int]) -> tuple[object, int, np.ndarray | None]:
        owner = owners.get(id(item), objective)
        return owner, len(entries), np.fromiter(entries, int) if owner is item else None

    cones = (translation := Translation(conic)).problem.cones
    free = [piece(variable, range(variable.dim)) for variable in conic.variables.values()]
    if rest := cones[0].size - sum(length for _, length, _ in free):
        free.append(piece(None, range(rest)))
    members = (member for member in translation.members if not isinstance(member.cone, sj.Free))
    found = [free, *([piece(member.constraint, range(member.cone.size))] for member in members)]
    bounds = [piece(v, side) for v in conic.variables.values() for side in v.bound_dicts if side]
    found += [bounds] * bool(bounds)
    found += [[piece(None, range(cone.size))] for cone in cones[len(found) :]]
    return list(map(side_by_side, found))
