"""Guessing the face that a computed point lies inside, as integers.

An interior-point solver ends inside the optimal face. Where that face is rational, its null vectors
show as fractions in a basis that does not depend on the point (Peyrl and Parrilo; Cohn, de Laat and
Leijenhorst).
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
from flint import fmpq_mat
from numpy.typing import NDArray

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, Mask, Sparse, assemble
from sdpjordan.base.budget import Budget
from sdpjordan.model.layout import Layout
from sdpjordan.proofs.verifier.rational import as_rationals, coordinates_of

# Sums of a few thousand small multiples of such integers are exact in floats.
_LARGEST, _FINE = 2**40, 2**200
_FLOAT_DIGITS, _MOST_GAPS = 14, 5


class Approximation(NamedTuple):
    """A point in the variables of a rational system, and if known, to more `digits` than floats."""

    z: Floats
    precise: NDArray[Any] | None = None
    digits: int = _FLOAT_DIGITS


class RationalFace(NamedTuple):
    """Coordinates at 0, null vectors for each matrix, and equations that hold on the face."""

    zero: Mask
    kernels: tuple[Ints, ...]
    equations: Sparse


def faces_of(
    layout: Layout, point: Approximation, sizes: Floats, roots: Floats, budget: Budget
) -> Iterator[RationalFace]:
    """One face for each way to tell zeros from the rest. `roots` take z and its `sizes` to
    coordinates.
    """
    unit = point.z / sizes * roots / layout.weights
    spectra = [np.linalg.eigh(blocks.unpack(unit)) for blocks in layout.matrices]
    edges = [spins.smallest(point.z / sizes * roots) for spins in layout.spins]
    diagonal = np.setdiff1d(layout.diagonal, layout.free)
    every = np.concatenate([unit[diagonal], *edges, *(values.ravel() for values, _ in spectra)])
    for threshold in _in_gaps(every):
        zero = np.zeros(layout.dimension, dtype=bool)
        zero[diagonal] = unit[diagonal] < threshold
        kernels, rows = [], []
        try:
            for spins, edge in zip(layout.spins, edges, strict=True):
                for block in spins.coordinates[(edge < threshold) & ~zero[spins.diagonal].any(1)]:
                    rows.append(_on_ray(point, block))
            for blocks, (values, vectors) in zip(layout.matrices, spectra, strict=True):
                places, signs = coordinates_of(blocks)
                for start, is_null, V in zip(
                    blocks.starts, values < threshold, vectors, strict=True
                ):
                    budget.foresee(0.0)
                    kernels.append(_kernel(point, start + places, signs, V[:, is_null], sizes))
                    rows.append(_annihilated(point.z, start + places, signs, kernels[-1]))
        except (_IrrationalError, ZeroDivisionError):
            continue
        yield RationalFace(
            zero[layout.ends[0]] | zero[layout.ends[1]], tuple(kernels), _stacked(rows, len(zero))
        )


def _in_gaps(eigenvalues: Floats) -> list[float]:
    """A threshold in each of the widest gaps. The last takes all for zeros, as a point that tends
    to the tip of the cone has no size of its own.
    """
    ladder = np.array(tolerances.RANK_THRESHOLDS)
    counts = np.searchsorted(np.sort(eigenvalues), ladder)
    _, firsts, widths = np.unique(counts, return_index=True, return_counts=True)
    return [*ladder[firsts[np.argsort(-widths, kind="stable")[:_MOST_GAPS]]], math.inf]


class _IrrationalError(Exception):
    """No common denominator shows."""


def _on_ray(point: Approximation, block: Ints) -> tuple[Any, Any, Any]:
    """The equations of a ray on the boundary of a second-order cone."""
    z = (point.z if point.precise is None else point.precise)[block]
    top, index = np.abs(point.z[block]).argmax(), np.arange(len(block))
    ray = _as_integers([z / z[top]], point.digits)
    return index, np.array([block, block[0 * index + top]]), np.array([ray[0 * index + top], -ray])


def _kernel(point: Approximation, places: Ints, signs: Ints, null: Floats, sizes: Floats) -> Ints:
    """The echelon form has small fractions in a small matrix, and the projector in one with much
    symmetry. `null` are the computed null vectors, in the units of the `sizes`.
    """
    order, count = null.shape
    if count in (0, order):
        return np.eye(order, count, dtype=np.int64)
    own, rest = np.split(scipy.linalg.qr(null.T, mode="r", pivoting=True)[1], [count])
    null = null / np.sqrt(sizes[places.diagonal()])[:, None]
    if point.precise is None:
        basis = np.linalg.qr(null)[0]
        forms = [np.linalg.solve(null[own].T, null.T).T, basis @ basis.T]
    else:
        X = as_rationals((point.precise[places[rest]] * signs[rest]).flat).reshape(-1, order)
        solved = fmpq_mat(X[:, rest].tolist()).solve(fmpq_mat(X[:, own].tolist()))
        forms = [np.zeros((order, count), dtype=object)]
        forms[0][rest], forms[0][own, range(count)] = (-solved).tolist(), 1
    return _as_integers(forms, point.digits)


def _annihilated(z: Floats, places: Ints, signs: Ints, N: Ints) -> tuple[Any, Any, Any]:
    """X N = 0. If X has d distinct entries, its algebra has no block of order above √(2d), and so
    many combinations of the null vectors say it all.
    """
    entries = z[places]
    classes = len(np.unique(np.round(entries / (np.abs(entries).max() or 1.0), 9)))
    if (count := math.isqrt(2 * classes) + 2) < N.shape[1]:
        N = N @ np.random.default_rng(0).integers(-3, 4, (N.shape[1], count))
    j, k = np.nonzero(N)
    return k * len(N) + np.arange(len(N))[:, None], places[:, j], signs[:, j] * N[j, k]


def _stacked(parts: list[tuple[Any, Any, Any]], width: int) -> Sparse:
    firsts = np.cumsum([0, *(rows.max(initial=-1) + 1 for rows, _, _ in parts)])
    shifted = [(rows + first, *rest) for (rows, *rest), first in zip(parts, firsts, strict=False)]
    return assemble(shifted, (firsts[-1], width))


def _as_integers(forms: list[NDArray[Any]], digits: int) -> Ints:
    """The multiple of one of the arrays that is least likely to be so near to integers by chance.

    By Dirichlet's theorem, any k numbers have a multiple D that comes within D^(-1/k) of integers.
    """
    found: list[tuple[float, int, NDArray[Any], int]] = []
    for form in forms:
        floats = np.abs(form.astype(float)).ravel()
        values = form.ravel()[np.unique(floats.round(_FLOAT_DIGITS - 2), return_index=True)[1]]
        count = len(np.unique(floats.round(4) % 1)) - 1 or 1
        for power in range(3, digits, digits // 12):
            if multiple := _common_denominator(values, 10.0**-power):
                miss = max(_misses(values * multiple).max(), multiple * 10.0**-digits)
                found.append((miss * multiple ** (1 / count), len(found), form, multiple))
    if not found:
        raise _IrrationalError
    *_, form, multiple = min(found)
    return np.rint((form * multiple).astype(float)).astype(np.int64)


def _common_denominator(values: NDArray[Any], error: float) -> int | None:
    multiple = 1
    while multiple < min(_LARGEST, tolerances.NEAR_INTEGER / error):
        if not len(missed := np.flatnonzero(_misses(values * multiple) > error * multiple)):
            return multiple
        value = Fraction(int(values[missed[0]] * multiple * _FINE), _FINE)
        part = value.limit_denominator(int((2 * error * multiple) ** -0.5)).denominator
        multiple *= part if part > 1 else _LARGEST
    return None


def _misses(values: NDArray[Any]) -> Floats:
    """The distances to the nearest integers."""
    return np.abs((values - np.rint(values.astype(float)).astype(np.int64)).astype(float))
