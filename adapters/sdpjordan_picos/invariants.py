"""The constraints that make a group's invariant matrix semidefinite."""

import math
from typing import Any

import cvxopt
import picos
import scipy.sparse as sp

import sdpjordan as sj


def invariant_psd(orbitals: sj.Orbitals, values: Any, exact: bool = False) -> list[Any]:
    """They hold just when the matrix with one of the `values` on each class is semidefinite.

    With `exact` their coefficients are integers, for `sj.prove`, and their matrices larger.
    """
    if not isinstance(orbitals, sj.Orbitals):
        raise sj.InputError(f"orbitals must come from sj.orbitals, not be {orbitals!r:.40}.")
    if isinstance(values, list | tuple):
        values = picos.block([[value] for value in values])
    elif not isinstance(values, picos.expressions.Expression):
        values = picos.Constant(values)
    if not isinstance(values := values.refined, picos.expressions.AffineExpression):
        raise sj.InputError("values must be real and affine.")
    if sorted(values.shape) != [1, len(orbitals)]:
        raise sj.InputError(f"values has shape {values.shape}, for {len(orbitals):,} classes.")

    def image(matrix: sp.csr_array) -> Any:
        M = matrix.tocoo()
        entries = cvxopt.spmatrix(M.data, M.row.tolist(), M.col.tolist(), M.shape)
        return picos.Constant("block", entries) * values.vec

    scalars, maps = orbitals.inequalities(exact)
    squares = [image(M).reshaped((math.isqrt(M.shape[0]),) * 2) for M in maps]
    return [square >> 0 for square in squares] + ([image(scalars) >= 0] if scalars.nnz else [])
