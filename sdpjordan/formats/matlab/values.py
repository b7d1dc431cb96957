"""The values of variables, whichever file they come from.

Numbers are dense or sparse arrays, text is a `str`, a struct is a dictionary, and a cell array is
an array of objects. Anything else is None.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from sdpjordan.base.arrays import Floats
from sdpjordan.base.errors import InputError
from sdpjordan.formats.entries import checked_rows
from sdpjordan.formats.refusals import Warn

Variables: TypeAlias = Mapping[str, Any]

# How many structs and cells may stand around a value: enough for problem.OPTIONS.parbarrier{1}.
DEEPEST = 3


def cell_array(items: Sequence[Any], shape: Sequence[int]) -> NDArray[np.object_]:
    return np.fromiter(items, object, len(items)).reshape(shape, order="F")


def characters(codes: NDArray[Any]) -> str:
    """Text, of which only the ASCII matters."""
    return codes.astype(np.uint8).tobytes().decode("latin-1")


def complex_array(real: Any, imaginary: Any) -> NDArray[np.complex128]:
    values = real.astype(complex)
    values.imag = imaginary
    return values


def checked_sparse(values: Any, rows: Any, starts: Any, shape: tuple[int, ...]) -> sp.csc_array:
    return checked_rows(_inexact(values), rows, starts, shape[::-1]).T


def is_cell(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == object


def is_numeric(value: Any) -> bool:
    return hasattr(value, "dtype") and not is_cell(value)


def is_set(value: Any) -> bool:
    """Whether there is a nonzero number anywhere in a value."""
    if isinstance(value, dict):
        return any(map(is_set, value.values()))
    if is_cell(value):
        return any(map(is_set, value.flat))
    return is_numeric(value) and bool(_stored(value).any())


def or_zero(variables: Variables, warn: Warn, *spellings: str) -> tuple[Any, str]:
    """The value and the name of the right-hand side or the cost, which may be missing."""
    for name in spellings:
        if name in variables:
            return variables[name], name
    warn(f"it has no variable {spellings[0]}, which is taken to be zero.")
    return np.zeros((0, 0)), spellings[0]


def as_matrix(value: Any, name: str) -> sp.coo_array:
    if not is_numeric(value) or value.ndim != 2:
        raise InputError(f"the variable {name} is not a matrix of numbers.")
    matrix = sp.coo_array(_inexact(value))
    if not (finite := np.isfinite(matrix.data)).all():
        k = finite.argmin()
        place = f"{name}({matrix.row[k] + 1}, {matrix.col[k] + 1})"
        raise InputError(f"{place} is {matrix.data[k]}; all data must be finite.")
    return matrix


def as_row(value: Any, name: str, length: int, expectation: str) -> sp.coo_array:
    """A vector as one row. As in SeDuMi, [] and 0 stand for a zero vector of any length."""
    matrix = as_matrix(value, name)
    size = matrix.shape[0] * matrix.shape[1]
    if size != length and (size > 1 or matrix.data.any()):
        raise InputError(f"{name} has {size} entries, but {expectation}.")
    index = matrix.row + matrix.col.astype(np.int64) * matrix.shape[0]
    return sp.coo_array((matrix.data, (np.zeros_like(index), index)), shape=(1, length))


def as_sizes(value: Any, name: str) -> Floats:
    """The nonzero numbers in a list of sizes or indices. Files say "none" with 0 or with []."""
    if not is_numeric(value) or value.dtype.kind == "c":
        raise InputError(f"{name} is not an array of real numbers.")
    numbers = _inexact(_stored(value))
    numbers = numbers[numbers != 0]
    if not (valid := (numbers > 0) & (numbers < 1e100) & (numbers == np.floor(numbers))).all():
        raise InputError(f"{name} holds {numbers[valid.argmin()]:g}, which is not a size or index.")
    return numbers


def _stored(value: Any) -> NDArray[Any]:
    return value.data if sp.issparse(value) else value.ravel(order="F")


def _inexact(value: Any) -> Any:
    with np.errstate(invalid="ignore"):
        return value.astype(complex if value.dtype.kind == "c" else float)
