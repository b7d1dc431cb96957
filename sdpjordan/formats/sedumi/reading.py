"""Reading SeDuMi's variables: minimise Re(cᴴx) subject to A x = b, with x in the cone K.

x lists free, nonnegative, second-order and rotated blocks, then each matrix in full, by columns.
Only the symmetric or Hermitian part of the data acts on a matrix. An equation constrains the real
part of A x, and the imaginary part too if K.ycomplex lists it.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpjordan.formats.limits import require_size
from sdpjordan.formats.sedumi.cones import SedumiCones
from sdpjordan.model.arrays import Sparse, assemble
from sdpjordan.model.errors import InputError
from sdpjordan.model.problem import Problem

VARIABLES = frozenset({"A", "At", "AT", "b", "c", "C", "K"})


def read_sedumi(variables: Mapping[str, Any]) -> Problem:
    variables = _workspace(variables)
    K = SedumiCones(variables["K"])
    name = _name(variables, "A", "At", "AT")
    A = _oriented(_matrix(variables, name), name, K.length)
    require_size(0, A.shape[0], name)
    b = _vector(variables, _name(variables, "b"), A.shape[0], f"{name} has", "equations")
    c = _vector(variables, _name(variables, "c", "C"), K.length, "K describes", "variables")
    rows, right = _real_rows(A, K), b.toarray().ravel()
    if len(both := K.complex_equations(len(right))):
        # Im(a·x) = Re(-i a·x)
        rows = sp.vstack([rows, _real_rows(sp.coo_array(-1j * A.tocsr()[both]), K)], format="csr")
        right = np.concatenate([right.real, right.imag[both]])
    return Problem(_real_rows(c.conj(), K).toarray(), rows, right.real, K.cones)


def _workspace(variables: Mapping[str, Any]) -> Mapping[str, Any]:
    """The variables, or the fields of the one struct in which they were saved."""
    if isinstance(variables.get("K"), dict):
        return variables
    structs = [value for value in variables.values() if isinstance(value, dict)]
    holders = [fields for fields in structs if isinstance(fields.get("K"), dict)]
    if len(holders) != 1:
        found = ", ".join(map(repr, list(variables)[:10])) or "nothing"
        raise InputError(
            f"it has no struct K; a SeDuMi file holds A or At, b, c and K, and this holds {found}."
        )
    return holders[0]


def _name(variables: Mapping[str, Any], *spellings: str) -> str:
    for name in spellings:
        if name in variables:
            return name
    raise InputError(f"it has no variable {spellings[0]}; a SeDuMi file holds A or At, b, c and K.")


def _matrix(variables: Mapping[str, Any], name: str) -> sp.coo_array:
    value = variables[name]
    if getattr(value, "ndim", None) != 2:
        raise InputError(f"the variable {name} is not a matrix of numbers.")
    with np.errstate(invalid="ignore"):
        matrix = sp.coo_array(value.astype(complex if value.dtype.kind == "c" else float))
    if not (finite := np.isfinite(matrix.data)).all():
        k = finite.argmin()
        place = f"{name}({matrix.row[k] + 1}, {matrix.col[k] + 1})"
        raise InputError(f"{place} is {matrix.data[k]}; all data must be finite.")
    return matrix


def _oriented(matrix: sp.coo_array, name: str, length: int) -> sp.coo_array:
    """A with one row per equation. The name decides only if the matrix is square."""
    rows, columns = matrix.shape
    if columns == length and (rows != length or name == "A"):
        return matrix
    if rows == length:
        return matrix.T.conj()
    if rows == columns == 0:
        return sp.coo_array((0, length))
    raise InputError(f"{name} is {rows} × {columns}, but K describes {length} variables.")


def _vector(variables: Mapping[str, Any], name: str, length: int, *source: str) -> sp.coo_array:
    """b or c as one row. As in SeDuMi, [] and 0 stand for a zero vector of any length."""
    matrix = _matrix(variables, name)
    size = matrix.shape[0] * matrix.shape[1]
    if size != length and (size > 1 or matrix.data.any()):
        raise InputError(f"{name} has {size} entries, but {source[0]} {length} {source[1]}.")
    index = matrix.row + matrix.col.astype(np.int64) * matrix.shape[0]
    return sp.coo_array((matrix.data, (np.zeros_like(index), index)), shape=(1, length))


def _real_rows(matrix: sp.coo_array, K: SedumiCones) -> Sparse:
    """The functionals x ↦ Re(matrix·x) in the coordinates of the problem."""
    real, weight, imaginary, imaginary_weight = K.coordinates(matrix.col.astype(np.int64))
    triplets = [(matrix.row, real, matrix.data.real * weight)]
    if matrix.dtype.kind == "c":
        triplets.append((matrix.row, imaginary, -matrix.data.imag * imaginary_weight))
    return assemble(triplets, (matrix.shape[0], K.blocks.dimension))
