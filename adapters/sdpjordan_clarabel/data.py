"""The arrays of a Clarabel model, and the ways in which Clarabel lets them be updated."""

from typing import Any

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj


def as_columns(matrix: Any) -> sp.csc_array:
    """A copy by compressed columns, which Clarabel assumes without checking."""
    columns = sp.csc_array(matrix, dtype=float, copy=True)
    columns.sum_duplicates()
    return columns


def as_vector(values: Any) -> np.ndarray:
    return np.array(values, dtype=float).ravel()


def updated(old: Any, new: Any, name: str) -> Any:
    """A copy of `old` changed by a whole matrix, its stored values, or (positions, values)."""
    if sp.issparse(new):
        if new.shape != old.shape:
            raise sj.InputError(f"The new {name} has shape {new.shape}, not {old.shape}.")
        return as_columns(new)
    result = old.copy()
    values = result.data if sp.issparse(old) else result
    if isinstance(new, tuple) and len(new) == 2 and np.ndim(new[0]) == 1:
        values[np.asarray(new[0], dtype=int)] = new[1]
    elif len(new) == len(values):
        values[:] = as_vector(new)
    elif len(new):
        raise sj.InputError(f"The new {name} has {len(new)} values, not {len(values)}.")
    return result
