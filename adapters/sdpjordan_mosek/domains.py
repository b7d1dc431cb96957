"""Where a task's affine expressions must lie: between bounds, in domains, or in cones."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import mosek
import numpy as np

import sdpjordan as sj
from sdpjordan_mosek.refusal import unsupported
from sdpjordan_mosek.triangles import Triangles

_KEY, _DOMAIN = mosek.boundkey, mosek.domaintype
_CONES: dict[Any, type[sj.Cone]] = {
    _DOMAIN.rplus: sj.Nonnegative,
    _DOMAIN.rminus: sj.Nonnegative,
    _DOMAIN.quadratic_cone: sj.SecondOrder,
    _DOMAIN.rquadratic_cone: sj.RotatedSecondOrder,
}
# The cones on variables, which MOSEK had before affine conic constraints.
_VARIABLE_CONES = {
    mosek.conetype.zero: _DOMAIN.rzero,
    mosek.conetype.quad: _DOMAIN.quadratic_cone,
    mosek.conetype.rquad: _DOMAIN.rquadratic_cone,
}


class Bounds(NamedTuple):
    """The limits of some expressions, and the indices of those that are fixed or bounded."""

    lower: np.ndarray
    upper: np.ndarray
    fixed: np.ndarray
    below: np.ndarray
    above: np.ndarray


class Memberships(NamedTuple):
    """The expressions `zero` vanish, and the expressions `conic`, times `signs`, lie in `cones`."""

    zero: np.ndarray
    conic: np.ndarray
    signs: np.ndarray
    cones: list[sj.Cone]


def read_bounds(task: mosek.Task) -> Bounds:
    """The bounds of the constraints, followed by those of the variables."""
    constraints = task.getconboundslice(0, task.getnumcon())
    variables = task.getvarboundslice(0, task.getnumvar())
    keys, lower, upper = map(np.concatenate, zip(constraints, variables, strict=True))
    infinite = task.getdouparam(mosek.dparam.data_tol_bound_inf)
    below = np.isin(keys, [_KEY.lo, _KEY.ra]) & (lower > -infinite)
    above = np.isin(keys, [_KEY.up, _KEY.ra]) & (upper < infinite)
    # Two inequalities that meet would leave the problem without an interior.
    fixed = (keys == int(_KEY.fx)) | (below & above & (lower == upper))
    return Bounds(lower, upper, *map(np.flatnonzero, (fixed, below & ~fixed, above & ~fixed)))


def read_domains(task: mosek.Task, indices: Sequence[int]) -> list[tuple[Any, int]]:
    """The type and length of the domain of each affine conic constraint."""
    domains = {i: (task.getdomaintype(i), task.getdomainn(i)) for i in set(indices)}
    return [domains[index] for index in indices]


def read_variable_cones(task: mosek.Task) -> tuple[list[tuple[Any, int]], np.ndarray]:
    """The cones on variables as domains, and their members one cone after another."""
    domains, members = [], []
    for index in range(task.getnumcone()):
        kind, _, length, variables = task.getcone(index)
        if kind not in _VARIABLE_CONES:
            raise unsupported(f"the cone type {kind!r} of cone {index}")
        domains.append((_VARIABLE_CONES[kind], length))
        members.extend(variables)
    return domains, np.array(members, dtype=int)


def memberships(domains: Sequence[tuple[Any, int]]) -> Memberships:
    """What it means for consecutive runs of expressions to lie in the given domains."""
    cones = {domain: _cone(*domain) for domain in dict.fromkeys(domains)}
    kinds = np.repeat(*np.array(domains, dtype=int).reshape(-1, 2).T)
    order = np.arange(len(kinds))
    in_matrix = np.flatnonzero(kinds == int(_DOMAIN.svec_psd_cone))
    listed = [cone for cone in map(cones.__getitem__, domains) if cone is not None]
    matrices = Triangles([cone.size for cone in listed if isinstance(cone, sj.PSD)])
    order[in_matrix] = in_matrix[matrices.position]
    conic = order[~np.isin(kinds, [_DOMAIN.r, _DOMAIN.rzero])]
    signs = np.where(kinds[conic] == int(_DOMAIN.rminus), -1.0, 1.0)
    return Memberships(np.flatnonzero(kinds == int(_DOMAIN.rzero)), conic, signs, listed)


def _cone(kind: Any, length: int) -> sj.Cone | None:
    if kind in (_DOMAIN.r, _DOMAIN.rzero):
        return None
    if kind == _DOMAIN.svec_psd_cone:
        return sj.PSD(int((2 * length) ** 0.5))
    if kind not in _CONES:
        raise unsupported(f"the domain {kind!r}")
    return sj.Nonnegative(1) if length == 1 else _CONES[kind](length)
