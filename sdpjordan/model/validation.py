"""Copies of a caller's data, or an error that names what is wrong with them."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import memory
from sdpjordan.base.arrays import Floats, Sparse, row_indices
from sdpjordan.base.errors import InputError
from sdpjordan.model.cones import CONE_TYPES, Cone


def as_vector(data: Any, name: str, length: int | None = None) -> Floats:
    """A copy of a real, finite row or column as a flat array."""
    if hasattr(data, "shape"):
        memory.require((9 + 8 * sp.issparse(data)) * math.prod(data.shape), f"A copy of {name}")
    array = _as_real(data.toarray() if sp.issparse(data) else data, name)
    if sum(extent > 1 for extent in array.shape) > 1 and array.size:
        raise InputError(f"{name} must be a vector, but has shape {array.shape}.")
    vector = array.ravel()
    if length is not None and len(vector) != length:
        raise InputError(f"{name} has {len(vector)} entries, but the problem needs {length}.")
    _require_finite(vector, lambda k: f"{name}[{k}]")
    return vector


def as_cost(data: Any, length: int | None = None) -> Any:
    """A read-only copy of c: one sparse row if that saves much memory, or else a flat array."""
    is_long = isinstance(data, np.ndarray) and data.ndim == 1 and data.nbytes > memory.SMALL
    if is_long and data.dtype.kind == "f" and 8 * np.count_nonzero(data) < data.size:
        data = sp.coo_array(data)
    if not sp.issparse(data) or math.prod(data.shape) <= 2 * data.nnz:
        vector = as_vector(data, "c", length)
        vector.flags.writeable = False
        return vector
    size, entries = math.prod(data.shape), sp.coo_array(data)
    if sum(extent > 1 for extent in data.shape) > 1 and size:
        raise InputError(f"c must be a vector, but has shape {data.shape}.")
    if length not in (None, size):
        raise InputError(f"c has {size} entries, but the problem needs {length}.")
    index = np.array(entries.coords, dtype=np.int64).sum(axis=0)
    row = sp.csr_array((_as_real(entries.data, "c"), index, [0, len(index)]), shape=(1, size))
    row.sum_duplicates()
    row.eliminate_zeros()
    _require_finite(row.data, lambda k: f"c[{row.indices[k]}]")
    return row


def as_number(value: Any, name: str) -> float:
    array = _as_real(value, name)
    if array.size != 1 or not np.isfinite(array).all():
        raise InputError(f"{name} must be one finite number, not {value!r}.")
    return float(array.item())


def _as_real(data: Any, name: str) -> Floats:
    try:
        if not np.iscomplexobj(data):
            return np.array(data, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from error
    raise InputError(f"{name} is complex; svec gives the real coordinates of a Hermitian matrix.")


def as_matrix(data: Any, name: str, rows: int, right_side: str, columns: int) -> Sparse:
    if not sp.issparse(data):
        data = _as_real(data, name)
        if data.size == 0 and rows * columns == 0:
            return sp.csr_array((rows, columns))
    elif data.dtype.kind == "c":
        _as_real(np.zeros(0, data.dtype), name)
    if data.shape != (rows, columns):
        raise InputError(
            f"{name} has shape {data.shape}, but {right_side} has {rows} entries and there are "
            f"{columns} variables."
        )
    memory.require(
        32 * (data.nnz if sp.issparse(data) else int(np.count_nonzero(data))), f"A copy of {name}"
    )
    matrix = sp.csr_array(data, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    _require_finite(matrix.data, lambda k: f"{name}[{row_indices(matrix)[k]}, {matrix.indices[k]}]")
    return matrix


def _require_finite(values: Floats, place: Callable[[int], str]) -> None:
    if not (finite := np.isfinite(values)).all():
        k = int(finite.argmin())
        raise InputError(f"{place(k)} is {values[k]}; all data must be finite.")


def as_cones(cones: Iterable[Cone]) -> tuple[Cone, ...]:
    if not isinstance(cones, Iterable):
        raise InputError(f"cones must be a list such as [PSD(3)], not {cones!r}.")
    cones = tuple(cones)
    if not set(map(type, cones)) <= set(CONE_TYPES):
        index = next(i for i, cone in enumerate(cones) if type(cone) not in CONE_TYPES)
        raise InputError(f"cones[{index}] is {cones[index]!r}, not a cone such as PSD(3).")
    return cones


def as_sentences(values: Any) -> tuple[str, ...]:
    if not (isinstance(values, tuple | list) and all(isinstance(text, str) for text in values)):
        raise InputError(f"assumptions must be a tuple of sentences, not {values!r}.")
    return tuple(values)


def not_a_problem(value: Any) -> InputError:
    """A model is told by its package, which is not imported."""
    packages = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
    for tool, name in (("cvxpy", "CVXPY"), ("picos", "PICOS")):
        if tool in packages:
            return InputError(
                f"Expected a Problem, not a {name} {type(value).__name__}; "
                f"`sdpjordan_{tool}.from_{tool}(model)` makes one."
            )
    return InputError(f"Expected a Problem, not {type(value).__name__}; `read` opens a file.")
