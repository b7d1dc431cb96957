"""How a matrix block is laid out in a vector.

A block is its upper triangle by columns. An off-diagonal entry takes `degree` coordinates (1 real,
2 complex, 4 quaternion), each times √2, so that dot products are trace inner products:

    real       x11, √2 x12, x22, √2 x13, √2 x23, x33
    complex    x11, √2 Re x12, √2 Im x12, x22, ...
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, ranges
from sdpjordan.base.errors import InputError
from sdpjordan.model.cones import PSD, Cone, MatrixCone

SQRT2 = math.sqrt(2.0)

# Left multiplication by 1, i, j and k. The leading corners serve the complex and real numbers.
_QUATERNION_UNITS = np.array(
    [
        [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]],
        [[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 0, -1], [0, 0, 1, 0]],
        [[0, 0, -1, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, -1, 0, 0]],
        [[0, 0, 0, -1], [0, 0, -1, 0], [0, 1, 0, 0], [1, 0, 0, 0]],
    ],
    dtype=float,
)


def units(degree: int) -> Floats:
    """The real matrices that stand for the units 1, i, ... Unit k has first column e_k."""
    return _QUATERNION_UNITS[:degree, :degree, :degree]


def position(row: Any, column: Any, degree: Any = 1) -> Any:
    """The first coordinate of entry (row, column), for 64-bit row ≤ column counted from 0."""
    return degree * (column * (column - 1) // 2 + row) + column


def locate(coordinate: Ints, degree: Any = 1) -> tuple[Ints, Ints, Ints]:
    """The row, column and part (0 for the real part) that each coordinate stands for."""
    linear = 1 - degree / 2
    # Column j starts at degree·j²/2 + linear·j. The half keeps the root clear of rounding.
    column = ((np.sqrt(linear**2 + 2 * degree * (coordinate + 0.5)) - linear) / degree).astype(int)
    row, part = np.divmod(coordinate - position(0, column, degree), degree)
    return row, column, part


def triangle(order: int, degree: int = 1) -> tuple[Ints, Ints, Ints]:
    """The row, column and part of all the coordinates of a block, in order."""
    lengths = degree * np.arange(order) + 1
    row, part = np.divmod(ranges(np.zeros_like(lengths), lengths), degree)
    return row, np.repeat(np.arange(order), lengths), part


def entry_weights(order: int, degree: int = 1) -> Floats:
    """The factor from matrix entry to coordinate: 1 on the diagonal, √2 off it."""
    diagonal = position(np.arange(order), np.arange(order), degree)
    weights = np.full(position(0, order, degree), SQRT2)
    weights[diagonal] = 1.0
    return weights


def pack_parts(parts: Floats) -> Floats:
    """The upper triangles of a stack of (order, order, degree) arrays, unscaled."""
    order, degree = parts.shape[-2:]
    if degree == 1:
        return np.swapaxes(parts[..., 0], -1, -2)[..., np.tri(order, dtype=bool)]
    row, column, part = triangle(order, degree)
    return parts[..., row, column, part]


def unpack_parts(entries: Floats, order: int, degree: int) -> Floats:
    """The Hermitian (order, order, degree) arrays with a stack of unscaled upper triangles."""
    row, column, part = triangle(order, degree)
    parts = np.zeros((*entries.shape[:-1], order, order, degree), np.result_type(entries, 0.0))
    parts[..., column, row, part] = np.where(part == 0, entries, -entries)
    parts[..., row, column, part] = entries
    return parts


def unpack_entries(entries: NDArray[Any], cones: Sequence[Cone]) -> list[NDArray[Any]]:
    """One array of Fractions for each cone, with a last axis for entries of several parts."""
    arrays = np.split(entries, np.cumsum([cone.dimension for cone in cones]))[:-1]
    for k, cone in enumerate(cones):
        if isinstance(cone, MatrixCone):
            parts = unpack_parts(arrays[k], cone.size, cone.degree)
            arrays[k] = parts[..., 0] if cone.degree == 1 else parts + Fraction(0)
    return arrays


def svec(matrix: ArrayLike) -> Floats:
    """The coordinates of a real symmetric, complex Hermitian or n × n × 4 quaternion matrix."""
    array = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    square = array.ndim >= 2 and array.shape[0] == array.shape[1]
    if not square or array.shape[2:] not in ((), (4,)) or array.dtype.kind not in "biufc":
        raise InputError(f"svec needs an n × n or n × n × 4 array of numbers, not {array.shape}.")
    if array.ndim == 3:
        parts = array.astype(float)
    elif np.iscomplexobj(array):
        parts = np.stack([array.real, array.imag], axis=-1)
    else:
        parts = array.astype(float)[..., None]
    order, degree = parts.shape[1:]
    adjoint = parts.transpose(1, 0, 2) * np.where(np.arange(degree) == 0, 1, -1)
    skew = np.abs(parts - adjoint)
    if skew.max(initial=0) > tolerances.EQUAL * np.abs(parts).max(initial=0):
        i, j, _ = np.unravel_index(skew.argmax(), skew.shape)
        raise InputError(f"svec needs a symmetric or Hermitian matrix; entry ({i}, {j}) breaks it.")
    # A trace inner product sees both triangles, however little they differ.
    return pack_parts((parts + adjoint) / 2 if skew.any() else parts) * entry_weights(order, degree)


def smat(vector: ArrayLike, cone: Cone | type[Cone] = PSD) -> NDArray[Any]:
    """The matrix with the given coordinates: the inverse of `svec`.

    `cone` is `PSD`, `HermitianPSD` (a complex result) or `QuaternionPSD` (n × n × 4), as a class
    or an instance.
    """
    kind = cone if isinstance(cone, type) else type(cone)
    if not issubclass(kind, MatrixCone):
        raise InputError(f"smat needs a matrix cone, not {kind.__name__}.")
    values = np.asarray(vector, dtype=float)
    order = (
        cone.size if isinstance(cone, Cone) else int(locate(np.array(values.size), kind.degree)[1])
    )
    if values.shape != (kind(order).dimension,):
        raise InputError(f"An array of shape {values.shape} is not a {kind.__name__} block.")
    parts = unpack_parts(values / entry_weights(order, kind.degree), order, kind.degree)
    if kind.degree == 2:
        return parts[..., 0] + 1j * parts[..., 1]
    return parts[..., 0] if kind.degree == 1 else parts
