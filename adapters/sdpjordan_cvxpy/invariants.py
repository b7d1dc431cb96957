"""The constraints that make a group's invariant matrix semidefinite."""

import math

import cvxpy as cp
from numpy.typing import ArrayLike

import sdpjordan as sj


def invariant_psd(
    orbitals: sj.Orbitals, values: cp.Expression | ArrayLike, exact: bool = False
) -> list[cp.Constraint]:
    """They hold just when the matrix with one of the `values` on each class is semidefinite.

    With `exact` their coefficients are integers, for `sj.prove`, and their matrices larger.
    """
    if not isinstance(orbitals, sj.Orbitals):
        raise sj.InputError(f"orbitals must come from sj.orbitals, not be {orbitals!r:.40}.")
    is_listed = isinstance(values, list | tuple)
    vector = cp.hstack(values) if is_listed else cp.Expression.cast_to_const(values)
    if max(vector.shape, default=1) != vector.size or vector.size != len(orbitals):
        raise sj.InputError(f"values has shape {vector.shape}, for {len(orbitals):,} classes.")
    if vector.is_complex() or not vector.is_affine():
        raise sj.InputError("values must be real and affine.")
    vector, (scalars, maps) = cp.vec(vector, order="F"), orbitals.inequalities(exact)
    squares = [cp.reshape(M @ vector, (math.isqrt(M.shape[0]),) * 2, order="F") for M in maps]
    return [square >> 0 for square in squares] + ([scalars @ vector >= 0] if scalars.nnz else [])
