"""Reading SeDuMi's variables: minimise Re(cᴴx) subject to A x = b, with x in the cone K.

x lists free, nonnegative, second-order and rotated blocks, then each matrix in full, by columns.
Only the symmetric or Hermitian part of the data acts on a matrix. An equation constrains the real
part of A x, and the imaginary part too if K.ycomplex lists it. With SDPAP's struct J, A x - b lies
in the cone J instead, and its slacks follow x.
"""

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.arrays import Floats, Sparse, assemble
from sdpjordan.base.errors import InputError
from sdpjordan.formats.limits import SLACK_BYTES, require_memory, require_size
from sdpjordan.formats.matlab.values import Variables, as_matrix, as_row, is_set, or_zero
from sdpjordan.formats.refusals import Warn
from sdpjordan.formats.sedumi.cones import SedumiCones
from sdpjordan.model.cones import Cone, Free
from sdpjordan.model.problem import Problem

# What other solvers take beside A, b and c. In a saved workspace they may be mere leftovers.
_FOREIGN = ("lb", "ub", "Aeq", "beq", "intcon", "Q", "c0", "offset")
NAMES = frozenset({"A", "At", "AT", "b", "c", "C", "K", "J", *_FOREIGN})


def read_sedumi(variables: Variables, warn: Warn) -> Problem:
    K = SedumiCones(variables["K"], "K", warn)
    name = next((name for name in ("A", "At", "AT") if name in variables), None)
    if name is None:
        raise InputError("it has no variable A; a SeDuMi file holds A or At, b, c and K.")
    A = _oriented(as_matrix(variables[name], name), name, K.length)
    require_size(0, m := A.shape[0], name)
    b = as_row(*or_zero(variables, warn, "b"), m, f"{name} has {m} equations").toarray().ravel()
    c = as_row(*or_zero(variables, warn, "c", "C"), K.length, f"K describes {K.length} variables")
    if foreign := [name for name in _FOREIGN if is_set(variables.get(name))]:
        warn(f"SeDuMi's form has no place for {', '.join(foreign)}, which it holds too.")

    rows, right = _real_rows(A, K), b.real
    if len(both := K.complex_equations(m)):
        rows = sp.vstack([rows, _imaginary_rows(A.tocsr()[both], K)], format="csr")
        right = np.concatenate([right, b.imag[both]])
    slacks: list[Cone] = []
    if isinstance(variables.get("J"), dict):
        J = SedumiCones(variables["J"], "J", warn)
        if J.length not in (0, m):
            raise InputError(f"{name} has {m} rows, but J describes {J.length}.")
        if slacks := [cone for cone in J.cones if not isinstance(cone, Free)]:
            if len(both):
                raise InputError("K.ycomplex lists equations, but J puts the rows in cones.")
            require_memory(SLACK_BYTES * m, "J declares a problem that")
            rows, right = _with_slacks(A, b, K, J)
    cost = _real_rows(c.conj(), K)
    cost.resize(1, rows.shape[1])
    return Problem(cost, rows, right, K.cones + slacks)


def _with_slacks(
    A: sp.coo_array, b: Floats, K: SedumiCones, J: SedumiCones
) -> tuple[Sparse, Floats]:
    """The equations A x - slack = b in the coordinates of J, whose "free" part is zero."""
    entries, shape = np.arange(J.length), (J.blocks.dimension, J.length)
    real, weight, imaginary, imaginary_weight = J.coordinates(entries)
    of_real = assemble([(real, entries, weight)], shape)
    of_imaginary = assemble([(imaginary, entries, imaginary_weight)], shape)
    rows = of_real @ _real_rows(A, K) + of_imaginary @ _imaginary_rows(A, K)
    slack = sp.eye_array(shape[0], format="csr")[:, J.blocks.sizes[0] :]
    return sp.hstack([rows, -slack], format="csr"), of_real @ b.real + of_imaginary @ b.imag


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


def _real_rows(matrix: sp.coo_array, K: SedumiCones) -> Sparse:
    """The functionals x ↦ Re(matrix·x) in the coordinates of the problem."""
    real, weight, imaginary, imaginary_weight = K.coordinates(matrix.col.astype(np.int64))
    triplets = [(matrix.row, real, matrix.data.real * weight)]
    if matrix.dtype.kind == "c":
        triplets.append((matrix.row, imaginary, -matrix.data.imag * imaginary_weight))
    return assemble(triplets, (matrix.shape[0], K.blocks.dimension))


def _imaginary_rows(matrix: Sparse, K: SedumiCones) -> Sparse:
    """Im(a·x) = Re(-i a·x)"""
    return _real_rows(sp.coo_array(-1j * matrix), K)
