"""The next problem of a loop, without building its matrix or factoring its P again."""

from copy import copy
from typing import Any

import numpy as np

import sdpjordan as sj

# A multiple of P that CVXPY or a user computes is off by a few units in the last place.
_ROUNDING = 1e-15
# Further from 1, the bound on the quadratic term would be out of proportion to its cost.
_LARGEST_WEIGHT = 100.0


def weight_of(new: Any, old: Any) -> float | None:
    """The w with new = w · old, for two sparse matrices or two None, if there is a moderate one."""
    if new is old:
        return 1.0
    if new is None or old is None or new.format != old.format or not old.data.any():
        return None
    if not (np.array_equal(new.indptr, old.indptr) and np.array_equal(new.indices, old.indices)):
        return None
    weight = float(new.data[k := np.abs(old.data).argmax()] / old.data[k])
    is_multiple = np.all(np.abs(new.data - weight * old.data) <= _ROUNDING * np.abs(new.data))
    return weight if is_multiple and 1 / _LARGEST_WEIGHT <= weight <= _LARGEST_WEIGHT else None


def updated(first: sj.Problem, c: np.ndarray, sides: np.ndarray, weight: float) -> sj.Problem:
    """What `from_inequalities` made, with another c, other right sides, and P times `weight`."""
    problem = copy(first)
    problem.c = np.concatenate([c, weight * first.c[len(c) :]])
    problem.b = np.concatenate([sides, first.b[len(sides) :]])
    return problem
