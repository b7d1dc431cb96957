"""From the entries of a PICOS expression to the coordinates of a cone."""

import math

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj

#: The cone types that PICOS is given as a back end. Only a few of its solvers take them all.
SYMMETRIC: frozenset[type[sj.Cone]] = frozenset({sj.Free, sj.Nonnegative, sj.SecondOrder, sj.PSD})
CONES = SYMMETRIC | {sj.Exponential, sj.Power}


def packing(cone: sj.Cone) -> sp.coo_array:
    """The matrix P for which Re(P e) are the coordinates of the entries e, taken by columns.

    Its adjoint takes coordinates of the dual cone to PICOS's dual value. For a matrix cone that is
    also the inverse.
    """
    if isinstance(cone, sj.PSD | sj.HermitianPSD):
        return _matrix_packing(cone)
    index, weights = np.arange(cone.size), np.ones(cone.size)
    if isinstance(cone, sj.RotatedSecondOrder):
        weights[0] = 0.5  # PICOS's cone is uv ≥ |w|², without the factor 2.
    # PICOS lists an exponential triple backwards.
    entries = index[::-1] if isinstance(cone, sj.Exponential) else index
    return sp.coo_array((weights, (index, entries)), shape=(cone.size, cone.size))


def _matrix_packing(cone: sj.PSD | sj.HermitianPSD) -> sp.coo_array:
    order = cone.size
    column, row = np.tril_indices(order)
    upper, lower = row + order * column, column + order * row
    strict = row < column
    widths = 1 + strict * isinstance(cone, sj.HermitianPSD)
    real = np.cumsum(widths) - widths
    weights = np.where(strict, math.sqrt(0.5), 0.5)
    triplets = [(real, upper, weights), (real, lower, weights)]
    if isinstance(cone, sj.HermitianPSD):
        imaginary, factors = real[strict] + 1, 1j * weights[strict]
        triplets += [(imaginary, upper[strict], -factors), (imaginary, lower[strict], factors)]
    coordinates, entries, values = map(np.concatenate, zip(*triplets, strict=True))
    return sp.coo_array((values, (coordinates, entries)), shape=(cone.dimension, order**2))
